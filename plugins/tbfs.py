"""Two-way breadth-first search (TBFS)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from harness import PathProblem, Route, hookimpl

from .search.grid import grid_of
from .search.plugin import GridSearch


@dataclass(frozen=True)
class TwoWayBreadthFirst(GridSearch):
    """Two-way breadth-first search: the fewest moves, blind to cost."""

    optimal: ClassVar[bool] = False

    def find_path(self, problem: PathProblem, rng: np.random.Generator) -> Route:
        from .search.two_way import find_route

        return find_route(problem, grid_of(problem))


@hookimpl
def pathfinders() -> dict[str, type]:
    return {"tbfs": TwoWayBreadthFirst}
