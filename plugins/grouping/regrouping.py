"""The loop of the iterated local search: cut out a patch of groups, upset it, keep it or not."""

import math
from typing import NamedTuple

import numpy as np

from .compiling import kernel, part
from .descent import VALUE, Patch, X, Y, descend, measure
from .groups import Floats, Ints
from .shaking import below, fill_costs, misplace_targets, nudge_centres, seat_targets, trade_slots
from .transport import assign

#: The most groups in a patch, which keeps an iteration's time apart from the size of the field.
LARGEST_PATCH = 32
#: How often a manifold moves to a target anywhere, and how often some move within the patch.
#: In the other iterations all are nudged.
SHIFT_SHARE, RESEED_SHARE = 0.4, 0.25
#: How often Lloyd's method gives way to misplacing a few targets.
MISPLACE_SHARE = 0.15


class State(NamedTuple):
    """The whole field, and room to work on a patch of it."""

    points: Floats
    labels: Ints
    #: For each group, as in ``Patch.stats``.
    stats: Floats
    best_labels: Ints
    #: One element, so that the kernel can change it.
    best_value: Floats
    #: Each group's number in the patch, or -1; and the field's numbers of what is in the patch.
    ranks: Ints
    chosen: Ints
    members: Ints
    #: Room for a number for each group.
    gaps: Floats


@part
def _next_out_of_reach(state: State, radius: float, start: int) -> int:
    """The first target from ``start`` on that is beyond the radius, or else ``start``."""
    points, stats = state.points, state.stats
    for step in range(len(points)):
        target = (start + step) % len(points)
        group = state.labels[target]
        dx, dy = points[target, 0] - stats[group, X], points[target, 1] - stats[group, Y]
        if dx * dx + dy * dy > radius * radius:
            return target
    return start


@part
def _cut_patch(state: State, patch: Patch, groups: int, group: int, target: int) -> int:
    """Copy a group, a target's group and those nearest to either. Return how many targets."""
    stats, gaps, points = state.stats, state.gaps, state.points
    for other in range(len(stats)):
        x, y = stats[other, X], stats[other, Y]
        gaps[other] = min(
            (x - stats[group, X]) ** 2 + (y - stats[group, Y]) ** 2,
            (x - points[target, 0]) ** 2 + (y - points[target, 1]) ** 2,
        )
        state.ranks[other] = -1
    gaps[state.labels[target]] = -1.0
    gaps[group] = -2.0
    for rank in range(groups):
        nearest, least = 0, np.inf
        for other in range(len(gaps)):
            if gaps[other] < least:
                nearest, least = other, gaps[other]
        gaps[nearest], state.ranks[nearest], state.chosen[rank] = np.inf, rank, nearest
        patch.sizes[rank] = 0
    count = 0
    for member in range(len(points)):
        rank = state.ranks[state.labels[member]]
        if rank >= 0:
            state.members[count] = member
            patch.points[count, 0], patch.points[count, 1] = points[member, 0], points[member, 1]
            patch.seats[rank, patch.sizes[rank]] = count
            patch.sizes[rank] += 1
            count += 1
    return count


@part
def _paste_patch(state: State, patch: Patch, groups: int) -> bool:
    """Copy the patch back into the field, and say whether that is the best so far."""
    for rank in range(groups):
        group = state.chosen[rank]
        for column in range(VALUE + 1):
            state.stats[group, column] = patch.stats[rank, column]
        for seat in range(patch.sizes[rank]):
            state.labels[state.members[patch.seats[rank, seat]]] = group
    total = 0.0
    for group in range(len(state.stats)):
        total += state.stats[group, VALUE]
    if total >= state.best_value[0] * (1 - 1e-10):
        return False
    state.best_value[0] = total
    for target in range(len(state.labels)):
        state.best_labels[target] = state.labels[target]
    return True


@kernel
def regroup(
    state: State, patch: Patch, iterations: int, temperature: float, rng: np.random.Generator
) -> bool:
    """Run some iterations, and say whether any gave a new best.

    A patch that got worse by ``temperature`` times its mean group is kept with a chance of 1/e.
    """
    points, stats = state.points, state.stats
    largest = min(len(stats), LARGEST_PATCH)
    capacity = len(patch.prices) - 1
    priced = patch.prices[capacity] > patch.prices[1]
    improved = False
    for _ in range(iterations):
        groups = min(int(3 * (LARGEST_PATCH / 3) ** (rng.random() ** 2)), largest)
        kind, target = rng.random(), below(rng, len(points))
        if patch.loss.radius < np.inf and rng.random() < 0.7:
            target = _next_out_of_reach(state, patch.loss.radius, target)
        group = state.labels[target]
        if kind < SHIFT_SHARE:
            # From where a manifold does little to where a group costs much, more often than not.
            groups, group = min(2 * groups, largest), below(rng, len(stats))
            rival, rival_target = below(rng, len(stats)), below(rng, len(points))
            if stats[rival, VALUE] < stats[group, VALUE]:
                group = rival
            if stats[state.labels[rival_target], VALUE] > stats[state.labels[target], VALUE]:
                target = rival_target
        count = _cut_patch(state, patch, groups, group, target)
        before = 0.0
        limits = np.empty(groups, np.int64)
        for rank in range(groups):
            before += measure(patch, rank)
            limits[rank] = capacity
        if priced and rng.random() < 0.7:
            trade_slots(patch, limits, rng)
        if kind < SHIFT_SHARE:
            patch.stats[0, X], patch.stats[0, Y] = points[target, 0], points[target, 1]
        elif kind < SHIFT_SHARE + RESEED_SHARE:
            for _ in range(1 + int(groups * rng.random() ** 2)):
                rank, site = below(rng, groups), below(rng, count)
                patch.stats[rank, X] = patch.points[site, 0]
                patch.stats[rank, Y] = patch.points[site, 1]
        else:
            nudge_centres(patch, groups, rng)

        costs, previous = np.empty((count, groups)), np.inf
        misplace = rng.random() < MISPLACE_SHARE
        for _ in range(1 if misplace else 1 + below(rng, 12)):
            fill_costs(patch, costs)
            if misplace:
                misplace_targets(costs, rng)
            value = seat_targets(patch, assign(costs, limits), groups)
            if value > previous * (1 - 1e-3):
                break
            previous = value
        descend(patch, groups)

        after = 0.0
        for rank in range(groups):
            after += patch.stats[rank, VALUE]
        if after <= before * (1 - temperature / groups * math.log(1 - rng.random())):
            improved |= _paste_patch(state, patch, groups)
    return improved
