"""What a clusterer is given and what it returns."""

from dataclasses import KW_ONLY, dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harness import values
from harness.arrays import Floats, frozen
from harness.errors import InputError

OBJECTIVES = ("wcss", "cost")

#: (slots, price) for each kind of manifold on offer.
Prices = tuple[tuple[int, float], ...]

#: In CNY. Made up: the paper's table is not available.
ILLUSTRATIVE_PRICES: Prices = ((2, 120e6), (4, 150e6), (6, 175e6), (8, 200e6), (10, 220e6))


@dataclass(frozen=True, eq=False)
class Grouping:
    """One label from 0 to ``groups - 1`` for each target, with every label used."""

    labels: ArrayLike
    #: A proven limit below which no feasible grouping's ``problem.objective`` lies.
    lower_bound: float | None = None


@dataclass(frozen=True, eq=False)
class ClusterProblem:
    """Split (n, 2) points in metres into exactly ``groups`` groups, each served from its centroid.

    Feasible: no group above ``capacity`` and no point beyond ``max_radius``. None means no limit.
    """

    points: Floats = field(repr=False)
    groups: int
    _: KW_ONLY
    capacity: int | None = 10
    max_radius: float | None = None
    objective: str = "wcss"
    drilling_price: float = 50_000.0
    manifold_prices: Prices | None = ILLUSTRATIVE_PRICES
    #: What the plugin's ``prepare`` returned for this problem.
    prepared: Any = field(default=None, repr=False)

    def __post_init__(self) -> None:
        capacity, radius = self.capacity, self.max_radius
        vars(self).update(
            points=_points(self.points),
            groups=values.whole("groups", self.groups),
            capacity=None if capacity is None else values.whole("capacity", capacity),
            max_radius=None if radius is None else values.number("max_radius", radius, strict=True),
            objective=values.choice("objective", self.objective, OBJECTIVES),
            drilling_price=values.number("drilling_price", self.drilling_price),
            manifold_prices=_prices(self.manifold_prices),
        )
        targets = len(self.points)
        if self.groups > targets:
            raise InputError(f"There are more groups ({self.groups}) than targets ({targets}).")
        if self.capacity is not None and self.groups * self.capacity < targets:
            raise InputError(
                f"There are more targets ({targets}) than slots ({self.groups} groups x capacity "
                f"{self.capacity}). Raise groups or capacity, or set capacity=null."
            )

    @property
    def group_prices(self) -> Floats:
        """``group_prices[size]`` is what the manifold of a group of that size costs, up to n."""
        return _group_prices(self.manifold_prices, len(self.points)).view()


def manifolds_for(size: int, prices: Prices) -> list[tuple[int, float]]:
    """What a group buys: the cheapest manifold that fits or, if none does, the cheapest set."""
    fitting = [offer for offer in prices if offer[0] >= size]
    if fitting:
        return [min(fitting, key=lambda offer: offer[1])]
    covering = _covering_prices(prices, size)
    bought = []
    while size > 0:
        bought.append(min(prices, key=lambda offer: offer[1] + covering[max(size - offer[0], 0)]))
        size -= bought[-1][0]
    return bought


@lru_cache(maxsize=16)
def _group_prices(prices: Prices | None, largest: int) -> Floats:
    if not prices:
        return frozen(np.zeros(largest + 1), np.float64)
    table = _covering_prices(prices, largest)
    for size in range(1, min(max(prices)[0], largest) + 1):
        table[size] = manifolds_for(size, prices)[0][1]
    return frozen(table, np.float64)


def _covering_prices(prices: Prices, largest: int) -> list[float]:
    """For each size, the least that any set of manifolds with that many slots costs."""
    table = [0.0]
    for size in range(1, largest + 1):
        table.append(min(price + table[max(size - slots, 0)] for slots, price in prices))
    return table


def _points(points: ArrayLike) -> Floats:
    try:
        array = frozen(points, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"points must be an array of numbers: {error}") from None
    if array.ndim != 2 or array.shape[1] != 2 or len(array) == 0:
        raise InputError(f"points must have shape (n, 2) with n >= 1, not {array.shape}.")
    if not np.isfinite(array).all():
        first = int(np.isfinite(array).all(axis=1).argmin())
        raise InputError(f"Point {first} has no finite position.")
    return array


def _prices(prices: Any) -> Prices | None:
    if prices is None:
        return None
    try:
        pairs = prices.items() if isinstance(prices, dict) else prices
        offers = [(slots, price) for slots, price in pairs]
    except (TypeError, ValueError):
        raise InputError("manifold_prices must be (slots, price) pairs, or None.") from None
    checked = {
        (values.whole("A manifold's slots", slots), values.number("A manifold's price", price))
        for slots, price in offers
    }
    return tuple(sorted(checked)) or None
