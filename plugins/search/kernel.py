"""The one best-first kernel behind Dijkstra, A*, TEWA* and ALT.

It takes cells from the open list in two ways. A *sweep* expands the whole lowest bucket in any
order, which needs no sorting and few branches; a cell that is then reached more cheaply is opened
again. Otherwise the bucket goes into the heap, and cells leave that in exact order, closed for
good. The goal is only ever taken from the heap, so the route is the one that exact order proves.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiling import inlined, kernel
from .grid import FIRST_KNIGHT, Floats, Grid
from .heuristic import Target, estimate
from .open_list import BUCKETS, OpenList, heap_pop, heap_push, level_of, next_level, push
from .trail import MOVE

# A cell's state: the move that reached it, and two flags.
OPEN, EXPANDED = 16, 32

FOUND, EXHAUSTED, HEAP_FULL = 0, 1, 2

# Sweeps of one bucket are limited, since each may expand a cell again and none breaks ties. They
# are earned as the search grows, so that a small search is in exact order throughout.
_MOST_SWEEPS = 16
_EXPANSIONS_PER_SWEEP = 128

# Among equal keys, prefer the cell nearer the goal. The factor just outweighs rounding error.
_TIE_BREAK = 1 + 2.0**-40

#: The scalars of a search, kept in a record so that it can resume after the heap has grown.
PROGRESS = np.dtype(
    [(name, np.int64) for name in ("level", "sweeps", "low", "high", "expanded", "generated")]
)


class Search(NamedTuple):
    """The working memory of one search. Only cells from ``low`` up to ``high`` are initialised."""

    start: int
    #: False for a search of the whole map.
    stop_at_goal: bool
    #: False when the heuristic may overestimate, since the order then decides the route.
    may_sweep: bool
    #: The least cost found to each cell, negated once the cell is closed for good.
    cost: Floats
    state: NDArray[np.uint8]
    #: The cells being expanded, and those whose cost they lowered, as ``16 * cell + move``.
    batch: NDArray[np.uint32]
    improved: NDArray[np.int64]
    progress: NDArray[np.void]


@kernel
def advance(grid: Grid, target: Target, queue: OpenList, search: Search) -> int:
    """Start or resume a search. Returns FOUND, EXHAUSTED or HEAP_FULL."""
    progress, cost, batch = search.progress[0], search.cost, search.batch
    if progress["generated"] == 0:
        progress["low"] = progress["high"] = search.start
        _initialise_around(grid, search, search.start, search.start)
        cost[target.cell] = np.inf
        cost[search.start], search.state[search.start] = 0.0, OPEN
        heap_push(queue, np.uint32(search.start), 0.0)
        progress["generated"] = 1

    while queue.heap_size[0] + len(batch) + len(search.improved) <= len(queue.heap_keys):
        level = next_level(queue, progress["level"])
        if level < 0:
            return EXHAUSTED
        if level != progress["level"]:
            progress["level"], progress["sweeps"] = level, 0
        sweeping = _may_sweep(target, queue, search)

        bucket = level & (BUCKETS - 1)
        size = np.int64(queue.filled[bucket])
        queue.filled[bucket] = 0
        if size and sweeping:
            progress["sweeps"] += 1
            size = _take_bucket(search, queue.ring[bucket], size)
        else:
            for cell in queue.ring[bucket][:size]:
                if search.state[cell] & OPEN:
                    heap_push(queue, cell, _key(grid, target, search, cell))
            size = _take_least(queue, search)
            if size and batch[0] == target.cell and search.stop_at_goal:
                return FOUND
        _open(grid, target, queue, search, _relax(grid, search, size), sweeping)
    return HEAP_FULL


@inlined
def _may_sweep(target: Target, queue: OpenList, search: Search) -> bool:
    progress = search.progress[0]
    earned = min(progress["expanded"] // _EXPANSIONS_PER_SWEEP, _MOST_SWEEPS)
    goal_is_due = level_of(queue, search.cost[target.cell]) <= progress["level"]
    return bool(
        search.may_sweep & (progress["sweeps"] < earned) & ~(goal_is_due & search.stop_at_goal)
    )


@inlined
def _key(grid: Grid, target: Target, search: Search, cell: np.uint32) -> float:
    return float(search.cost[cell] + _TIE_BREAK * estimate(target, grid, cell))


@inlined
def _take_bucket(search: Search, entries: NDArray[np.uint32], count: int) -> int:
    """Fill the batch with the entries that are still open, and return how many there are."""
    size = first_time = 0
    for i in range(count):
        cell = entries[i]
        state = search.state[cell]
        search.state[cell] = (state & MOVE) | EXPANDED
        search.batch[np.uint32(size)] = cell
        size += (state & OPEN) != 0
        first_time += state < EXPANDED
    search.progress[0]["expanded"] += first_time
    return size


@inlined
def _take_least(queue: OpenList, search: Search) -> int:
    """Make the heap's least cell the batch and close it, if it is open and its turn has come."""
    if queue.heap_size[0] == 0 or level_of(queue, queue.heap_keys[0]) > search.progress[0]["level"]:
        return 0
    cell = search.batch[0] = heap_pop(queue)
    size = _take_bucket(search, search.batch, 1)
    search.cost[cell] = -abs(search.cost[cell])
    return size


