from itertools import pairwise, permutations

import numpy as np
import pytest

from harness import TopologyProblem
from harness_plugins.series import Series


def assert_is_chain(links, manifolds):
    order = [0] + [head for _, head in links]
    assert list(links) == list(pairwise(order))
    assert sorted(order) == list(range(manifolds + 1))


@pytest.mark.parametrize("manifolds", range(1, 9))
@pytest.mark.parametrize("seed", range(4))
def test_equals_brute_force(field, total_cost, seed, manifolds):
    problem = field(seed, manifolds)
    costs = np.array([[problem.cost(u, v) for v in problem.sites] for u in problem.sites])
    orders = np.array([(0, *rest) for rest in permutations(range(1, manifolds + 1))])
    network = Series().connect(problem, None)
    assert_is_chain(network.links, manifolds)
    assert total_cost(problem, network.links) == pytest.approx(
        costs[orders[:, :-1], orders[:, 1:]].sum(axis=1).min()
    )
    assert network.note == ""


def test_fifteen_manifolds_are_exact_where_the_nearest_is_a_trap(field, total_cost):
    places = [0, 1, -3, *range(2, 15)]
    problem = TopologyProblem(
        tuple((0, x) for x in places), field(0, 1).routing, lambda u, v: abs(u[1] - v[1])
    )
    network = Series().connect(problem, None)
    assert total_cost(problem, network.links) == 3 + 17
    assert network.note == ""


@pytest.mark.parametrize("manifolds", [2, 3, 4, 7, 13])
@pytest.mark.parametrize("seed", range(4))
def test_heuristic_is_labelled_and_near_the_optimum(field, total_cost, seed, manifolds):
    problem = field(seed, manifolds)
    network = Series(exact_up_to=1).connect(problem, None)
    assert_is_chain(network.links, manifolds)
    assert "heuristic" in network.note
    optimum = total_cost(problem, Series().connect(problem, None).links)
    assert total_cost(problem, network.links) <= 1.02 * optimum


def test_many_manifolds_give_a_chain(field):
    assert_is_chain(Series().connect(field(1, 50), None).links, 50)


@pytest.mark.parametrize("limit", [0, 21, 2.5, True, "many"])
def test_bad_limit_is_refused(limit):
    with pytest.raises(ValueError, match="exact_up_to must be a whole number from 1 to 20"):
        Series(exact_up_to=limit)
