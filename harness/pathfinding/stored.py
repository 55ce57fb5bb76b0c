"""Terrains and routing problems as the records that workers and the store are given."""

import json
from dataclasses import asdict

from harness.arrays import Floats
from harness.frame import Frame
from harness.pathfinding.problem import PathProblem
from harness.pathfinding.terrain import Terrain, private_view
from harness.records import Record
from harness.task import Assets, Spec

#: The fields of ``PathProblem`` that make up its cost model.
MODEL = ("neighbourhood", "a", "b", "c", "distance", "corner_cutting")

#: The terrain last built, since trials come scene by scene and a large one takes time to check.
_latest: dict[str, Terrain] = {}


def terrain_record(terrain: Terrain) -> Record:
    return {
        "elevation": terrain.elevation,
        "blocked": terrain.blocked,
        "penalty": terrain.penalty if terrain.has_penalty else None,
        "cell_size": terrain.cell_size,
        "transform": terrain.transform,
        "frame": asdict(terrain.frame),
    }


def terrain_from(record: Record) -> Terrain:
    arguments: Record = record | {"frame": Frame(**record["frame"])}
    return Terrain(**arguments)


def model_of(problem: PathProblem) -> Record:
    return {name: getattr(problem, name) for name in MODEL}


def query_labels(number: int, points: Floats) -> Record:
    """``points`` are the centres of the start and goal cells."""
    names = ("start_x", "start_y", "goal_x", "goal_y")
    return {"query": number, **dict(zip(names, points.round(8).ravel().tolist(), strict=True))}


def routing_settings(problem: PathProblem) -> Record:
    return {"start": problem.start, "goal": problem.goal, "model": model_of(problem)}


def routing_from(spec: Spec, assets: Assets) -> PathProblem:
    settings, key = spec.settings, _terrain_key(spec)
    if key not in _latest:
        _latest.clear()
        _latest[key] = _terrain(spec, assets)
    terrain = private_view(_latest[key])
    return PathProblem(terrain, settings["start"], settings["goal"], **settings["model"])


def routing_key(spec: Spec) -> str:
    """Equal for problems with the same terrain and cost model."""
    return _terrain_key(spec) + json.dumps(spec.settings["model"])


def _terrain_key(spec: Spec) -> str:
    noise = spec.settings.get("noise")
    ends = [spec.settings["start"], spec.settings["goal"]] if noise and noise["relief"] else None
    return spec.assets["terrain"] + (json.dumps([noise, ends]) if noise else "")


def _terrain(spec: Spec, assets: Assets) -> Terrain:
    terrain, noise = terrain_from(assets(spec.assets["terrain"])), spec.settings.get("noise")
    if not noise:
        return terrain
    from harness.pathfinding.disturbance import disturb
    from harness.pathfinding.obstacles import apply_relief

    terrain = disturb(terrain, noise["size"], noise["length"], noise["seed"])
    terrain = apply_relief(terrain, noise["relief"])
    # The noise may steepen the very cell that a route must start on. That one stays open.
    blocked = terrain.blocked.copy()
    for end in ("start", "goal"):
        blocked[tuple(spec.settings[end])] = False
    return terrain.replace(blocked=blocked)
