"""Read a route back from the moves that a search recorded."""

import numpy as np
from numpy.typing import NDArray

from .compiling import kernel
from .grid import Grid

#: The bits of a cell's state that hold the move by which it was reached.
MOVE = 15


def trail(grid: Grid, state: NDArray[np.uint8], cell: int, root: int) -> NDArray[np.int64]:
    """The numbered cells from ``cell`` back to ``root``, both included."""
    cells = np.empty(_walk(grid.offsets, state, cell, root, np.empty(0, np.int64)), np.int64)
    _walk(grid.offsets, state, cell, root, cells)
    return cells


@kernel
def _walk(
    offsets: NDArray[np.int64],
    state: NDArray[np.uint8],
    cell: int,
    root: int,
    out: NDArray[np.int64],
) -> int:
    """Count the cells, and write as many as fit to ``out``."""
    count = 0
    while True:
        if count < len(out):
            out[count] = cell
        count += 1
        if cell == root:
            return count
        cell -= offsets[state[cell] & MOVE]
