"""The open list: a ring of buckets for the keys just ahead, and a binary heap for all others.

A key's *level* is the number of its bucket. Whatever does not fit the ring, because it is too far
ahead or its bucket is full, goes to the heap. So the bucket width affects speed, never the cost.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiling import inlined
from .grid import Floats, Grid

_BUCKETS = 128
_BUCKETS_PER_MOVE = 16
_TOP_LEVEL = 2.0**62


class OpenList(NamedTuple):
    levels_per_cost: float
    #: (_BUCKETS, capacity) cells, in no order within a bucket, and how many each bucket holds.
    ring: NDArray[np.uint32]
    filled: NDArray[np.uint32]
    heap_keys: Floats
    heap_cells: NDArray[np.uint32]
    #: One element: the number of entries in the heap.
    heap_size: NDArray[np.int64]


def new_open_list(grid: Grid) -> OpenList:
    # A bucket holds part of the frontier, whose length goes with the side of the map.
    capacity = min(grid.rows + grid.cols, grid.legal.size // _BUCKETS + 16)
    room = 2 * capacity * len(grid.offsets)
    return OpenList(
        levels_per_cost=min(_BUCKETS_PER_MOVE / grid.typical_cost, 1e300),
        ring=np.empty((_BUCKETS, capacity), np.uint32),
        filled=np.zeros(_BUCKETS, np.uint32),
        heap_keys=np.empty(room),
        heap_cells=np.empty(room, np.uint32),
        heap_size=np.zeros(1, np.int64),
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
    bucket = (level + ahead) & (_BUCKETS - 1)
    place = queue.filled[bucket]
    if (sweeping or ahead > 0) and ahead < _BUCKETS and place < queue.ring.shape[1]:
        queue.ring[bucket, place] = cell
        queue.filled[bucket] = place + 1
    else:
        heap_push(queue, cell, key)


@inlined
def next_level(queue: OpenList, level: int) -> int:
    """The lowest level from ``level`` on that has an entry, or -1 if the list is empty."""
    in_heap = max(level_of(queue, queue.heap_keys[0]), level) if queue.heap_size[0] else -1
    for candidate in range(level, level + _BUCKETS):
        if queue.filled[candidate & (_BUCKETS - 1)] or candidate == in_heap:
            return candidate
    return in_heap


@inlined
def take_bucket(queue: OpenList, level: int) -> tuple[int, int]:
    """Empty a bucket. Returns its row of the ring, intact until the next push, and its length."""
    bucket = level & (_BUCKETS - 1)
    count = queue.filled[bucket]
    queue.filled[bucket] = 0
    return bucket, count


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
