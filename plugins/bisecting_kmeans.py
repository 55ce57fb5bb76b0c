"""Bisecting K-means, as in section 4.2 of the paper."""

from dataclasses import dataclass

import numpy as np

from harness import ClusterProblem, Grouping, hookimpl

from .grouping.estimators import fit_labels
from .grouping.groups import Field
from .settings import require_count


@dataclass(frozen=True)
class BisectingKMeans:
    """Split the group of largest SSE by 2-means, over and over. Ignores the limits."""

    #: Tries of each split, of which the best is kept.
    starts: int = 1
    iterations: int = 100

    def __post_init__(self) -> None:
        require_count("starts", self.starts)
        require_count("iterations", self.iterations)

    def cluster(self, problem: ClusterProblem, rng: np.random.Generator) -> Grouping:
        from sklearn import cluster

        estimator = cluster.BisectingKMeans(
            problem.groups,
            n_init=self.starts,
            max_iter=self.iterations,
            bisecting_strategy="biggest_inertia",
        )
        return Grouping(fit_labels(estimator, Field.of(problem).points, rng))


@hookimpl
def clusterers() -> dict[str, type]:
    return {"bisecting_kmeans": BisectingKMeans}
