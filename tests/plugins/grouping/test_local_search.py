from dataclasses import replace

import numpy as np
import pytest

from harness import ClusterProblem
from harness_plugins.local_search import LocalSearch


@pytest.mark.parametrize("objective", ["wcss", "cost"])
@pytest.mark.parametrize("seed", range(24))
def test_it_matches_brute_force(seed, objective, small_field, judged, brute_force):
    problem = ClusterProblem(
        small_field(seed, 9),
        3,
        capacity=[3, 4, None][seed % 3],
        max_radius=[None, 1100, 1500, 1900, None][seed % 5],
        objective=objective,
        drilling_price=[50_000, 2000][seed // 12],
    )
    verdict, least = judged(LocalSearch(iterations=2000), problem), brute_force(problem)
    if np.isinf(least):
        assert verdict.status == "infeasible"
    else:
        assert verdict.status == "ok"
        assert verdict.metrics[objective] == pytest.approx(least, rel=1e-9, abs=1e-9)


def test_it_meets_a_radius_that_few_groupings_meet(small_field, judged, brute_force):
    free = ClusterProblem(small_field(4, 9), 3, capacity=4)
    search = LocalSearch(iterations=2000)
    problem = replace(free, max_radius=0.99 * judged(search, free).metrics["max_radius_m"])
    assert judged(search, problem).metrics["wcss"] == pytest.approx(brute_force(problem))


@pytest.mark.parametrize(
    ("name", "groups", "margin"),
    [
        ("appomattox", 4, 1e-3),
        ("appomattox", 6, 1e-3),
        ("holstein", 6, 1e-3),
        ("shenzi", 10, 1e-3),
        ("ruspini", 8, 1e-3),
        ("ta25", 5, 1e-3),
        ("ta50", 5, 1e-3),
        ("ta70", 5, 1e-3),
        ("ta80", 7, 1e-3),
        ("mars", 30, 5e-3),
        ("u1060", 30, 5e-3),
    ],
)
def test_it_reaches_the_records(name, groups, margin, record, judged):
    problem, best = record(name, groups)
    verdict = judged(LocalSearch(iterations=4000), problem)
    assert verdict.status == "ok"
    assert verdict.metrics[problem.objective] == pytest.approx(best, rel=margin)


def test_a_large_field_is_feasible_from_the_start(small_field, judged):
    problem = ClusterProblem(small_field(1, 10_000), 1000)
    assert judged(LocalSearch(iterations=1), problem).status == "ok"
