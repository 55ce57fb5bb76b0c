"""ALT: A* with landmarks and the triangle inequality."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from harness import PathProblem, Route, hookimpl

from .search.grid import Cell, Floats, Grid, build_grid
from .search.settings import require_count


@dataclass(frozen=True)
class Alt:
    """A* with landmarks: searches the whole map once per landmark, then answers queries quickly."""

    landmarks: int = field(default=8, metadata={"range": (2, 32), "log": True})

    deterministic: ClassVar[bool] = True
    optimal: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_count("landmarks", self.landmarks, 1, 256)

    def prepare(self, problem: PathProblem) -> tuple[Grid, Floats]:
        """The grid, and each cell's cost to each landmark. Each is the farthest from the others."""
        from .search.best_first import cost_field

        grid = build_grid(problem)

        def costs_from(cell: Cell) -> Floats:
            # Zeros give no bound outside the landmarks' region, and are never the farthest.
            costs = cost_field(grid, cell).ravel()
            costs[np.isinf(costs)] = 0
            return costs

        table = np.empty((grid.legal.size, self.landmarks))
        nearest = costs_from(_in_largest_region(problem))
        for i in range(self.landmarks):
            costs = table[:, i] = costs_from(divmod(int(nearest.argmax()), grid.cols))
            nearest = np.minimum(nearest, costs, out=costs) if i else costs
        return grid, table

    def find_path(self, problem: PathProblem, rng: np.random.Generator) -> Route:
        from .search.best_first import find_route
        from .search.heuristic import Heuristic

        grid, table = self.prepare(problem) if problem.prepared is None else problem.prepared
        heuristic = Heuristic(problem.a, problem.b, along_grid=True, landmarks=table)
        return find_route(problem, grid, heuristic)


def _in_largest_region(problem: PathProblem) -> Cell:
    from scipy import ndimage

    free = ~problem.blocked
    diagonal = problem.corner_cutting and problem.neighbourhood > 4
    labels, _ = ndimage.label(free, structure=np.ones((3, 3)) if diagonal else None)
    largest = labels == np.bincount(labels[free]).argmax()
    return divmod(int(largest.argmax()), free.shape[1])


@hookimpl
def pathfinders() -> dict[str, type]:
    return {"alt": Alt}
