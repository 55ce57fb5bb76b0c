from functools import cache

import numpy as np
import pytest
from scipy import ndimage
from scipy.sparse import csgraph

from harness import PathProblem, Terrain, TopologyProblem

SHAPE = (11, 14)


@cache
def _seabed(seed):
    """A small rough map, its largest region, and SciPy's least cost between every two cells."""
    rng = np.random.default_rng(seed)
    blocked = rng.random(SHAPE) < 0.2
    labels, _ = ndimage.label(~blocked)
    region = np.argwhere(labels == np.bincount(labels[~blocked]).argmax())
    terrain = Terrain(
        rng.normal(-1300, 20, SHAPE), (30, 20), blocked=blocked, penalty=rng.random(SHAPE)
    )
    rules = {"neighbourhood": (4, 8, 16)[seed % 3]}
    anywhere = PathProblem(terrain, region[0], region[0], **rules)
    moves = np.zeros(SHAPE + SHAPE)
    for cell in np.ndindex(SHAPE):
        for to, cost in anywhere.neighbours(cell):
            moves[cell + to] = cost
    least = csgraph.dijkstra(moves.reshape(blocked.size, -1)).reshape(moves.shape)
    return terrain, rules, region, least


@pytest.fixture(scope="session")
def field():
    """``field(seed, manifolds)``: a problem. For odd seeds, two of its sites share a cell."""

    def build(seed, manifolds):
        terrain, rules, region, least = _seabed(seed % 6)
        rng = np.random.default_rng([seed, manifolds])
        sites = [tuple(cell) for cell in rng.choice(region, manifolds + 1).tolist()]
        if seed % 2:
            sites[-1] = sites[rng.integers(manifolds)]
        routing = PathProblem(terrain, sites[0], sites[0], **rules)
        return TopologyProblem(tuple(sites), routing, lambda u, v: float(least[*u, *v]))

    return build


@pytest.fixture(scope="session")
def total_cost():
    """``total_cost(problem, links, plems=())``."""

    def total(problem, links, plems=()):
        cells = [*problem.sites, *plems]
        return sum(problem.cost(cells[i], cells[j]) for i, j in links)

    return total
