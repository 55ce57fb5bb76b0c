"""The whole-field problems that a config describes."""

import logging
from dataclasses import replace
from itertools import product

import numpy as np

from harness import values
from harness.arrays import Floats
from harness.clustering.cases import Field, grouping_problems, read_fields
from harness.clustering.readers import TargetOptions
from harness.clustering.stored import grouping_settings, rules_of, targets_record
from harness.clustering.targets import Targets
from harness.config.settings import Config
from harness.errors import InputError
from harness.pathfinding.cases import PAPER_ENDS, cost_models, require_free
from harness.pathfinding.readers.queries import locate
from harness.pathfinding.regions import largest_region, nearest_cell
from harness.pathfinding.scenes import Scene, draws, read_scenes
from harness.pathfinding.terrain import Cell
from harness.spool import Spool
from harness.task import Case, Cases, Spec

log = logging.getLogger(__name__)

#: The side of the square on which the built-in targets lie.
_SYNTHETIC_SIDE_M = 10_800.0
_MOST_NAMED = 5


def layout_cases(config: Config, spool: Spool) -> Cases:
    prices = {key: values.number(key, config[key]) for key in ("pipeline_price", "plem_price")}
    options = config.options(TargetOptions, crs=config["targets_crs"] or config["crs"])
    models, fields = cost_models(config), list(read_fields(config, options))
    cases = []
    for scene, field in product(read_scenes(config, spool), fields):
        placed, fpso = _placed(field, scene, config), _fpso(field, scene, config)
        x, y = scene.terrain.frame.to_source(scene.terrain.centres(fpso)).round(8).tolist()
        targets = spool.add(targets_record(placed.targets))
        groupings = list(grouping_problems(placed, config))
        for draw, model, grouping in product(draws(scene, config), models, groupings):
            routing = {"start": fpso, "goal": fpso, "model": model} | draw.settings
            settings = routing | grouping_settings(grouping) | prices
            labels = rules_of(grouping) | model | draw.labels | prices | {"fpso_x": x, "fpso_y": y}
            spec = Spec("layout", settings, {"terrain": draw.asset, "targets": targets})
            cases.append(Case(spec, labels, placed.sources + scene.sources, draw.seed, draw.shown))
    return lambda: iter(cases)


def _placed(field: Field, scene: Scene, config: Config) -> Field:
    """The field in the terrain's metres."""
    targets, terrain, source = field.targets, scene.terrain, field.sources[0]
    own = targets.frame
    if _is_generated(field):
        points = _on_map(targets.points, scene, config)
        if config["field_centre"] is not None:
            source = replace(
                source, detail={**source.detail, "field_centre": config["field_centre"]}
            )
    elif own.source_crs and not terrain.frame.source_crs and own.projected_crs:
        raise InputError(
            f"{source.name} is in degrees or a distorted projection, but {scene.sources[0].name} "
            "has no CRS to line it up with. Set crs to the terrain's."
        )
    elif own.unit != 1 and not own.source_crs and not terrain.frame.projected_crs:
        points = targets.points  # its header gave a unit, so these are metres already
    else:
        points = terrain.frame.from_crs(own.to_source(targets.points), own.source_crs)
    outside = ~terrain.contains(terrain.cells_at(points))
    if outside.any():
        names = [name for name, off in zip(targets.names, outside, strict=True) if off]
        listed = ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
        advice = (
            "Move field_centre."
            if _is_generated(field)
            else ("If they are in another CRS than the terrain, set targets_crs.")
        )
        raise InputError(
            f"{len(names)} of the {len(points)} targets of {source.name} lie outside "
            f"{scene.sources[0].name}: {listed}. {advice}"
        )
    return Field(
        Targets(points, targets.names, terrain.frame), field.prices, (source, field.sources[1])
    )


def _fpso(field: Field, scene: Scene, config: Config) -> Cell:
    terrain = scene.terrain
    if config["fpso"] is not None:
        return require_free(scene, "fpso", locate(terrain, "fpso", config["fpso"]))
    if not _is_generated(field):
        raise InputError("task=layout needs fpso=[x,y], in the terrain file's own coordinates.")
    if terrain.blocked.all():
        raise InputError(f"Every cell of {scene} is blocked.")
    wanted = _on_map(np.array(PAPER_ENDS[1]) * _SYNTHETIC_SIDE_M, scene, config)
    return nearest_cell(terrain, largest_region(terrain), tuple(wanted))


def _is_generated(field: Field) -> bool:
    return "folder" not in field.sources[0].detail


def _on_map(points: Floats, scene: Scene, config: Config) -> Floats:
    """Points of the built-in field, centred on this terrain and shrunk if they would not fit."""
    terrain = scene.terrain
    last = np.array(terrain.shape) - 1
    centre = terrain.centres(last / 2)
    if config["field_centre"] is not None:
        centre = terrain.centres(locate(terrain, "field_centre", config["field_centre"]))
    scale = min(1.0, float((last * terrain.cell_size[::-1]).min()) / _SYNTHETIC_SIDE_M)
    if scale < 1:
        log.info(
            "The synthetic field is shrunk to %.0f%% to fit %s.", 100 * scale, scene.sources[0].name
        )
    return np.asarray(points * scale + (centre - _SYNTHETIC_SIDE_M / 2 * scale))
