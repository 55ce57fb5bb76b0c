"""Manifolds in a tree, where pipelines may branch at any site."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from harness import Network, TopologyProblem, hookimpl

from .search.site_costs import site_costs


@dataclass(frozen=True)
class Tree:
    """The minimum spanning tree of the FPSO and the manifolds, by routed cost."""

    deterministic: ClassVar[bool] = True

    def connect(self, problem: TopologyProblem, rng: np.random.Generator) -> Network:
        from scipy.sparse.csgraph import minimum_spanning_tree

        costs = site_costs(problem)
        # SciPy reads a zero as "no link", but sites on one cell are joined at no cost.
        # The tree depends only on the order of the costs, so ranks from 1 stand in for them.
        ranks = np.searchsorted(np.unique(costs), costs) + 1
        tails, heads = minimum_spanning_tree(np.triu(ranks, 1)).nonzero()
        return Network(list(zip(tails.tolist(), heads.tolist(), strict=True)))


@hookimpl
def topologies() -> dict[str, type]:
    return {"tree": Tree}
