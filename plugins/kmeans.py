"""K-means, as in section 4.1 of the paper."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from harness import ClusterProblem, Grouping, hookimpl

from .grouping.estimators import fit_labels
from .grouping.groups import Field
from .settings import require_count, require_option


@dataclass(frozen=True)
class KMeans:
    """Lloyd's K-means from scikit-learn. Ignores the capacity and the radius."""

    init: Literal["random", "k-means++"] = "random"
    starts: int = 1
    iterations: int = 100

    def __post_init__(self) -> None:
        require_option("init", self.init, ("random", "k-means++"))
        require_count("starts", self.starts)
        require_count("iterations", self.iterations)

    def cluster(self, problem: ClusterProblem, rng: np.random.Generator) -> Grouping:
        from sklearn import cluster

        estimator = cluster.KMeans(
            problem.groups, init=self.init, n_init=self.starts, max_iter=self.iterations
        )
        return Grouping(fit_labels(estimator, Field.of(problem).points, rng))


@hookimpl
def clusterers() -> dict[str, type]:
    return {"kmeans": KMeans}
