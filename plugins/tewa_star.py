"""Terrain Enhancement Weighted A* (TEWA*)."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from harness import PathProblem, Route, hookimpl

from .search.grid import grid_of
from .search.plugin import GridSearch
from .settings import require_weight


@dataclass(frozen=True)
class TewaStar(GridSearch):
    """TEWA*: A* guided by a1 * horizontal distance + b1 * height difference to the goal.

    Unset, ``a1`` and ``b1`` are the problem's ``a`` and ``b``, which gives the cheapest route.
    Larger values trade cost for speed.
    """

    a1: float | None = field(default=None, metadata={"range": (0.5, 4.0), "log": True})
    b1: float | None = field(default=None, metadata={"range": (0.0, 10.0), "log": False})
    heuristic: Literal["euclidean", "grid"] = "euclidean"

    def __post_init__(self) -> None:
        for name, weight in (("a1", self.a1), ("b1", self.b1)):
            if weight is not None:
                require_weight(name, weight)
        if self.heuristic not in ("euclidean", "grid"):
            raise ValueError(f"heuristic must be euclidean or grid, not {self.heuristic!r}")

    @property
    def optimal(self) -> bool:
        """Whether the route is the cheapest whatever the problem's weights."""
        return not self.a1 and not self.b1

    def find_path(self, problem: PathProblem, rng: np.random.Generator) -> Route:
        from .search.best_first import find_route
        from .search.heuristic import Heuristic

        heuristic = Heuristic(
            a1=problem.a if self.a1 is None else float(self.a1),
            b1=problem.b if self.b1 is None else float(self.b1),
            along_grid=self.heuristic == "grid",
        )
        return find_route(problem, grid_of(problem), heuristic)


@hookimpl
def pathfinders() -> dict[str, type]:
    return {"tewa_star": TewaStar}
