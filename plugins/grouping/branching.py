"""Rows that cut off a fractional solution, from how many targets its groups take in each node."""

import numpy as np

from .groups import Floats
from .hierarchy import Columns, Hierarchy
from .master import Row


def tally(columns: Columns, amounts: Floats, capacity: int) -> Floats:
    """``[node, count]``: how many groups take exactly that many of the node's targets."""
    used = amounts > 1e-9
    tallies = np.zeros((columns.shape[1], capacity + 1))
    np.add.at(tallies, (np.arange(columns.shape[1]), columns[used]), amounts[used, None])
    return tallies


def capacity_cuts(tree: Hierarchy, tallies: Floats) -> list[Row]:
    """The broken ones among the rounding cuts: 13 targets need two groups of 10, not 1.3.

    A group counts in full if it takes the remainder (here 3) or more, and in proportion below.
    """
    capacity = tallies.shape[1] - 1
    needed = -(-tree.sizes // capacity)
    remainders = tree.sizes - (needed - 1) * capacity
    weights = np.minimum(np.arange(capacity + 1) / remainders[:, None], 1)
    shortfalls = needed - (weights * tallies).sum(axis=1)
    broken = np.flatnonzero(shortfalls > 0.02).tolist()
    return [Row(node, weights[node], needed[node]) for node in broken]


def branches(tree: Hierarchy, tallies: Floats) -> list[Row]:
    """Two rows, one of which every grouping meets, or none if all the tallies are whole.

    They round the number of groups that take at least some count from a node, up and down.
    """
    at_least = tallies[:, ::-1].cumsum(axis=1)[:, ::-1]
    fractions = np.abs(at_least - at_least.round())
    # Which targets of a tight bunch go where matters less than how the bunch is shared out.
    scores = np.where(fractions > 1e-4, fractions * tree.separations[:, None], 0)
    if not scores.any():
        return []
    node, count = divmod(int(scores.argmax()), tallies.shape[1])
    weights, fewer = 1.0 * (np.arange(tallies.shape[1]) >= count), int(at_least[node, count])
    return [Row(node, weights, fewer + 1), Row(node, -weights, -fewer)]
