"""A* with the straight-line heuristic."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from harness import PathProblem, Route, hookimpl

from .search.grid import grid_of
from .search.plugin import GridSearch


@dataclass(frozen=True)
class AStar(GridSearch):
    """A* guided by the horizontal straight-line distance to the goal."""

    optimal: ClassVar[bool] = True

    def find_path(self, problem: PathProblem, rng: np.random.Generator) -> Route:
        from .search.best_first import find_route
        from .search.heuristic import Heuristic

        return find_route(problem, grid_of(problem), Heuristic(a1=problem.a))


@hookimpl
def pathfinders() -> dict[str, type]:
    return {"astar": AStar}
