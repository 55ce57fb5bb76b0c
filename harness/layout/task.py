"""Whole-field layout as the runner sees it."""

from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from harness.clustering import task as clustering
from harness.clustering.stored import grouping_from
from harness.config.settings import Config
from harness.layout.chain import design_field
from harness.layout.problem import Design, LayoutProblem
from harness.layout.scoring import judge_design
from harness.layout.topology import TopologyProblem
from harness.pathfinding import task as pathfinding
from harness.pathfinding.stored import routing_from, routing_key
from harness.spool import Spool
from harness.task import Assets, Cases, Spec, Task, Team
from harness.verdict import Verdict


class Layout(Task[LayoutProblem]):
    name = "layout"
    problem_type = LayoutProblem
    roles = MappingProxyType(
        {"clusterer": "clusterers", "pathfinder": "pathfinders", "topology": "topologies"}
    )
    default_plugins = MappingProxyType(
        {
            "clusterer": ("kmeans_ilp",),
            "pathfinder": ("tewa_star",),
            "topology": ("series", "plem", "tree"),
        }
    )
    key_groups = ("layout", "pathfinding", "clustering", "reading")
    instance_columns = ("targets", "terrain")
    label_columns = (
        *roles,
        *clustering.FIELD_COLUMNS,
        *pathfinding.SEABED_COLUMNS,
        *("fpso_x", "fpso_y", "pipeline_price", "plem_price"),
    )
    metric_columns = (
        *("drilling_cost", "manifold_cost", "plem_cost", "pipeline_cost", "cost"),
        *("pipeline_length_m", "wcss", "distance_sum_m", "max_radius_m", "largest_group"),
    )
    headline = ("cost", "pipeline_length_m")

    def cases(self, config: Config, spool: Spool) -> Cases:
        from harness.layout.cases import layout_cases

        return layout_cases(config, spool)

    def load(self, spec: Spec, assets: Assets) -> LayoutProblem:
        prices = spec.settings["pipeline_price"], spec.settings["plem_price"]
        return LayoutProblem(grouping_from(spec, assets), routing_from(spec, assets), *prices)

    def miniature(self, problem: LayoutProblem) -> LayoutProblem:
        routing = pathfinding.TASK.miniature(problem.routing)
        grouping = clustering.TASK.miniature(problem.grouping)
        reach = 5 * min(routing.cell_size) / np.abs(grouping.points).max()
        points = grouping.points * min(reach, 1) + routing.terrain.centres((5.5, 5.5))
        return replace(
            problem,
            grouping=replace(grouping, points=points),
            routing=replace(routing, goal=routing.start),
        )

    def groundwork(self, problem: LayoutProblem, role: str) -> Any:
        if role == "clusterer":
            return problem.grouping
        routing = pathfinding.TASK.groundwork(problem.routing, role)
        if role == "pathfinder":
            return routing
        return TopologyProblem((routing.start,), routing, _no_routes_yet)

    def groundwork_key(self, spec: Spec, role: str) -> str:
        return spec.key if role == "clusterer" else routing_key(spec)

    def solve(self, problem: LayoutProblem, team: Team) -> Design:
        return design_field(problem, team)

    def judge(self, problem: LayoutProblem, answer: Design) -> Verdict:
        return judge_design(problem, answer)


def _no_routes_yet(*_: object) -> float:
    raise RuntimeError("problem.cost cannot be used in prepare")


TASK = Layout()
