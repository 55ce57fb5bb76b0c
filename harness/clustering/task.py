"""Clustering as the runner sees it."""

from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from harness.clustering.problem import ILLUSTRATIVE_PRICES, ClusterProblem
from harness.clustering.scoring import judge_grouping
from harness.clustering.stored import (
    RULES,
    grouping_from,
    grouping_settings,
    rules_of,
    targets_record,
)
from harness.clustering.targets import Targets
from harness.config.settings import Config
from harness.records import digest
from harness.sources import Source, array_source
from harness.spool import Spool
from harness.task import Assets, Case, Cases, Spec, Task
from harness.verdict import Verdict

FIELD_COLUMNS = ("targets", *RULES, "manifold_prices")


class Clustering(Task[ClusterProblem]):
    name = "clustering"
    problem_type = ClusterProblem
    roles = MappingProxyType({"algorithm": "clusterers"})
    default_plugins = MappingProxyType(
        {"algorithm": ("kmeans", "bisecting_kmeans", "genetic", "kmeans_ilp")}
    )
    key_groups = ("clustering", "reading")
    instance_columns = ("targets",)
    label_columns = FIELD_COLUMNS
    metric_columns = (
        *("wcss", "distance_sum_m", "drilling_cost", "manifold_cost", "cost"),
        *("max_radius_m", "largest_group", "lower_bound"),
    )
    headline = ("wcss", "cost")

    def cases(self, config: Config, spool: Spool) -> Cases:
        from harness.clustering.cases import grouping_cases

        return grouping_cases(config, spool)

    def case_of(
        self, problem: ClusterProblem, name: str | None, spool: Spool, number: int = 0
    ) -> Case:
        names = tuple(str(place) for place in range(1, len(problem.points) + 1))
        asset = spool.add(targets_record(Targets(problem.points, names)))
        prices = problem.manifold_prices
        priced = {None: "none", ILLUSTRATIVE_PRICES: "illustrative"}.get(prices)
        sources = (
            array_source("targets", name, asset),
            Source("manifold_prices", priced or f"prices-{digest(prices)[:6]}", digest(prices)),
        )
        spec = Spec(self.name, grouping_settings(problem), {"targets": asset})
        return Case(spec, rules_of(problem), sources)

    def load(self, spec: Spec, assets: Assets) -> ClusterProblem:
        return grouping_from(spec, assets)

    def miniature(self, problem: ClusterProblem) -> ClusterProblem:
        groups = min(problem.groups, 4)
        turns = np.arange(groups * min(problem.capacity or 3, 3))
        spiral = np.column_stack([np.cos(2.4 * turns), np.sin(2.4 * turns)])
        size = min(problem.max_radius or np.inf, 2000) / 2
        points = spiral * size * np.sqrt((turns[:, None] + 1) / len(turns))
        return replace(problem, points=points, groups=groups)

    def groundwork(self, problem: ClusterProblem, role: str) -> ClusterProblem:
        return problem

    def judge(self, problem: ClusterProblem, answer: Any) -> Verdict:
        return judge_grouping(problem, answer)


TASK = Clustering()
