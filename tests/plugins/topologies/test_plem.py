import numpy as np
import pytest

from harness_plugins.plem import Plem


@pytest.mark.parametrize("manifolds", [1, 2, 5, 9])
@pytest.mark.parametrize("seed", range(6))
def test_equals_exhaustive_search(field, total_cost, seed, manifolds):
    problem = field(seed, manifolds)
    network = Plem().connect(problem, None)
    assert sorted(network.links) == [(site, manifolds + 1) for site in range(manifolds + 1)]
    cells = np.ndindex(problem.routing.terrain.shape)
    least = min(total_cost(problem, network.links, [cell]) for cell in cells)
    assert len(network.plems) == 1
    assert total_cost(problem, network.links, network.plems) == pytest.approx(least)
