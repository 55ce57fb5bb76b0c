"""Targets and grouping problems as the records that workers and the store are given."""

from dataclasses import asdict

from harness.clustering.problem import ClusterProblem
from harness.clustering.targets import Targets
from harness.frame import Frame
from harness.records import Record
from harness.task import Assets, Spec

#: The fields of ``ClusterProblem`` that are columns of the results as they are.
RULES = ("groups", "capacity", "max_radius", "objective", "drilling_price")


def targets_record(targets: Targets) -> Record:
    return {"points": targets.points, "names": targets.names, "frame": asdict(targets.frame)}


def targets_from(record: Record) -> Targets:
    return Targets(record["points"], tuple(record["names"]), Frame(**record["frame"]))


def rules_of(problem: ClusterProblem) -> Record:
    return {name: getattr(problem, name) for name in RULES}


def grouping_settings(problem: ClusterProblem) -> Record:
    return {"grouping": rules_of(problem) | {"manifold_prices": problem.manifold_prices}}


def grouping_from(spec: Spec, assets: Assets) -> ClusterProblem:
    return ClusterProblem(assets(spec.assets["targets"])["points"], **spec.settings["grouping"])
