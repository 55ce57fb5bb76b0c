"""What every built-in clusterer promises."""

import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest

from harness import ClusterProblem, Unsupported

NAMES = [
    "kmeans",
    "bisecting_kmeans",
    "genetic",
    "kmeans_ilp",
    "local_search",
    "exact",
    "kmeans_constrained",
]
IGNORE_CAPACITY = {"kmeans", "bisecting_kmeans"}
SCATTER = np.random.default_rng(0).uniform(0, 5000, (12, 2))
AWKWARD = {
    "one target": ClusterProblem([[3, 4]], 1),
    "one group": ClusterProblem(SCATTER, 1, capacity=None),
    "one target each": ClusterProblem(SCATTER, 12, capacity=1),
    "one pair": ClusterProblem(SCATTER, 11),
    "exactly full": ClusterProblem(SCATTER, 3, capacity=4),
    "identical": ClusterProblem(np.full((12, 2), 0.1), 4, capacity=3),
    "fewer sites than groups": ClusterProblem(SCATTER[[0] * 9 + [1] * 3], 4, capacity=3),
    "duplicates": ClusterProblem(SCATTER[[0] * 7 + [1, 1, 2, 3, 4]], 4, capacity=3),
    "nearly duplicates": ClusterProblem(SCATTER[[0, 1] * 6] + SCATTER * 1e-9, 5, capacity=3),
    "collinear": ClusterProblem(SCATTER[:, [0, 0]], 3, capacity=5),
    "far from the origin": ClusterProblem(SCATTER + 1e12, 3, capacity=5),
    "vast": ClusterProblem(SCATTER * 1e9, 3, capacity=5),
    "minute": ClusterProblem(SCATTER * 1e-9, 3, capacity=5),
}

pytestmark = pytest.mark.filterwarnings("error")


def plugin(name):
    return import_module(f"harness_plugins.{name}").clusterers()[name]


@pytest.fixture(params=NAMES)
def name(request):
    if request.param == "kmeans_constrained":
        pytest.importorskip("k_means_constrained")
    return request.param


@pytest.fixture
def clusterer(name):
    return plugin(name)(**({"iterations": 200} if name == "local_search" else {}))


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_fields_get_a_legal_grouping(name, clusterer, case, judged):
    verdict = judged(clusterer, AWKWARD[case])
    allowed = {"ok", "infeasible"} if name in IGNORE_CAPACITY else {"ok"}
    assert verdict.status in allowed, verdict.message


def test_a_seed_gives_one_answer(clusterer, small_field):
    problem = ClusterProblem(small_field(0, 30), 5, capacity=7)
    first, second = (clusterer.cluster(problem, np.random.default_rng(3)) for _ in range(2))
    assert np.array_equal(first.labels, second.labels)


def test_two_plain_bunches_are_found(clusterer):
    points = np.vstack([SCATTER[:6], SCATTER[6:] + 1e5])
    labels = clusterer.cluster(ClusterProblem(points, 2), np.random.default_rng(0)).labels
    assert list(labels == labels[0]) == [True] * 6 + [False] * 6


@pytest.mark.parametrize(
    ("algorithm", "key", "value"),
    [
        ("kmeans", "init", "best"),
        ("kmeans", "starts", 0),
        ("bisecting_kmeans", "iterations", 2.5),
        ("genetic", "population", 1),
        ("genetic", "mutation", 1.5),
        ("genetic", "crossover", "high"),
        ("kmeans_ilp", "tolerance", float("nan")),
        ("local_search", "iterations", True),
        ("exact", "time_limit", 0),
    ],
)
def test_a_bad_parameter_is_named(algorithm, key, value):
    with pytest.raises(ValueError, match=key):
        plugin(algorithm)(**{key: value})


def test_listing_the_plugins_loads_no_heavy_library():
    imports = "; ".join(f"import harness_plugins.{name}" for name in NAMES)
    code = f"import sys; {imports}; print({{'numba', 'scipy', 'sklearn'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_peer_is_skipped_where_it_is_absent(monkeypatch, judged):
    monkeypatch.setitem(sys.modules, "k_means_constrained", None)
    with pytest.raises(Unsupported, match="peers"):
        judged(plugin("kmeans_constrained")(), AWKWARD["exactly full"])
