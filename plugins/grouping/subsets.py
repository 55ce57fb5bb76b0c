"""The groups of least reduced cost whose centroid lies in a square box, compiled.

A group's reduced cost is its WCSS plus ``tolls[node, count]`` for its count in each node. About any
point c, WCSS = sum |p - c|^2 - size |centroid - c|^2. So in a box around c each target adds at
least |p - c|^2 - (half the diagonal)^2, and a knapsack over the tree finds the least such sum.
"""

import numpy as np

from .compiling import kernel, part
from .groups import Floats, Ints
from .hierarchy import Columns, Hierarchy

#: x, y and half the side.
Box = tuple[float, float, float]
#: ``least[node, count]`` for each count up to ``most[node]``.
Tables = tuple[Floats, Ints]


@part
def _tabulate(tree: Hierarchy, tolls: Floats, cutoffs: Floats, box: Box, tables: Tables) -> None:
    least, most = tables
    sites, capacity = len(tree.sites), tolls.shape[1] - 1
    for site in range(sites):
        dx, dy = tree.sites[site, 0] - box[0], tree.sites[site, 1] - box[1]
        each = dx * dx + dy * dy - 2 * box[2] * box[2]
        most[site] = min(tree.sizes[site], capacity) if each <= cutoffs[site] else 0
        for count in range(most[site] + 1):
            least[site, count] = count * each + tolls[site, count]
    for node in range(sites, len(most)):
        left, right = tree.children[node - sites, 0], tree.children[node - sites, 1]
        most[node] = min(most[left] + most[right], capacity)
        for count in range(most[node] + 1):
            best = np.inf
            for share in range(max(count - most[right], 0), min(count, most[left]) + 1):
                total = least[left, share] + least[right, count - share]
                best = total if total < best else best
            least[node, count] = best + tolls[node, count]


@part
def _assess(tree: Hierarchy, tolls: Floats, column: Columns) -> tuple[float, float, float]:
    """The column's reduced cost and centroid."""
    x = y = cost = 0.0
    for site in range(len(tree.sites)):
        x += column[site] * tree.sites[site, 0]
        y += column[site] * tree.sites[site, 1]
    x, y = x / column[-1], y / column[-1]
    for node in range(len(column)):
        if column[node]:
            cost += tolls[node, column[node]]
            if node < len(tree.sites):
                dx, dy = tree.sites[node, 0] - x, tree.sites[node, 1] - y
                cost += column[node] * (dx * dx + dy * dy)
    return cost, x, y


@kernel
def probe(
    tree: Hierarchy, tolls: Floats, cutoffs: Floats, boxes: Floats, columns: Columns
) -> Floats:
    """For each box, a bound and the reduced cost of the group that sets it, put in ``columns``.

    A site that adds more than its cutoff is left out.
    """
    sites, root = len(tree.sites), len(tolls) - 1
    least, most = np.empty(tolls.shape), np.empty(len(tolls), np.int64)
    results = np.empty((2, len(boxes)))
    for box in range(len(boxes)):
        _tabulate(
            tree, tolls, cutoffs, (boxes[box, 0], boxes[box, 1], boxes[box, 2]), (least, most)
        )
        column, bound = columns[box], np.inf
        for count in range(1, most[root] + 1):
            if least[root, count] < bound:
                column[root], bound = count, least[root, count]
        results[0, box] = results[1, box] = bound
        if bound >= 0:
            continue
        for node in range(root, sites - 1, -1):
            left, right = tree.children[node - sites, 0], tree.children[node - sites, 1]
            count, best = column[node], np.inf
            for share in range(max(count - most[right], 0), min(count, most[left]) + 1):
                if least[left, share] + least[right, count - share] < best:
                    best = least[left, share] + least[right, count - share]
                    column[left], column[right] = share, count - share
        results[1, box] = _assess(tree, tolls, column)[0]
    return results


@kernel
def list_groups(
    tree: Hierarchy, tolls: Floats, limits: tuple[float, int], boxes: Floats, columns: Columns
) -> int:
    """Put in ``columns`` every group in the boxes of reduced cost up to a ceiling.

    ``limits`` are that ceiling and the most groups to look at. Returns how many were found, or -1
    if there are too many to hold or to look at.
    """
    sites, root = len(tree.sites), len(tolls) - 1
    least, most = np.empty(tolls.shape), np.empty(len(tolls), np.int64)
    cutoffs, column = np.empty(sites), np.empty(len(tolls), np.int32)
    for site in range(sites):
        cutoffs[site] = np.inf
    # For each node on the way down: what may still be spent, and the next share to try on its left.
    slack, shares = np.empty(len(tolls)), np.empty(len(tolls), np.int64)
    found, (ceiling, visits_left) = 0, limits
    for box in range(len(boxes)):
        x, y, half = boxes[box, 0], boxes[box, 1], boxes[box, 2]
        _tabulate(tree, tolls, cutoffs, (x, y, half), (least, most))
        visits_left -= most[root]
        if visits_left < 0:
            return -1
        for size in range(1, most[root] + 1):
            node, column[root] = root, size
            slack[root], shares[root] = ceiling - least[root, size], 0
            while node <= root:
                if node < sites:
                    cost, at_x, at_y = _assess(tree, tolls, column)
                    visits_left -= 1
                    if visits_left < 0 or found == len(columns):
                        return -1
                    inside = x - half <= at_x < x + half and y - half <= at_y < y + half
                    if inside and cost <= ceiling:
                        for index in range(len(column)):
                            columns[found, index] = column[index]
                        found += 1
                    node += 1
                    continue
                left, right = tree.children[node - sites, 0], tree.children[node - sites, 1]
                count = column[node]
                share = max(shares[node], count - most[right])
                if share > min(count, most[left]):
                    node += 1
                    continue
                shares[node] = share + 1
                total = least[left, share] + least[right, count - share] + tolls[node, count]
                regret = total - least[node, count]
                if regret <= slack[node]:
                    column[left], column[right] = share, count - share
                    slack[node - 1], shares[node - 1] = slack[node] - regret, 0
                    node -= 1
    return found
