"""Nested sets of targets, in whose terms the exact method states every constraint."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .groups import Floats, Ints

#: Candidate groups, a row each: how many targets the group takes from each node of the hierarchy.
Columns = NDArray[np.int32]


class Hierarchy(NamedTuple):
    """A binary tree. The first nodes are the distinct positions, and children precede parents.

    Targets at one position share a leaf, so their permutations are never told apart.
    """

    sites: Floats
    #: The leaf of each target.
    leaves: Ints
    #: A row for each node after the leaves.
    children: Ints
    #: For each node, how many targets it holds and how far it lies from its sibling.
    sizes: Ints
    separations: Floats

    @classmethod
    def of(cls, points: Floats) -> "Hierarchy":
        from scipy.cluster.hierarchy import linkage
        from scipy.spatial.distance import pdist

        sites, leaves, sizes = np.unique(points, axis=0, return_inverse=True, return_counts=True)
        merges = linkage(pdist(sites), "average")
        children = merges[:, :2].astype(np.int64, order="C")
        separations = np.full(2 * len(sites) - 1, merges[-1, 2])
        separations[children] = merges[:, 2:3]
        return cls(sites, leaves.ravel(), children, _sum_upwards(sizes, children), separations)

    def columns(self, labels: Ints) -> Columns:
        counts = np.zeros((len(self.sites), labels.max() + 1), np.int64)
        np.add.at(counts, (self.leaves, labels), 1)
        return _sum_upwards(counts, self.children).T.astype(np.int32, order="C")

    def labels(self, columns: Columns) -> Ints:
        """The grouping made of these columns, which must hold each target exactly once."""
        counts = columns[:, : len(self.sites)].T
        labels = np.empty(len(self.leaves), np.int64)
        by_site = np.repeat(np.tile(np.arange(len(columns)), len(counts)), counts.ravel())
        labels[self.leaves.argsort(kind="stable")] = by_site
        return labels

    def spreads(self, columns: Columns) -> tuple[Floats, Floats]:
        """Each column's WCSS, and its largest squared distance from its centroid."""
        column, site = np.nonzero(columns[:, : len(self.sites)])
        counts, points = columns[column, site], self.sites[site]
        starts = np.searchsorted(column, np.arange(len(columns)))
        centres = np.add.reduceat(points * counts[:, None], starts) / columns[:, -1:]
        squares = ((points - centres[column]) ** 2).sum(axis=1)
        return np.add.reduceat(squares * counts, starts), np.maximum.reduceat(squares, starts)


def _sum_upwards(at_leaves: Ints, children: Ints) -> Ints:
    totals = list(at_leaves)
    for left, right in children:
        totals.append(totals[left] + totals[right])
    return np.array(totals)