@inlined
def _relax(grid: Grid, search: Search, size: int) -> int:
    """Lower the costs around the batch's cells, and return the number of improvements."""
    cost, elevation, penalty = search.cost, grid.elevation, grid.penalty
    count = 0
    for i in range(size):
        cell = search.batch[i]
        _initialise_around(grid, search, cell, cell)
        legal, so_far = grid.legal[cell], abs(cost[cell])
        for move in range(len(grid.offsets)):
            if not legal >> move & 1:
                continue
            to = np.uint32(cell + grid.offsets[move])
            length, rate, total = grid.lengths[move], grid.a, so_far
            if grid.b or grid.surface:
                rise = abs(elevation[to] - elevation[cell])
                total += grid.b * rise
                if grid.surface:
                    length = np.sqrt(length * length + rise * rise)
            if grid.c:
                ends = penalty[cell] + penalty[to]
                if move >= FIRST_KNIGHT:
                    inside = grid.crossed[move]
                    ends += penalty[np.uint32(cell + inside)] + penalty[np.uint32(to - inside)]
                    ends /= 2
                rate += grid.c / 2 * ends
            total += rate * length
            # Always write, and keep the entry only if it improves: a branch here is unpredictable.
            before = cost[to]
            cost[to] = min(before, total)
            search.improved[np.uint32(count)] = 16 * np.int64(to) + move
            count += total < before
    return count


@inlined
def _open(
    grid: Grid, target: Target, queue: OpenList, search: Search, count: int, sweeping: bool
) -> None:
    """Put the improved cells on the open list. Their older entries stay, to be skipped later."""
    progress = search.progress[0]
    level, first_time = progress["level"], 0
    for i in range(count):
        entry = search.improved[i]
        cell = np.uint32(entry >> 4)
        state = search.state[cell]
        search.state[cell] = (state & EXPANDED) | OPEN | (entry & MOVE)
        first_time += state == 0
        push(queue, cell, _key(grid, target, search, cell), level, sweeping)
    progress["generated"] += first_time


@inlined
def _initialise_around(grid: Grid, search: Search, first: int, last: int) -> None:
    """Widen the initialised band, so that a short search touches only the rows that it needs."""
    progress, reach = search.progress[0], 2 * grid.cols + 2
    if first - reach < progress["low"] and progress["low"] > 0:
        low = max(first - 2 * reach, 0)
        _clear(search, low, progress["low"])
        progress["low"] = low
    if last + reach >= progress["high"] and progress["high"] < len(search.cost):
        high = min(last + 2 * reach, len(search.cost))
        _clear(search, progress["high"], high)
        progress["high"] = high


@inlined
def _clear(search: Search, low: int, high: int) -> None:
    for cell in range(np.uint64(low), np.uint64(high)):
        search.cost[cell] = np.inf
        search.state[cell] = 0
