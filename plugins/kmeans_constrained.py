"""The k-means-constrained library, as a peer to measure against."""

from dataclasses import dataclass

import numpy as np

from harness import ClusterProblem, Grouping, Unsupported, hookimpl

from .grouping.groups import Field
from .settings import require_count

#: The library rounds 1000 x distance to 32 bits. Targets scaled to lie this far from the middle
#: at most get all the precision there is, and cannot overflow.
REACH = 1e5


@dataclass(frozen=True)
class KMeansConstrained:
    """K-means with a minimum-cost flow under the capacity (peer). Ignores the radius."""

    #: Both defaults are the library's own.
    starts: int = 10
    iterations: int = 300

    def __post_init__(self) -> None:
        require_count("starts", self.starts)
        require_count("iterations", self.iterations)

    def cluster(self, problem: ClusterProblem, rng: np.random.Generator) -> Grouping:
        try:
            import k_means_constrained
        except ImportError as error:
            raise Unsupported(
                f"needs k-means-constrained ({error}): pip install 'subsea-harness[peers]'"
            ) from None

        site = Field.of(problem)
        estimator = k_means_constrained.KMeansConstrained(
            site.groups,
            size_min=1,
            size_max=site.capacity,
            n_init=self.starts,
            max_iter=self.iterations,
            random_state=int(rng.integers(2**31)),
        )
        scale = REACH / (np.abs(site.points).max() or 1.0)
        return Grouping(estimator.fit(site.points * scale).labels_)


@hookimpl
def clusterers() -> dict[str, type]:
    return {"kmeans_constrained": KMeansConstrained}
