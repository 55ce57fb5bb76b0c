import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest

import harness

POINTS = np.random.default_rng(0).uniform(0, 5000, (24, 2))


class Dealer:
    def cluster(self, problem, rng):
        return harness.Grouping(np.arange(len(problem.points)) % problem.groups)


def test_every_public_name_exists():
    assert all(getattr(harness, name) is not None for name in harness.__all__)


def test_solve_on_plain_arrays():
    problem = harness.PathProblem(harness.Terrain(np.zeros((5, 9)), 10), (0, 0), (4, 8))
    solution = harness.solve(problem, ("tewa_star", {"heuristic": "grid"}))
    assert solution.status == "ok"
    assert solution.metrics["cost"] == pytest.approx(40 + 40 * 2**0.5)


def test_compare_takes_names_classes_and_objects_and_agrees_with_solve(tmp_path):
    @dataclass(frozen=True)
    class Stripes:
        axis: int = 0

        def cluster(self, problem, rng):
            rank = problem.points[:, self.axis].argsort().argsort()
            return harness.Grouping(rank * problem.groups // len(rank))

    problem = harness.ClusterProblem(POINTS, 4)
    algorithms = ["kmeans", Stripes, Stripes(axis=1), Dealer]
    table = harness.compare({"field": problem}, algorithms, seeds=[3], out=tmp_path, workers=1)
    assert list(table.variant) == ["kmeans", "Stripes", "Stripes(axis=1)", "Dealer"]
    assert set(table.instance) == {"field"}
    alone = [harness.solve(problem, one, seed=3).metrics["wcss"] for one in algorithms]
    assert list(table.wcss) == alone
    assert (tmp_path / "results.csv").exists()


def test_a_script_needs_no_main_guard_and_resumes_until_its_class_is_edited(tmp_path):
    script = """
import sys, numpy as np, harness
class Mine:
    def __init__(self):
        self.step = {}
    def cluster(self, problem, rng):
        return harness.Grouping(np.arange(8) // self.step % 2)
table = harness.compare(harness.ClusterProblem(np.arange(16).reshape(8, 2), 2), [Mine], out="out")
assert "hydra" not in sys.modules
print(*table.wcss, *table.runtime_s)
"""

    def run(step):
        (tmp_path / "script.py").write_text(script.format(step))
        return subprocess.check_output(
            [sys.executable, "script.py"], cwd=tmp_path, text=True
        ).split()

    first = run(4)
    assert first[0] == "80.0"
    assert run(4) == first
    assert run(1)[:-1] == ["320.0"]


def test_parameters_that_are_functions_are_told_apart():
    @dataclass(frozen=True)
    class Sorted:
        key: object

        def cluster(self, problem, rng):
            return harness.Grouping(self.key(problem.points).argsort().argsort() // 6)

    algorithms = [Sorted(lambda points: points[:, 0]), Sorted(lambda points: points[:, 1])]
    table = harness.compare(harness.ClusterProblem(POINTS, 4), algorithms, workers=1)
    assert table.wcss.nunique() == table.variant.nunique() == 2


def test_bad_arguments_raise_input_errors():
    with pytest.raises(harness.InputError, match="Did you mean 'kmeans'"):
        harness.solve(harness.ClusterProblem(POINTS, 4), "kmean")
    with pytest.raises(harness.InputError, match="PathProblem or a ClusterProblem"):
        harness.solve(POINTS, "kmeans")
