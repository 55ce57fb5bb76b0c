"""The open list: a ring of buckets for the keys just ahead, and a binary heap for all others.

A key's *level* is the number of its bucket. Whatever does not fit the ring, because it is too far
ahead or its bucket is full, goes to the heap. So the bucket width affects speed, never the cost.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiling import inlined
from .grid import Floats, Grid

_TOP_LEVEL = 2.0**62
_WORTH_ORDERING = 1024
_STRIPE_BITS = 8


class OpenList(NamedTuple):
    levels_per_cost: float
    #: (buckets, capacity) cells in no order, and each bucket's count. Buckets are a power of two.
    ring: NDArray[np.uint32]
    filled: NDArray[np.uint32]
    heap_keys: Floats
    heap_cells: NDArray[np.uint32]
    #: One element: the number of entries in the heap.
    heap_size: NDArray[np.int64]
    #: A cell's stripe is ``cell >> stripe_shift``. The array is room to count each stripe's cells.
    stripe_shift: int
    stripe_places: NDArray[np.uint32]


def new_open_list(grid: Grid, guided: bool) -> OpenList:
    """A bucket should hold about one layer of the frontier, whose length goes with the map's side.

    A heuristic makes the keys of successive layers much closer, so it needs narrower buckets.
    """
    if guided:
        buckets, capacity, width = 128, grid.rows + grid.cols, grid.typical_cost / 16
    else:
        # No move stays within a bucket as narrow as the cheapest one, so no work is repeated.
        cheapest = grid.a * min(grid.height, grid.width)
        buckets, capacity = 32, 2 * (grid.rows + grid.cols)
        width = max(cheapest, grid.typical_cost / 4)
    capacity = min(capacity, grid.legal.size // 64 + 16)
    room = capacity * (len(grid.offsets) + 2)
    return OpenList(
        levels_per_cost=1 / min(max(width, 1e-300), 1e300),
        ring=np.empty((buckets, capacity), np.uint32),
        filled=np.zeros(buckets, np.uint32),
        heap_keys=np.empty(room),
        heap_cells=np.empty(room, np.uint32),
        heap_size=np.zeros(1, np.int64),
        stripe_shift=max(grid.legal.size.bit_length() - _STRIPE_BITS, 0),
        stripe_places=np.empty(2**_STRIPE_BITS + 1, np.uint32),
    )


def with_larger_heap(queue: OpenList) -> OpenList:
    room = 2 * len(queue.heap_keys)
    return queue._replace(
        heap_keys=np.resize(queue.heap_keys, room), heap_cells=np.resize(queue.heap_cells, room)
    )


@inlined
def level_of(queue: OpenList, key: float) -> int:
    return int(min(key * queue.levels_per_cost, _TOP_LEVEL))


@inlined
def push(queue: OpenList, cell: np.uint32, key: float, level: int, sweeping: bool) -> None:
    """Add an entry. The current ``level`` has a bucket only while it is being swept."""
    ahead = max(level_of(queue, key) - level, 0)
    bucket = (level + ahead) & (len(queue.filled) - 1)
    place = queue.filled[bucket]
    if (sweeping or ahead > 0) and ahead < len(queue.filled) and place < queue.ring.shape[1]:
        queue.ring[bucket, place] = cell
        queue.filled[bucket] = place + 1
    else:
        heap_push(queue, cell, key)


@inlined
def next_level(queue: OpenList, level: int) -> int:
    """The lowest level from ``level`` on that has an entry, or -1 if the list is empty."""
    in_heap = max(level_of(queue, queue.heap_keys[0]), level) if queue.heap_size[0] else -1
    for candidate in range(level, level + len(queue.filled)):
        if queue.filled[candidate & (len(queue.filled) - 1)] or candidate == in_heap:
            return candidate
    return in_heap


@inlined
def take_bucket(queue: OpenList, level: int, out: NDArray[np.uint32]) -> int:
    """Move a bucket's entries to ``out``, and return how many there were."""
    bucket = level & (len(queue.filled) - 1)
    entries = queue.ring[bucket][: queue.filled[bucket]]
    queue.filled[bucket] = 0
    if len(entries) >= _WORTH_ORDERING:
        _order_by_stripe(queue, entries, out)
    else:
        for i in range(len(entries)):
            out[i] = entries[i]
    return len(entries)


@inlined
def _order_by_stripe(queue: OpenList, cells: NDArray[np.uint32], out: NDArray[np.uint32]) -> None:
    """A counting sort of the cells by their horizontal stripe of the map.

    A large frontier touches more pages of memory than the processor keeps addresses for. Going
    through it from top to bottom looks each page up once, not once for every cell near it.
    """
    places, shift = queue.stripe_places, queue.stripe_shift
    for stripe in range(len(places)):
        places[stripe] = 0
    for cell in cells:
        places[(cell >> shift) + 1] += 1
    for stripe in range(1, len(places)):
        places[stripe] += places[stripe - 1]
    for cell in cells:
        out[places[cell >> shift]] = cell
        places[cell >> shift] += 1


@inlined
def heap_push(queue: OpenList, cell: np.uint32, key: float) -> None:
    queue.heap_size[0] += 1
    _sift_up(queue, np.uint32(queue.heap_size[0] - 1), cell, key)


@inlined
def heap_pop(queue: OpenList) -> np.uint32:
    """Remove and return the cell of least key."""
    keys, cells = queue.heap_keys, queue.heap_cells
    least: np.uint32 = cells[0]
    queue.heap_size[0] -= 1
    last, hole = np.uint32(queue.heap_size[0]), np.uint32(0)
    # Sinking the hole to a leaf, then raising the last entry from there, needs fewer comparisons.
    while 2 * hole + 1 < last:
        left = np.uint32(2 * hole + 1)
        child = np.uint32(left + (keys[left + 1] < keys[left]))
        keys[hole], cells[hole] = keys[child], cells[child]
        hole = child
    _sift_up(queue, hole, cells[last], keys[last])
    return least


@inlined
def _sift_up(queue: OpenList, hole: np.uint32, cell: np.uint32, key: float) -> None:
    keys, cells = queue.heap_keys, queue.heap_cells
    while hole > 0:
        parent = np.uint32((hole - 1) >> 1)
        if keys[parent] < key:
            break
        keys[hole], cells[hole] = keys[parent], cells[parent]
        hole = parent
    keys[hole], cells[hole] = key, cell
