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
from .grid import Floats, Grid
from .heuristic import Target, estimate
from .open_list import OpenList, heap_pop, heap_push, level_of, next_level, push, take_bucket
from .relax import Reached, relax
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
    #: The cells being expanded, those whose cost they lowered, and the heuristic of the latter.
    batch: NDArray[np.uint32]
    reached: Reached
    estimates: Floats
    progress: NDArray[np.void]


@kernel
def advance(grid: Grid, target: Target, queue: OpenList, search: Search) -> int:
    """Start or resume a search. Returns FOUND, EXHAUSTED or HEAP_FULL."""
    progress, batch, reached = search.progress[0], search.batch, search.reached
    if progress["generated"] == 0:
        progress["low"], progress["high"], progress["generated"] = search.start, search.start + 1, 1
        search.cost[target.cell] = np.inf
        search.cost[search.start], search.state[search.start] = 0.0, OPEN
        heap_push(queue, np.uint32(search.start), 0.0)

    while queue.heap_size[0] + len(reached.cells) <= len(queue.heap_keys):
        level = next_level(queue, progress["level"])
        if level < 0:
            return EXHAUSTED
        if level != progress["level"]:
            progress["level"], progress["sweeps"] = level, 0
        sweeping = _may_sweep(target, queue, search)

        row, length = take_bucket(queue, level)
        bucket = queue.ring[row][:length]
        if len(bucket) and not sweeping:
            count = _list_again(search, bucket)
        else:
            if len(bucket):
                progress["sweeps"] += 1
                size = _fill_batch(search, bucket)
            else:
                size = _close_least(queue, search)
                if size and batch[0] == target.cell and search.stop_at_goal:
                    return FOUND
            _initialise_around(grid, search, batch[:size])
            count = relax(grid, search.cost, batch[:size], reached)
        estimate(target, grid, reached.cells[:count], search.estimates)
        _open(queue, search, count, sweeping)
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
def _list_again(search: Search, bucket: NDArray[np.uint32]) -> int:
    """List a bucket's open cells as if just reached, which sends them to the heap."""
    count = 0
    for cell in bucket:
        if search.state[cell] & OPEN:
            search.reached.cells[count] = cell
            search.reached.moves[count] = search.state[cell] & MOVE
            count += 1
    return count


@inlined
def _fill_batch(search: Search, entries: NDArray[np.uint32]) -> int:
    """Put the entries that are still open in the batch, and return how many there are."""
    size = first_time = 0
    for i in range(len(entries)):
        cell = entries[i]
        state = search.state[cell]
        search.state[cell] = (state & MOVE) | EXPANDED
        search.batch[np.uint64(size)] = cell
        size += (state & OPEN) != 0
        first_time += state < EXPANDED
    search.progress[0]["expanded"] += first_time
    return size


@inlined
def _close_least(queue: OpenList, search: Search) -> int:
    """Close the heap's least cell for good, and make it the batch if it was still open."""
    cell = search.batch[0] = heap_pop(queue)
    search.cost[cell] = -abs(search.cost[cell])
    return _fill_batch(search, search.batch[:1])


@inlined
def _open(queue: OpenList, search: Search, count: int, sweeping: bool) -> None:
    """Put the reached cells on the open list. Their older entries stay, to be skipped later."""
    progress = search.progress[0]
    level, first_time = progress["level"], 0
    for i in range(count):
        cell = search.reached.cells[i]
        state = search.state[cell]
        search.state[cell] = (state & EXPANDED) | OPEN | search.reached.moves[i]
        first_time += state == 0
        push(queue, cell, search.cost[cell] + _TIE_BREAK * search.estimates[i], level, sweeping)
    progress["generated"] += first_time


@inlined
def _initialise_around(grid: Grid, search: Search, cells: NDArray[np.uint32]) -> None:
    """Widen the initialised band, so that a short search touches only the rows that it needs."""
    progress, reach = search.progress[0], 2 * grid.cols + 2
    first = last = np.uint32(search.start)
    for i in range(len(cells)):
        first, last = min(first, cells[i]), max(last, cells[i])
    low, high = max(int(first - reach), 0), min(int(last + reach) + 1, len(search.cost))
    if low < progress["low"]:
        _clear(search, low, progress["low"])
        progress["low"] = low
    if high > progress["high"]:
        _clear(search, progress["high"], high)
        progress["high"] = high


@inlined
def _clear(search: Search, low: int, high: int) -> None:
    for cell in range(np.uint64(low), np.uint64(high)):
        search.cost[cell] = np.inf
        search.state[cell] = 0
