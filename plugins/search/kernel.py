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

# A cell's state: the move that reached it, and two flags. EXPANDED is the highest bit.
OPEN, EXPANDED = 16, 32

FOUND, EXHAUSTED, HEAP_FULL = 0, 1, 2

# Sweeps of one bucket are limited, since each may expand a cell again and none breaks ties. They
# are earned as the search grows, so that a small search is in exact order throughout.
_MOST_SWEEPS = 16
_EXPANSIONS_PER_SWEEP = 128

#: Cells are expanded so many at a time, so that each pass finds them still in the cache.
CHUNK = 128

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
    #: The entries taken from the open list, the cells they reached, and the heuristic of those.
    batch: NDArray[np.uint32]
    reached: Reached
    estimates: Floats
    progress: NDArray[np.void]


@kernel
def advance(grid: Grid, target: Target, queue: OpenList, search: Search) -> int:
    """Start or resume a search. Returns FOUND, EXHAUSTED or HEAP_FULL."""
    progress, batch = search.progress[0], search.batch
    if progress["generated"] == 0:
        progress["low"], progress["high"], progress["generated"] = search.start, search.start + 1, 1
        search.cost[target.cell] = np.inf
        search.cost[search.start], search.state[search.start] = 0.0, OPEN
        heap_push(queue, np.uint32(search.start), 0.0)

    while queue.heap_size[0] + len(batch) * len(grid.offsets) <= len(queue.heap_keys):
        level = next_level(queue, progress["level"])
        if level < 0:
            return EXHAUSTED
        if level != progress["level"]:
            progress["level"], progress["sweeps"] = level, 0
        sweeping = _may_sweep(target, queue, search)

        size = take_bucket(queue, level, batch)
        to_heap = size > 0 and not sweeping
        if size:
            progress["sweeps"] += 1
        else:
            cell = batch[0] = heap_pop(queue)
            search.cost[cell] = -abs(search.cost[cell])  # no offer can beat this
            size = 1
            if cell == target.cell and search.stop_at_goal:
                _keep_open(search, batch[:1])
                return FOUND

        for first in range(0, size, CHUNK):
            cells = batch[first : min(first + CHUNK, size)]
            count = _list_again(search, cells) if to_heap else _expand(grid, search, cells)
            estimate(target, grid, search.reached.cells[:count], search.estimates)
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
def _list_again(search: Search, entries: NDArray[np.uint32]) -> int:
    """List a bucket's open cells as if just reached, which sends them to the heap."""
    count = 0
    for cell in entries:
        if search.state[cell] & OPEN:
            search.reached.cells[count] = cell
            search.reached.moves[count] = search.state[cell] & MOVE
            count += 1
    return count


@inlined
def _expand(grid: Grid, search: Search, entries: NDArray[np.uint32]) -> int:
    """Expand the entries that are still open, and return how many cells that reached."""
    cells = entries[: _keep_open(search, entries)]
    _initialise_around(grid, search, cells)
    return relax(grid, search.cost, cells, search.reached)


@inlined
def _keep_open(search: Search, entries: NDArray[np.uint32]) -> int:
    """Move the entries that are still open to the front, mark them expanded, and count them."""
    size = first_time = 0
    for i in range(len(entries)):
        cell = entries[i]
        state = search.state[cell]
        search.state[cell] = (state & MOVE) | EXPANDED
        entries[np.uint64(size)] = cell
        size += (state & OPEN) != 0
        first_time += state < EXPANDED
    search.progress[0]["expanded"] += first_time
    return size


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
