"""Read a route back from the moves that a search recorded."""

import numpy as np
from numpy.typing import NDArray

from .compiling import kernel
from .grid import MOVES, Cell

#: The bits of a cell's state that hold the move by which it was reached.
MOVE = 15

_STEPS = np.array(MOVES)


def trail(state: NDArray[np.uint8], cell: Cell, root: Cell) -> NDArray[np.int64]:
    """The (row, col) cells from ``cell`` back to ``root``, both included."""
    cells = np.empty((sum(state.shape), 2), np.int64)
    while (count := _walk(state, cell, root, cells)) > len(cells):
        cells = np.empty((count, 2), np.int64)
    return cells[:count]


@kernel
def _walk(state: NDArray[np.uint8], cell: Cell, root: Cell, out: NDArray[np.int64]) -> int:
    """Count the cells, and write as many as fit to ``out``."""
    (row, col), count = cell, 0
    while True:
        if count < len(out):
            out[count, 0], out[count, 1] = row, col
        count += 1
        if row == root[0] and col == root[1]:
            return count
        move = state[row, col] & MOVE
        row, col = row - _STEPS[move, 0], col - _STEPS[move, 1]
