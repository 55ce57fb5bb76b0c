import itertools

import numpy as np
import pytest

from harness import ClusterProblem
from harness_plugins.grouping.repartition import Option, repartition
from harness_plugins.kmeans_ilp import KMeansIlp


@pytest.mark.parametrize("seed", range(24))
def test_the_capacity_always_holds(seed, small_field, judged):
    groups, capacity = np.random.default_rng(seed).integers(2, 7, size=2)
    targets = groups * capacity - seed % 3 // 2  # mostly exactly full
    objective = "cost" if seed % 5 == 0 else "wcss"
    points = small_field(seed, targets)
    problem = ClusterProblem(points, groups, capacity=capacity, objective=objective)
    assert judged(KMeansIlp(), problem, seed).status == "ok"


@pytest.mark.parametrize("seed", range(10))
def test_the_ilp_matches_brute_force(seed):
    rng = np.random.default_rng(seed)
    costs = rng.random((8, 2)) + np.array([0, rng.normal()])
    options = [Option(*slots, rng.random()) for slots in [(2, 6), (4, 4), (8, 3)]]

    def total(sides):
        second = sum(sides)
        fitting = [o.price for o in options if 8 - o.first_slots <= second <= o.second_slots]
        price = min(fitting) if fitting and 0 < second < 8 else np.inf
        return costs[range(8), list(sides)].sum() + price

    least = min(map(total, itertools.product((0, 1), repeat=8)))
    assert total(repartition(costs, options).astype(int)) == pytest.approx(least)


def test_the_cost_objective_buys_cheaper_manifolds(judged):
    # 3 + 3 needs two manifolds of 4 slots, but 4 + 2 needs one of 4 and one of 2.
    points = [[x, 0] for x in (0, 10, 20, 40, 50, 60)]
    assert judged(KMeansIlp(), ClusterProblem(points, 2)).metrics["largest_group"] == 3
    prices = {2: 30e6, 4: 45e6, 6: 58e6}
    priced = judged(
        KMeansIlp(), ClusterProblem(points, 2, objective="cost", manifold_prices=prices)
    )
    assert priced.metrics["manifold_cost"] == 45e6 + 30e6
