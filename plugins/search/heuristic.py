"""The estimate of the cost still to pay, which is all that sets the cost-aware searches apart."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiling import inlined
from .grid import Floats, Grid


class Heuristic(NamedTuple):
    """``a1 * horizontal distance + b1 * height difference``, or a landmark's bound if higher."""

    a1: float = 0.0
    b1: float = 0.0
    #: Measure the distance along the neighbourhood's moves, not in a straight line.
    along_grid: bool = False
    #: (landmarks, cells): the least cost between each landmark and each cell.
    landmarks: Floats = np.empty((0, 0))
    #: The rows of ``landmarks`` to consult.
    active: NDArray[np.int64] = np.empty(0, np.int64)


class Target(NamedTuple):
    """A heuristic aimed at one goal."""

    cell: int
    row: float
    col: float
    elevation: float
    a1: float
    b1: float
    along_grid: bool
    landmarks: Floats
    active: NDArray[np.int64]


def aim(heuristic: Heuristic, grid: Grid, goal: int) -> Target:
    row, col = divmod(goal, grid.cols)
    return Target(
        cell=goal,
        row=float(row),
        col=float(col),
        elevation=float(grid.elevation[goal]),
        a1=float(heuristic.a1),
        b1=float(heuristic.b1),
        along_grid=heuristic.along_grid,
        landmarks=heuristic.landmarks,
        active=heuristic.active,
    )


@inlined
def estimate(target: Target, grid: Grid, cells: NDArray[np.uint32], out: Floats) -> None:
    """Write the heuristic of each cell to ``out``. One plain loop a term lets them vectorise."""
    if not target.a1:
        for i in range(len(cells)):
            out[i] = 0.0
    elif target.along_grid:
        for i in range(len(cells)):
            down, across = _rows_and_cols_away(target, grid, cells[i])
            distance = 0.0
            for facet in range(4):
                per_row, per_col = grid.facets[facet]
                distance = max(distance, down * per_row + across * per_col)
            out[i] = target.a1 * distance
    else:
        for i in range(len(cells)):
            down, across = _rows_and_cols_away(target, grid, cells[i])
            out[i] = target.a1 * np.sqrt((down * grid.height) ** 2 + (across * grid.width) ** 2)
    if target.b1:
        for i in range(len(cells)):
            out[i] += target.b1 * abs(grid.elevation[cells[i]] - target.elevation)
    for landmark in target.active:
        costs = target.landmarks[landmark]
        at_goal = costs[target.cell]
        for i in range(len(cells)):
            out[i] = max(out[i], abs(costs[cells[i]] - at_goal))


@inlined
def _rows_and_cols_away(target: Target, grid: Grid, cell: np.uint32) -> tuple[float, float]:
    # Division in floating point vectorises, and the half keeps it exact.
    row = np.floor((cell + 0.5) * (1 / grid.cols))
    return abs(row - target.row), abs(cell - row * grid.cols - target.col)
