"""A plugin that takes no time, or a set time, so that what is left is the harness's own."""

import time
from dataclasses import dataclass

import numpy as np

from harness import ClusterProblem, Grouping, hookimpl


@dataclass(frozen=True)
class Trivial:
    cpu_seconds: float = 0.0

    def cluster(self, problem: ClusterProblem, rng: np.random.Generator) -> Grouping:
        until = time.process_time() + self.cpu_seconds
        while time.process_time() < until:
            pass
        return Grouping(np.arange(len(problem.points)) % problem.groups)


@hookimpl
def clusterers() -> dict[str, type]:
    return {"trivial": Trivial}
