"""The routed costs that topologies choose from."""

from itertools import combinations

import numpy as np

from harness import TopologyProblem

from .grid import Floats


def site_costs(problem: TopologyProblem) -> Floats:
    """The symmetric matrix of routed costs between sites."""
    sites = problem.sites
    costs = np.zeros((len(sites), len(sites)))
    for i, j in combinations(range(len(sites)), 2):
        costs[i, j] = costs[j, i] = problem.cost(sites[i], sites[j])
    return costs
