"""Cheap open chains that begin at site 0 and visit every site once, given symmetric costs."""

import numpy as np
from numpy.typing import NDArray

from .grid import Floats

Order = NDArray[np.int64]

_MOST_STARTS = 32
_LONGEST_SHIFT = 3


def cheapest_chain(costs: Floats) -> list[int]:
    """The optimum, by Held and Karp's dynamic programme over subsets of the other sites."""
    count = len(costs) - 1
    between, bits = costs[1:, 1:], 1 << np.arange(count)
    subsets = np.arange(1 << count)
    sizes = np.bitwise_count(subsets)
    # best[subset, last]: the cheapest chain through exactly that subset which ends at `last`.
    best = np.full((len(subsets), count), np.inf)
    best[bits, np.arange(count)] = costs[0, 1:]
    for size in range(2, count + 1):
        layer = subsets[sizes == size]
        for last, bit in enumerate(bits):
            ending = layer[layer & bit != 0]
            best[ending, last] = (best[ending ^ bit] + between[last]).min(axis=1)

    backwards, subset, onward = [], len(subsets) - 1, np.zeros(count)
    while subset:
        last = int((best[subset] + onward).argmin())
        backwards.append(last + 1)
        subset, onward = subset ^ (1 << last), between[last]
    return [0, *reversed(backwards)]


def good_chain(costs: Floats) -> list[int]:
    """The best of several nearest-neighbour chains, each improved by 2-opt and Or-opt moves."""
    count = len(costs)
    firsts = np.unique(np.linspace(1, count - 1, _MOST_STARTS).astype(int))
    # A last site at no cost from any other gives the open end a neighbour, like every other place.
    padded = np.pad(costs, (0, 1))
    chains = [_improve(padded, np.r_[_nearest_neighbour(costs, first), count]) for first in firsts]
    best = min(chains, key=lambda order: padded[order[:-1], order[1:]].sum())
    return [int(site) for site in best[:-1]]


def _nearest_neighbour(costs: Floats, first: int) -> Order:
    order = [0, first]
    while len(order) < len(costs):
        onward = costs[order[-1]].copy()
        onward[order] = np.inf
        order.append(int(onward.argmin()))
    return np.array(order)


def _improve(costs: Floats, order: Order) -> Order:
    """Make the best move until none gains. The two ends stay where they are."""
    negligible = 1e-12 * costs.max()
    while True:
        placed = costs[np.ix_(order, order)]
        moves = [_best_reversal(placed)] + [
            _best_shift(placed, length, flip)
            for length in range(1, min(_LONGEST_SHIFT, len(order) - 2) + 1)
            for flip in (False, True)
        ]
        gain, places = max(moves, key=lambda move: move[0])
        if gain <= negligible:
            return order
        order = order[places]


def _best_reversal(placed: Floats) -> tuple[float, Order]:
    """The gain and new order of places from cutting links i and j and reversing what is between."""
    links = np.diagonal(placed, 1)
    gains = np.triu(links[:, None] + links - placed[:-1, :-1] - placed[1:, 1:], 2)
    i, j = np.unravel_index(gains.argmax(), gains.shape)
    return gains[i, j], np.r_[: i + 1, j:i:-1, j + 1 : len(placed)]


def _best_shift(placed: Floats, length: int, flip: bool) -> tuple[float, Order]:
    """The gain and new order of places from moving a run of sites into another link."""
    links = np.diagonal(placed, 1)
    first = np.arange(1, len(placed) - length)
    last = first + length - 1
    saved = links[first - 1] + links[last] - placed[first - 1, last + 1]
    head, tail = (last, first) if flip else (first, last)
    gains = saved[:, None] + links - placed[head, :-1] - placed[tail, 1:]
    link = np.arange(len(links))
    gains[(link >= first[:, None] - 1) & (link <= last[:, None])] = -np.inf
    i, j = np.unravel_index(gains.argmax(), gains.shape)
    run = np.arange(first[i], last[i] + 1)
    rest = np.delete(np.arange(len(placed)), run)
    return gains[i, j], np.r_[rest[rest <= j], run[::-1] if flip else run, rest[rest > j]]
