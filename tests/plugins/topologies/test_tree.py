from itertools import combinations

import pytest

from harness import TopologyProblem
from harness_plugins.tree import Tree


def spans(links, sites):
    joined = {0}
    for _ in links:
        joined.update(*(link for link in links if joined.intersection(link)))
    return len(joined) == sites


@pytest.mark.parametrize("manifolds", range(1, 6))
@pytest.mark.parametrize("seed", range(4))
def test_equals_brute_force(field, total_cost, seed, manifolds):
    problem = field(seed, manifolds)
    links = Tree().connect(problem, None).links
    assert len(links) == manifolds
    assert spans(links, manifolds + 1)
    choices = combinations(combinations(range(manifolds + 1), 2), manifolds)
    least = min(total_cost(problem, tree) for tree in choices if spans(tree, manifolds + 1))
    assert total_cost(problem, links) == pytest.approx(least)


def test_sites_on_one_cell_are_all_joined(field):
    routing = field(0, 1).routing
    problem = TopologyProblem((routing.start,) * 4, routing, lambda u, v: 0.0)
    assert spans(Tree().connect(problem, None).links, 4)
