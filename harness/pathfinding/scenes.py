"""Scenes: each terrain of a config with each obstacle layout on it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import values
from harness.config.keys import dotted
from harness.config.settings import Config
from harness.config.user_files import SUFFIXES, read_yaml
from harness.errors import InputError, unknown
from harness.pathfinding.obstacles import Layout, apply_relief, parse_layout, vector_layout
from harness.pathfinding.readers import (
    TerrainOptions,
    is_builtin_terrain,
    load_penalty,
    load_terrain,
)
from harness.pathfinding.stored import terrain_from, terrain_record
from harness.pathfinding.terrain import Terrain
from harness.records import Record, digest
from harness.sources import Source, file_hashes, file_source, input_source
from harness.spool import Spool


@dataclass(frozen=True, eq=False)
class Scene:
    #: The terrain before any obstacle, and with them all.
    bare: Terrain
    terrain: Terrain
    asset: str
    #: The asset without the obstacles that follow the relief, and the rules for those.
    fixed_asset: str
    relief_rules: list[Record]
    #: The terrain's, the layout's, then any penalty raster's.
    sources: tuple[Source, ...]

    @property
    def is_synthetic(self) -> bool:
        return _is_synthetic(self.sources[0].name) and not self.sources[0].files

    def __str__(self) -> str:
        return f"{self.sources[0].name} with obstacles={self.sources[1].name}"


@dataclass(frozen=True)
class Draw:
    """One seabed that a scene is solved on: the scene itself, or a disturbed copy."""

    asset: str
    settings: Record
    labels: Record
    seed: int | None = None
    shown: bool = True


def read_scenes(config: Config, spool: Spool) -> list[Scene]:
    options = config.options(TerrainOptions)
    layouts = {name: _layout(name, config) for name in config.names("obstacles") if name != "auto"}
    scenes = []
    for name in config.names("terrain"):
        asset, bare = _spooled(load_terrain(name, options), spool)
        source = input_source("terrain", name, is_builtin_terrain(name), asset, options)
        penalties: tuple[Source, ...] = ()
        if raster := config.name("penalty"):
            _, bare = _spooled(bare.replace(penalty=load_penalty(raster, bare)), spool)
            penalties = (file_source("penalty", [Path(raster)]),)
        automatic = "rectangles" if _is_synthetic(name) and not source.files else "none"
        for chosen in dict.fromkeys(
            automatic if n == "auto" else n for n in config.names("obstacles")
        ):
            layout, layout_source = layouts.get(chosen) or _layout(chosen, config)
            fixed_asset, fixed = _spooled(layout.apply_fixed(bare), spool)
            rules = layout.relief_rules(fixed)
            asset, terrain = (
                _spooled(apply_relief(fixed, rules), spool) if rules else (fixed_asset, fixed)
            )
            sources = (source, layout_source, *penalties)
            scenes.append(Scene(bare, terrain, asset, fixed_asset, rules, sources))
    return scenes


def draws(scene: Scene, config: Config) -> Iterator[Draw]:
    """The undisturbed scene is always among them, since the report measures the others by it."""
    sizes = list(dict.fromkeys(values.number("disturbance", v) for v in config.axis("disturbance")))
    length = values.number("correlation_length", config["correlation_length"])
    for size in sizes if 0 in sizes else [0.0, *sizes]:
        labels = {"disturbance": size, "correlation_length": length}
        if size == 0:
            yield Draw(scene.asset, {}, labels, shown=0 in sizes)
            continue
        for seed in values.seeds(config["seeds"]):
            noise = {"size": size, "length": length, "seed": seed, "relief": scene.relief_rules}
            yield Draw(scene.fixed_asset, {"noise": noise}, labels, seed)


def _is_synthetic(name: str) -> bool:
    return name.partition(":")[0] == "synthetic"


def _spooled(terrain: Terrain, spool: Spool) -> tuple[str, Terrain]:
    """The terrain's asset, and the terrain mapped from it so that this process holds no copy."""
    asset = spool.add(terrain_record(terrain))
    return asset, terrain_from(spool.load(asset))


def _layout(name: str, config: Config) -> tuple[Layout, Source]:
    named: Mapping[str, Any] = config["layouts"]
    if not isinstance(named, dict) or not isinstance(named.get(name) or {}, dict):
        raise InputError("layouts must hold named rules, as in layouts.NAME.RULE.method=slope.")
    path = Path(name).expanduser()
    if name in named:
        layout, rules = parse_layout(name, named[name] or {}), Config(named[name] or {})
        detail = {key: rules[key] for key in dotted(rules.values)}
        hashes = file_hashes(file.resolve() for file in layout.files)
        return layout, Source("obstacles", name, digest(list(hashes.values())), detail, hashes)
    if not path.exists():
        if path.suffix:
            raise InputError(f"obstacles: the file {name} does not exist.")
        raise unknown("obstacle layout", name, named)
    if path.suffix.lower() in SUFFIXES:
        layout = parse_layout(path.name, read_yaml(path))
        return layout, file_source("obstacles", [path, *layout.files])
    buffer = values.number("buffer", config["buffer"])
    source = file_source("obstacles", [path], detail={"buffer": buffer} if buffer else {})
    return vector_layout(path, buffer), source
