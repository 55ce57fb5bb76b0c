"""Branch, cut and price for the least WCSS."""

import heapq
import math

import numpy as np
from numpy.typing import NDArray

from .branching import branches, capacity_cuts, tally
from .column_generation import ColumnGeneration, Subproblem
from .groups import Field, Floats, Ints, squared_offsets
from .hierarchy import Columns, Hierarchy
from .master import Master
from .pricing import OutOfTime

#: A subproblem is closed when its bound is this near the best value, relatively.
TOLERANCE = 1e-7
#: The most groups to list for an integer programme: as a short cut, and as the last resort.
SHORT_LIST, LONG_LIST = 1500, 20_000


class BranchAndPrice:
    """Improves ``labels``, which must keep the capacity and have a WCSS above 0."""

    def __init__(self, site: Field, labels: Ints, deadline: float) -> None:
        # The mean target costs 1 in these units, which the tolerances and the boxes assume.
        self.scale = math.sqrt(squared_offsets(site.points, labels).mean())
        self.site, self.labels = site, labels
        self.tree = Hierarchy.of(site.points / self.scale)
        self.value = float(len(labels))
        if not self._within_radius(self.tree.columns(labels)).all():
            self.value *= 2 * (site.radius / self.scale) ** 2  # more than any feasible grouping
        tolerance = TOLERANCE / 4 * len(labels) / site.groups
        self.generation = ColumnGeneration(self.tree, site.groups, tolerance, deadline)

    def run(self) -> float:
        """A bound in m2 on groupings better than ``labels``: infinite if there are none."""
        queue, unsettled = [self._root()], math.inf
        while queue and not self._is_closed(queue[0].bound):
            subproblem = heapq.heappop(queue)
            try:
                children = self._explore(subproblem)
            except OutOfTime:
                heapq.heappush(queue, subproblem)
                break
            if children is None:
                unsettled = min(unsettled, subproblem.bound)
            for child in children or []:
                heapq.heappush(queue, child)
        bound = min(unsettled, queue[0].bound if queue else math.inf)
        return math.inf if self._is_closed(bound) else bound * (self.scale * self.site.unit) ** 2

    def _root(self) -> Subproblem:
        """Start from the duals that the known grouping suggests."""
        site, tree = self.site, self.tree
        master = Master.of(tree, site.groups, site.capacity)
        rent = len(self.labels) / site.groups  # about what one more group would save
        shares = squared_offsets(tree.sites[tree.leaves], self.labels)
        shares += rent / np.bincount(self.labels)[self.labels]
        duals = np.zeros(len(master.nodes))
        duals[: len(tree.sites)] = np.bincount(tree.leaves, shares) / np.bincount(tree.leaves)
        duals[len(tree.sites)] = -rent
        return Subproblem(0.0, master, tree.columns(self.labels), duals)

    def _explore(self, subproblem: Subproblem) -> list[Subproblem] | None:
        """What is left of the subproblem to solve, or None if it can be taken no further."""
        amounts = self._relax(subproblem)
        if self._is_closed(subproblem.bound):
            return []
        tallies = tally(subproblem.columns, amounts, self.site.capacity)
        if cuts := capacity_cuts(self.tree, tallies):
            return [subproblem.plus(cuts)]
        rows = branches(self.tree, tallies)
        if self._solve_by_listing(subproblem, SHORT_LIST if rows else LONG_LIST):
            return []
        return [subproblem.plus([row]) for row in rows] or None

    def _relax(self, subproblem: Subproblem) -> Floats:
        """Raise the bound until it closes the subproblem or has little more to gain."""
        for relaxation in self.generation.rounds(subproblem):
            whole = relaxation.amounts.round().astype(int)
            if not relaxation.boxed_in and np.allclose(relaxation.amounts, whole):
                self._offer(np.repeat(subproblem.columns, whole, axis=0))
            to_gain, gap = relaxation.value - subproblem.bound, self.value - relaxation.value
            nearly_solved = not relaxation.boxed_in and to_gain < 0.03 * gap
            if nearly_solved or self._is_closed(subproblem.bound):
                break
        return relaxation.amounts

    def _solve_by_listing(self, subproblem: Subproblem, limit: int) -> bool:
        """Settle the subproblem, if few enough groups can be part of a better grouping."""
        master, duals = subproblem.master, subproblem.duals
        gap = self.value - self.generation.price(master, duals)[0]
        columns = self.generation.pricing(master, duals).all_below(gap, limit)
        if columns is None:
            return False
        columns = columns[self._within_radius(columns)]
        if len(columns):
            costs = self.tree.spreads(columns)[0]
            best = master.solve(columns, costs, self.value, self.generation.deadline)
            if best is not None:
                self._offer(best)
        return True

    def _offer(self, columns: Columns) -> None:
        value = float(self.tree.spreads(columns)[0].sum())
        if value < self.value and self._within_radius(columns).all():
            self.value, self.labels = value, self.tree.labels(columns)

    def _within_radius(self, columns: Columns) -> NDArray[np.bool_]:
        return np.sqrt(self.tree.spreads(columns)[1]) * self.scale <= self.site.radius

    def _is_closed(self, bound: float) -> bool:
        return bound >= self.value * (1 - TOLERANCE)
