"""Choose landmarks, and find the least cost between each of them and every cell."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from harness import PathProblem

from .best_first import cost_field
from .grid import Cell, Floats, Grid

_MOST_CANDIDATES = 250_000


def landmark_costs(problem: PathProblem, grid: Grid, count: int) -> Floats:
    """A (landmarks, cells) table, of fewer than ``count`` rows if the map has no room for more."""
    landmarks = _choose(_candidates(problem, grid), grid, count)
    table = np.empty((len(landmarks), grid.legal.size))
    for costs, landmark in zip(table, landmarks, strict=True):
        costs[:] = cost_field(grid, landmark).ravel()
        costs[np.isinf(costs)] = 0  # no bound outside the landmarks' region
    return table


def _candidates(problem: PathProblem, grid: Grid) -> NDArray[np.int64]:
    """Cells spread over the largest connected region."""
    free = ~problem.blocked
    diagonal = problem.corner_cutting and problem.neighbourhood > 4
    labels, _ = ndimage.label(free, structure=np.ones((3, 3)) if diagonal else None)
    region = np.flatnonzero(labels == np.bincount(labels[free]).argmax())
    return grid.cells(region[:: len(region) // _MOST_CANDIDATES + 1])


def _choose(cells: NDArray[np.int64], grid: Grid, count: int) -> list[Cell]:
    """In each of ``count`` sectors around the centre, the cell that costs most to reach from it.

    A landmark gives a tight bound when it lies beyond one end of a route, so the rim is best.
    """
    spread = (cells - cells.mean(axis=0)) / (np.ptp(cells, axis=0) + 1)
    row, col = cells[np.hypot(*spread.T).argmin()].tolist()
    costs = cost_field(grid, (row, col))[*cells.T]
    sectors = np.round(np.arctan2(*spread.T) / (2 * np.pi) * count) % count
    dearest = [np.where(sectors == sector, costs, -1).argmax() for sector in np.unique(sectors)]
    return [(row, col) for row, col in cells[dearest].tolist()]
