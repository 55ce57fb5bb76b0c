"""A compiled iterated local search."""

from dataclasses import dataclass

import numpy as np

from harness import ClusterProblem, Grouping, hookimpl

from .settings import require_count, require_seconds


@dataclass(frozen=True)
class LocalSearch:
    """Iterated local search that honours the capacity, the radius and either objective."""

    #: Seconds. Small fields stop sooner.
    time_limit: float = 1.0
    #: If set, this budget replaces the clock, and a seed always gives the same answer.
    iterations: int | None = None

    def __post_init__(self) -> None:
        require_seconds("time_limit", self.time_limit)
        if self.iterations is not None:
            require_count("iterations", self.iterations)

    def cluster(self, problem: ClusterProblem, rng: np.random.Generator) -> Grouping:
        from .grouping.iterated_search import IteratedSearch

        search = IteratedSearch(problem, rng)
        if self.iterations is None:
            return Grouping(search.run(seconds=self.time_limit))
        return Grouping(search.run(iterations=self.iterations))


@hookimpl
def clusterers() -> dict[str, type]:
    return {"local_search": LocalSearch}
