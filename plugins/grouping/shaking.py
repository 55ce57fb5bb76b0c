"""Ways to upset a patch of groups, and Lloyd's method under size limits to settle it again."""

import numpy as np

from .compiling import part
from .descent import Patch, X, Y, measure
from .groups import Floats, Ints
from .loss import PENALTY, loss_at


@part
def below(rng: np.random.Generator, limit: int) -> int:
    """``rng.integers(limit)``, which takes seconds to compile."""
    return int(rng.random() * limit)


@part
def nudge_centres(patch: Patch, groups: int, rng: np.random.Generator) -> None:
    """Move each centre towards or away from one of its targets, taken at random."""
    strength = 2 * rng.random()
    for group in range(groups):
        target = patch.seats[group, below(rng, patch.sizes[group])]
        step = strength * (2 * rng.random() - 1)
        for axis in range(2):
            patch.stats[group, axis] += step * (
                patch.points[target, axis] - patch.stats[group, axis]
            )


@part
def trade_slots(patch: Patch, limits: Ints, rng: np.random.Generator) -> None:
    """Hold each group to the manifold that it has, after moving slots between a few of them."""
    prices, groups = patch.prices, len(limits)
    capacity = len(prices) - 1
    for group in range(groups):
        limits[group] = patch.sizes[group]
    for _ in range(below(rng, 3)):
        giver, taker = below(rng, groups), below(rng, groups)
        most = min(limits[giver] - 1, capacity - limits[taker])
        slots = min(most, 1 + below(rng, most))
        limits[giver] -= slots
        limits[taker] += slots
    for group in range(groups):
        while limits[group] < capacity and prices[limits[group] + 1] <= prices[limits[group]]:
            limits[group] += 1


@part
def fill_costs(patch: Patch, costs: Floats) -> None:
    points, stats = patch.points, patch.stats
    for target in range(costs.shape[0]):
        for group in range(costs.shape[1]):
            dx, dy = points[target, 0] - stats[group, X], points[target, 1] - stats[group, Y]
            costs[target, group] = loss_at(patch.loss, dx, dy)


@part
def misplace_targets(costs: Floats, rng: np.random.Generator) -> None:
    """Make a few targets want a random group. That reaches what Lloyd's method cannot."""
    targets, groups = costs.shape
    for _ in range(2 + below(rng, 8)):
        target, wanted = below(rng, targets), below(rng, groups)
        for group in range(groups):
            costs[target, group] = 0.0 if group == wanted else PENALTY


@part
def seat_targets(patch: Patch, labels: Ints, groups: int) -> float:
    """Seat the targets as labelled, leaving no group empty, and return the total value."""
    seats, sizes = patch.seats, patch.sizes
    for group in range(groups):
        sizes[group] = 0
    for target in range(len(labels)):
        seats[labels[target], sizes[labels[target]]] = target
        sizes[labels[target]] += 1
    donor = 0
    for group in range(groups):
        if sizes[group] == 0:
            while sizes[donor] < 2:
                donor += 1
            sizes[donor] -= 1
            seats[group, 0], sizes[group] = seats[donor, sizes[donor]], 1
    total = 0.0
    for group in range(groups):
        total += measure(patch, group)
    return total
