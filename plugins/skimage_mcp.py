"""scikit-image's minimum cost path, as a peer."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from harness import PathProblem, Route, Unsupported, hookimpl

from .search.peers import cost_per_metre, peer_module


@dataclass(frozen=True)
class SkimageMcp:
    """Peer: scikit-image's MCP_Geometric, a Dijkstra search on a cost raster."""

    deterministic: ClassVar[bool] = True
    optimal: ClassVar[bool] = True

    def prepare(self, problem: PathProblem) -> Any:
        """The library's search object, which it resets for each query."""
        graph = peer_module("skimage.graph", "scikit-image")
        if problem.neighbourhood == 16:
            raise Unsupported("cannot check or price the cells that a knight's move crosses")
        if problem.neighbourhood == 8 and not problem.corner_cutting and problem.blocked.any():
            raise Unsupported("always cuts corners: needs corner_cutting=true or neighbourhood=4")
        width, height = problem.cell_size
        return graph.MCP_Geometric(
            cost_per_metre(problem),
            fully_connected=problem.neighbourhood == 8,
            sampling=(height, width),
        )

    def find_path(self, problem: PathProblem, rng: np.random.Generator) -> Route:
        search = self.prepare(problem) if problem.prepared is None else problem.prepared
        costs, _ = search.find_costs([problem.start], [problem.goal])
        closed = np.isfinite(costs)
        return Route(
            search.traceback(problem.goal) if closed[problem.goal] else (),
            nodes_expanded=int(np.count_nonzero(closed)),
            expanded=closed if problem.trace else None,
        )


@hookimpl
def pathfinders() -> dict[str, type]:
    return {"skimage_mcp": SkimageMcp}
