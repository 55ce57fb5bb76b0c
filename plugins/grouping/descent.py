"""Moves and swaps of single targets, judged by the true objective, until none gains."""

from typing import NamedTuple

from .compiling import part
from .groups import Floats, Ints
from .loss import Loss, loss_at, pull_at

#: The columns of ``Patch.stats``: centroid, gradient of the loss there, and loss plus price.
X, Y, SLOPE_X, SLOPE_Y, VALUE = range(5)
NOBODY = -1


class Patch(NamedTuple):
    """Some groups and their targets, numbered from 0. Only the first rows may be in use."""

    points: Floats
    #: ``seats[group, : sizes[group]]`` are the group's targets.
    seats: Ints
    sizes: Ints
    stats: Floats
    #: The last pass of the descent that changed each group.
    changed: Ints
    #: By size, up to the capacity.
    prices: Floats
    loss: Loss


@part
def measure(patch: Patch, group: int) -> float:
    """Bring the group's stats up to date, and return its value."""
    points, seats, stats, size = patch.points, patch.seats, patch.stats, patch.sizes[group]
    x = y = slope_x = slope_y = 0.0
    for seat in range(size):
        x += points[seats[group, seat], 0]
        y += points[seats[group, seat], 1]
    x, y, value = x / size, y / size, patch.prices[size]
    for seat in range(size):
        dx, dy = x - points[seats[group, seat], 0], y - points[seats[group, seat], 1]
        pull = pull_at(patch.loss, dx, dy)
        slope_x += pull * dx
        slope_y += pull * dy
        value += loss_at(patch.loss, dx, dy)
    stats[group, X], stats[group, Y], stats[group, VALUE] = x, y, value
    stats[group, SLOPE_X], stats[group, SLOPE_Y] = slope_x, slope_y
    return float(value)


@part
def _least_change(patch: Patch, group: int, leaving: int, joining: int) -> float:
    """A bound on the change in the group's value, from convexity. It is exact for the WCSS."""
    points, stats, loss, size = patch.points, patch.stats, patch.loss, patch.sizes[group]
    out_x = out_y = in_x = in_y = 0.0
    if leaving != NOBODY:
        out_x, out_y = points[leaving, 0] - stats[group, X], points[leaving, 1] - stats[group, Y]
    if joining != NOBODY:
        in_x, in_y = points[joining, 0] - stats[group, X], points[joining, 1] - stats[group, Y]
    new_size = size + (joining != NOBODY) - (leaving != NOBODY)
    dx, dy = (in_x - out_x) / new_size, (in_y - out_y) / new_size
    change = stats[group, SLOPE_X] * dx + stats[group, SLOPE_Y] * dy
    change += loss.quadratic * size * (dx * dx + dy * dy)
    if leaving != NOBODY:
        change -= loss_at(loss, out_x - dx, out_y - dy)
    if joining != NOBODY:
        change += loss_at(loss, in_x - dx, in_y - dy)
    return float(change + patch.prices[new_size] - patch.prices[size])


@part
def _try_move(patch: Patch, home: int, seat: int, other: int, place: int) -> bool:
    """Send a target to a place in another group, if that gains. Whoever sits there swaps."""
    seats, sizes = patch.seats, patch.sizes
    target = seats[home, seat]
    partner = seats[other, place] if place < sizes[other] else NOBODY
    before = patch.stats[home, VALUE] + patch.stats[other, VALUE]
    noise = 1e-11 * before + 1e-20
    least = _least_change(patch, home, target, partner)
    if least + _least_change(patch, other, partner, target) >= -noise:
        return False
    moved = 1 if partner == NOBODY else 0
    seats[home, seat] = seats[home, sizes[home] - 1] if moved else partner
    seats[other, place] = target
    sizes[home] -= moved
    sizes[other] += moved
    if measure(patch, home) + measure(patch, other) < before - noise:
        return True
    seats[home, seat], seats[other, place] = target, partner
    sizes[home] += moved
    sizes[other] -= moved
    measure(patch, home)
    measure(patch, other)
    return False


@part
def descend(patch: Patch, groups: int) -> None:
    """Improve the first ``groups`` groups, whose stats must be up to date."""
    points, sizes, stats, prices = patch.points, patch.sizes, patch.stats, patch.prices
    for group in range(groups):
        patch.changed[group] = 0
    # Limited, so that one descent among very large groups cannot outlast a time limit.
    for sweep in range(1, 20):
        improved = False
        for home in range(groups):
            for other in range(groups):
                if other == home or max(patch.changed[home], patch.changed[other]) < sweep - 1:
                    continue
                # Small groups' centroids follow a target, so they can attract it from further.
                reach = 1 + 3 / sizes[home] + 3 / sizes[other]
                for seat in range(sizes[home] - 1, -1, -1):
                    size, places = sizes[home], sizes[other]
                    x, y = points[patch.seats[home, seat], 0], points[patch.seats[home, seat], 1]
                    here = (x - stats[home, X]) ** 2 + (y - stats[home, Y]) ** 2
                    near = (x - stats[other, X]) ** 2 + (y - stats[other, Y]) ** 2 < reach * here
                    room = size > 1 and places + 1 < len(prices)
                    if not (near or (room and prices[size - 1] < prices[size])):
                        continue
                    # The free place first. Large groups try only some swaps on each sweep.
                    last = max(places - 64, 0) if near else places
                    for place in range(places if room else places - 1, last - 1, -1):
                        if _try_move(patch, home, seat, other, place):
                            patch.changed[home] = patch.changed[other] = sweep
                            improved = True
                            break
        if not improved:
            break
