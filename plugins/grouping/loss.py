"""Either objective and the radius limit, as one convex loss of a target's distance."""

import math
from typing import NamedTuple

import numpy as np

from harness import ClusterProblem

from .compiling import part
from .groups import Field, Floats

#: The loss for each unit beyond the radius. No saving makes up for an excess above rounding.
PENALTY = 1e10


class Loss(NamedTuple):
    quadratic: float
    linear: float
    radius: float

    @classmethod
    def with_prices(cls, problem: ClusterProblem, site: Field) -> tuple["Loss", Floats]:
        """The loss and each size's manifold price, scaled so that a group costs about 1."""
        if problem.objective == "wcss":
            return cls(1.0, 0.0, site.radius), np.zeros(site.capacity + 1)
        prices = problem.group_prices[: site.capacity + 1]
        drilling = problem.drilling_price * site.unit
        scale = max(drilling, float(prices[1]), 1e-3 * float(prices.max())) or 1.0
        return cls(0.0, drilling / scale, site.radius), prices / scale

    def of(self, distances: Floats) -> Floats:
        excess = np.maximum(distances - self.radius, 0)
        return self.quadratic * distances**2 + self.linear * distances + PENALTY * excess


@part
def loss_at(loss: Loss, dx: float, dy: float) -> float:
    square = dx * dx + dy * dy
    if loss.linear == 0 and square <= loss.radius * loss.radius:
        return loss.quadratic * square
    distance = math.sqrt(square)
    excess = distance - loss.radius if distance > loss.radius else 0.0
    return loss.quadratic * square + loss.linear * distance + PENALTY * excess


@part
def pull_at(loss: Loss, dx: float, dy: float) -> float:
    """The gradient of the loss is this times (dx, dy)."""
    square = dx * dx + dy * dy
    slope = loss.linear + (PENALTY if square > loss.radius * loss.radius else 0.0)
    return 2 * loss.quadratic + (slope / math.sqrt(square) if slope > 0 and square > 0 else 0.0)
