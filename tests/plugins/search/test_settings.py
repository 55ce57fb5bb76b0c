import subprocess
import sys

import numpy as np
import pytest

from harness import PathProblem, Terrain
from harness_plugins.alt import Alt
from harness_plugins.tewa_star import TewaStar


@pytest.mark.parametrize(
    ("plugin", "name", "value"),
    [
        (TewaStar, "a1", -1),
        (TewaStar, "a1", float("nan")),
        (TewaStar, "b1", float("inf")),
        (TewaStar, "b1", "steep"),
        (TewaStar, "b1", True),
        (TewaStar, "heuristic", "octile"),
        (Alt, "landmarks", 0),
        (Alt, "active", 1.5),
        (Alt, "table_mb", -1),
    ],
)
def test_a_bad_value_is_refused_by_name(plugin, name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        plugin(**{name: value})


def test_tewa_star_claims_the_optimum_only_where_no_problem_can_refute_it():
    assert TewaStar().optimal
    assert TewaStar(b1=0, heuristic="grid").optimal
    assert not TewaStar(a1=1).optimal
    assert not TewaStar(b1=2).optimal


@pytest.mark.parametrize(("table_mb", "landmarks"), [(500, 32), (0.25, 3), (0, 1)])
def test_alt_keeps_its_table_within_the_limit(table_mb, landmarks):
    problem = PathProblem(Terrain(np.zeros((100, 100))), (0, 0), (0, 0))
    _, table = Alt(table_mb=table_mb).prepare(problem)
    assert table.shape == (landmarks, 100 * 100)


def test_listing_the_plugins_imports_no_heavy_library():
    names = (
        "dijkstra tbfs astar tewa_star alt scipy_dijkstra skimage_mcp pyastar2d series plem tree"
    )
    imports = ", ".join(f"harness_plugins.{name}" for name in names.split())
    code = f"import sys, {imports}; print({{'numba', 'scipy', 'skimage'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
