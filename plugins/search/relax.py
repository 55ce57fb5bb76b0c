"""The innermost loop: price the moves out of some cells, and lower the costs that they reach."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiling import inlined
from .grid import FIRST_KNIGHT, Floats, Grid

#: Whether a move's cost has a height term, has a penalty term, and uses the 3-D length.
Terms = tuple[bool, bool, bool]


class Reached(NamedTuple):
    """Room to list the cells whose cost fell, each with the move that reached it."""

    cells: NDArray[np.uint32]
    moves: NDArray[np.uint8]


@inlined
def relax(grid: Grid, cost: Floats, batch: NDArray[np.uint32], reached: Reached) -> int:
    """Try every legal move out of the batch, and return how many entries ``reached`` then has."""
    # Given constant terms, the compiler makes a copy of the loop without the unused ones.
    if grid.surface or (grid.b and grid.c):
        return _relax(grid, (True, grid.c > 0, grid.surface), cost, batch, reached)
    if grid.c:
        return _relax(grid, (False, True, False), cost, batch, reached)
    return _relax(grid, (True, False, False), cost, batch, reached)


@inlined
def _relax(
    grid: Grid, terms: Terms, cost: Floats, batch: NDArray[np.uint32], reached: Reached
) -> int:
    count = 0
    for i in range(len(batch)):
        cell = batch[i]
        legal, so_far = grid.legal[cell], abs(cost[cell])
        here = cell, grid.elevation[cell], grid.penalty[cell]
        # Two loops, because the compiler unrolls only the one of fixed length.
        for move in range(FIRST_KNIGHT):
            if legal >> move & 1:
                to, step = _price(grid, terms, here, move)
                count += _lower(cost, to, so_far + step, move, reached, count)
        for move in range(FIRST_KNIGHT, len(grid.offsets)):
            if legal >> move & 1:
                to, step = _price(grid, terms, here, move)
                count += _lower(cost, to, so_far + step, move, reached, count)
    return count


@inlined
def _price(
    grid: Grid, terms: Terms, here: tuple[int, float, float], move: int
) -> tuple[np.uint64, float]:
    """Where a move leads, and its cost. Unsigned indices spare numba's test for negative ones."""
    heights, penalties, surface = terms
    cell, elevation, penalty = here
    offset = grid.offsets[move]
    to = np.uint64(cell + offset)
    length, rate = grid.lengths[move], grid.a
    rise = abs(grid.elevation[to] - elevation)
    if surface:
        length = np.sqrt(length * length + rise * rise)
    if penalties:
        twice_mean = penalty + grid.penalty[to]
        if move >= FIRST_KNIGHT:
            first, second = cell + grid.crossed[move], cell + offset - grid.crossed[move]
            inside = grid.penalty[np.uint64(first)] + grid.penalty[np.uint64(second)]
            twice_mean = (twice_mean + inside) / 2
        rate += grid.c / 2 * twice_mean
    return to, rate * length + grid.b * rise if heights else rate * length


@inlined
def _lower(
    cost: Floats, cell: np.uint64, offer: float, move: int, reached: Reached, count: int
) -> bool:
    """Always writes an entry, to be kept if the cost fell: a branch here would be unpredictable."""
    before = cost[cell]
    cost[cell] = min(before, offer)
    reached.cells[np.uint64(count)], reached.moves[np.uint64(count)] = cell, move
    return bool(offer < before)
