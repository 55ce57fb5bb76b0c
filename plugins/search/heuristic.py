"""The estimate of the cost still to pay, which is all that sets the cost-aware searches apart."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiling import inlined
from .grid import MOVES, Floats, Grid

_NO_LANDMARKS = np.empty((0, 0))


class Heuristic(NamedTuple):
    """``a1 * horizontal distance + b1 * height difference``, or a landmark's bound if higher."""

    a1: float = 0.0
    b1: float = 0.0
    #: Measure the distance along the neighbourhood's moves, not in a straight line.
    along_grid: bool = False
    #: (cells, landmarks): the least cost between each cell and each landmark.
    landmarks: Floats = _NO_LANDMARKS


class Target(NamedTuple):
    """A heuristic aimed at one goal."""

    cell: int
    row: float
    col: float
    elevation: float
    a1: float
    b1: float
    along_grid: bool
    height: float
    width: float
    facets: tuple[tuple[float, float], ...]
    landmarks: Floats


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
        height=float(grid.lengths[MOVES.index((1, 0))]),
        width=float(grid.lengths[MOVES.index((0, 1))]),
        facets=_facets(grid),
        landmarks=heuristic.landmarks,
    )


def _facets(grid: Grid) -> tuple[tuple[float, float], ...]:
    """Four (metres a row, metres a column) pairs. The grid distance is the largest they give.

    A shortest walk on an empty grid mixes the two moves on either side of its bearing, so its
    length is linear between each such pair of moves.
    """
    length = dict(zip(MOVES, grid.lengths.tolist(), strict=False))
    fan = [move for move in ((1, 0), (2, 1), (1, 1), (1, 2), (0, 1)) if move in length]
    facets = tuple(
        (length[p] * q[1] - length[q] * p[1], length[q] * p[0] - length[p] * q[0])
        for p, q in pairwise(fan)
    )
    return facets * (4 // len(facets))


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
                per_row, per_col = target.facets[facet]
                distance = max(distance, down * per_row + across * per_col)
            out[i] = target.a1 * distance
    else:
        for i in range(len(cells)):
            down, across = _rows_and_cols_away(target, grid, cells[i])
            out[i] = target.a1 * np.sqrt((down * target.height) ** 2 + (across * target.width) ** 2)
    if target.b1:
        for i in range(len(cells)):
            out[i] += target.b1 * abs(grid.elevation[cells[i]] - target.elevation)
    landmarks, goal = target.landmarks, np.uint32(target.cell)
    for landmark in range(landmarks.shape[1]):
        at_goal = landmarks[goal, landmark]
        for i in range(len(cells)):
            out[i] = max(out[i], abs(landmarks[cells[i], landmark] - at_goal))


@inlined
def _rows_and_cols_away(target: Target, grid: Grid, cell: np.uint32) -> tuple[float, float]:
    # Division in floating point vectorises, and the half keeps it exact.
    row = np.floor((cell + 0.5) * (1 / grid.cols))
    return abs(row - target.row), abs(cell - row * grid.cols - target.col)
