"""The genetic algorithm's fitness, compiled."""

import numpy as np

from .compiling import kernel
from .groups import Floats

#: For each target too many, or empty group: about what passing a target on to the next group costs.
#: In units of a typical group's radius.
SIZE_PENALTY = 1.0
#: For each target out of reach, in units of the field's radius: more than such a target can save.
RADIUS_PENALTY = 4.0


@kernel
def evaluate(population: Floats, points: Floats, capacity: int, radius: float) -> Floats:
    """Each individual's sum of distances plus penalties, with targets at their nearest centre."""
    individuals, groups = population.shape[:2]
    scores = np.empty(individuals)
    labels = np.empty(len(points), np.int64)
    totals = np.empty((groups, 3))  # the sums of x and y, and the size
    for individual in range(individuals):
        score = 0.0
        totals.fill(0.0)
        for target in range(len(points)):
            x, y = points[target, 0], points[target, 1]
            nearest, least = 0, np.inf
            for group in range(groups):
                dx, dy = population[individual, group, 0] - x, population[individual, group, 1] - y
                if dx * dx + dy * dy < least:
                    nearest, least = group, dx * dx + dy * dy
            labels[target] = nearest
            totals[nearest, 0] += x
            totals[nearest, 1] += y
            totals[nearest, 2] += 1
        for group in range(groups):
            size = totals[group, 2]
            if size == 0 or size > capacity:
                score += SIZE_PENALTY / np.sqrt(groups) * max(size - capacity, 1.0)
        for target in range(len(points)):
            group = labels[target]
            dx = points[target, 0] - totals[group, 0] / totals[group, 2]
            dy = points[target, 1] - totals[group, 1] / totals[group, 2]
            distance = np.sqrt(dx * dx + dy * dy)
            score += distance + (RADIUS_PENALTY * distance / radius if distance > radius else 0.0)
        scores[individual] = score
    return scores
