"""Pathfinding as the runner sees it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any

import numpy as np

from harness.config.settings import Config
from harness.pathfinding.problem import PathProblem
from harness.pathfinding.scoring import judge_route
from harness.pathfinding.stored import (
    MODEL,
    model_of,
    query_labels,
    routing_from,
    routing_key,
    routing_settings,
    terrain_record,
)
from harness.pathfinding.terrain import Cell, Terrain
from harness.records import Record
from harness.sources import Source, array_source
from harness.spool import Spool
from harness.task import Assets, Case, Cases, Spec, Task, Team
from harness.verdict import Verdict

SEABED_COLUMNS = ("terrain", "obstacles", "penalty", *MODEL, "disturbance", "correlation_length")


@dataclass(frozen=True, eq=False)
class _TracedProblem(PathProblem):
    """Notes the cells whose neighbours are asked for, which traces a plain-Python search."""

    visited: set[Cell] = field(default_factory=set, kw_only=True)

    def neighbours(self, cell: Cell) -> Iterator[tuple[Cell, float]]:
        self.visited.add((int(cell[0]), int(cell[1])))
        return super().neighbours(cell)


class Pathfinding(Task[PathProblem]):
    name = "pathfinding"
    problem_type = PathProblem
    roles = MappingProxyType({"algorithm": "pathfinders"})
    default_plugins = MappingProxyType({"algorithm": ("dijkstra", "tbfs", "astar", "tewa_star")})
    default_reference = "dijkstra"
    key_groups = ("pathfinding", "queries", "reading")
    instance_columns = ("terrain",)
    label_columns = (*SEABED_COLUMNS, "query", "start_x", "start_y", "goal_x", "goal_y")
    metric_columns = (
        *("cost", "length_m", "length_2d_m", "nodes_expanded", "nodes_generated"),
        *("turning_deg", "max_slope_deg"),
    )
    headline = ("cost", "length_m", "nodes_expanded")

    def cases(self, config: Config, spool: Spool) -> Cases:
        from harness.pathfinding.cases import routing_cases

        return routing_cases(config, spool)

    def case_of(
        self, problem: PathProblem, name: str | None, spool: Spool, number: int = 0
    ) -> Case:
        terrain = problem.terrain
        asset = spool.add(terrain_record(terrain))
        points = terrain.frame.to_source(terrain.centres([problem.start, problem.goal]))
        labels = query_labels(number, points) | model_of(problem) | {"disturbance": 0.0}
        sources = (array_source("terrain", name, asset), Source("obstacles", "none"))
        return Case(Spec(self.name, routing_settings(problem), {"terrain": asset}), labels, sources)

    def load(self, spec: Spec, assets: Assets) -> PathProblem:
        return routing_from(spec, assets)

    def miniature(self, problem: PathProblem) -> PathProblem:
        rows, cols = np.indices((12, 12))
        width, _ = problem.cell_size
        penalty = (rows + cols) % 3 / 4 if problem.terrain.has_penalty else None
        heights = np.sin(rows / 2 + cols / 3) * width / 8 - 1000
        terrain = Terrain(heights, problem.cell_size, penalty=penalty)
        return PathProblem(terrain, (1, 1), (10, 9), **model_of(problem))

    def groundwork(self, problem: PathProblem, role: str) -> PathProblem:
        # The same placeholder for every query, so that no search can be done ahead of the clock.
        cell = divmod(int(problem.blocked.argmin()), problem.terrain.shape[1])
        return replace(problem, start=cell, goal=cell)

    def groundwork_key(self, spec: Spec, role: str) -> str:
        return routing_key(spec)

    def judge(self, problem: PathProblem, answer: Any) -> Verdict:
        return judge_route(problem, answer)

    def trace(self, problem: PathProblem, team: Team) -> Record:
        traced = replace(_TracedProblem(**vars(problem)), trace=True)
        expanded = team.call("algorithm", traced).expanded
        if expanded is None and traced.visited:
            expanded = np.zeros(problem.terrain.shape, dtype=bool)
            expanded[*np.array(list(traced.visited)).T] = True
        if np.shape(expanded) != problem.terrain.shape:
            return {}
        return {"expanded": np.asarray(expanded, dtype=bool)}


TASK = Pathfinding()
