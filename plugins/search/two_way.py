"""Breadth-first search from both ends, a whole layer at a time.

Before a layer is expanded, the two sides have reached every cell within i and j moves of their
ends and share none, so no route is shorter than i + j + 1 moves. Any contact made by that layer
gives exactly so many. Sides that took turns cell by cell would have no such guarantee.
"""

import mmap

import numpy as np
from numpy.typing import NDArray

from harness import PathProblem, Route

from .compiling import kernel
from .grid import Grid
from .trail import trail

# A cell's state: the move that reached it, and the side that did.
_FROM_START, _FROM_GOAL = 16, 32


def find_route(problem: PathProblem, grid: Grid) -> Route:
    start, goal = grid.number(problem.start), grid.number(problem.goal)
    # Fresh pages are zeroed only when touched, whereas np.zeros may clear the whole map.
    state = np.frombuffer(mmap.mmap(-1, grid.legal.size, access=mmap.ACCESS_COPY), np.uint8)
    # No cell is queued twice, so the two sides can fill one array from its two ends.
    queue = np.empty(grid.legal.size + 1, np.uint32)
    heads, tails = np.zeros(2, np.int64), np.ones(2, np.int64)
    queue[0], queue[-1] = start, goal
    state[start], state[goal] = _FROM_START, _FROM_GOAL

    cells = np.empty((0, 2), np.int64)
    if start == goal:
        cells, heads[0], tails[1] = np.array([problem.start]), 1, 0
    elif (contact := _meet(grid, state, queue, heads, tails))[0] >= 0:
        near, far = (divmod(int(cell), grid.cols) for cell in contact)
        moves = state.reshape(grid.rows, grid.cols)
        cells = np.vstack(
            [trail(moves, near, problem.start)[::-1], trail(moves, far, problem.goal)]
        )
    expanded = None
    if problem.trace:
        expanded = np.zeros(problem.terrain.shape, np.bool_)
        expanded.ravel()[np.r_[queue[: heads[0]], queue[::-1][: heads[1]]]] = True
    return Route(cells, int(heads.sum()), int(tails.sum()), expanded)


@kernel
def _meet(
    grid: Grid,
    state: NDArray[np.uint8],
    queue: NDArray[np.uint32],
    heads: NDArray[np.int64],
    tails: NDArray[np.int64],
) -> tuple[np.int64, np.int64]:
    """The neighbouring cells where the start's side and the goal's touch, or (-1, -1)."""
    while heads[0] < tails[0] and heads[1] < tails[1]:
        side = int(tails[1] - heads[1] < tails[0] - heads[0])  # the smaller frontier
        own = _FROM_GOAL if side else _FROM_START
        origin, step = (len(queue) - 1, -1) if side else (0, 1)
        layer_end = tail = tails[side]
        for head in range(heads[side], layer_end):
            cell = np.int64(queue[origin + step * head])
            legal = grid.legal[cell]
            for move in range(len(grid.offsets)):
                to = np.uint32(cell + grid.offsets[move])
                if not legal >> move & 1 or state[to] & own:
                    continue
                if state[to]:
                    heads[side], tails[side] = head + 1, tail
                    other = np.int64(to)
                    return (other, cell) if side else (cell, other)
                state[to] = own | move
                queue[origin + step * tail] = to
                tail += 1
        heads[side], tails[side] = layer_end, tail
    return np.int64(-1), np.int64(-1)
