"""The routing problems that a config describes."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from harness import values
from harness.clustering.readers import TargetOptions
from harness.config.settings import Config
from harness.errors import InputError
from harness.pathfinding.problem import PathProblem
from harness.pathfinding.readers.queries import Query, load_queries, locate, random_queries
from harness.pathfinding.regions import largest_region, nearest_cell
from harness.pathfinding.scenes import Scene, draws, read_scenes
from harness.pathfinding.stored import model_of, query_labels
from harness.pathfinding.terrain import Cell, Terrain
from harness.records import Record
from harness.sources import Source, file_source
from harness.spool import Spool
from harness.task import Case, Cases, Spec

log = logging.getLogger(__name__)

#: The paper's (1080, 540) and (10020, 9000), as fractions of its 10,800 m from the south-west.
PAPER_ENDS = ((1080 / 10800, 540 / 10800), (10020 / 10800, 9000 / 10800))


@dataclass(frozen=True, eq=False)
class _Queries:
    #: Start and goal as (n, 2, 2) cells, and the same in the file's coordinates.
    cells: np.ndarray
    points: np.ndarray
    sources: tuple[Source, ...]


def routing_cases(config: Config, spool: Spool) -> Cases:
    models = cost_models(config)
    scenes = read_scenes(config, spool)
    planned = [(scene, list(draws(scene, config)), _queries(scene, config)) for scene in scenes]

    def cases() -> Iterator[Case]:
        for scene, seabeds, queries in planned:
            sources = scene.sources + queries.sources
            for draw, model in product(seabeds, models):
                for number, (cells, points) in enumerate(
                    zip(queries.cells, queries.points, strict=True)
                ):
                    start, goal = cells.tolist()
                    settings = {"start": start, "goal": goal, "model": model} | draw.settings
                    labels = query_labels(number, points) | model | draw.labels
                    spec = Spec("pathfinding", settings, {"terrain": draw.asset})
                    yield Case(spec, labels, sources, draw.seed, draw.shown)

    return cases


def cost_models(config: Config) -> list[Record]:
    axes = {"neighbourhood": "neighbourhood", **{name: f"weights.{name}" for name in "abc"}}
    axes |= {"distance": "distance", "corner_cutting": "corner_cutting"}
    speck = Terrain([[0.0]])
    models = [model_of(PathProblem(speck, (0, 0), (0, 0), **model)) for model in config.grid(axes)]
    return list({repr(model): model for model in models}.values())


def require_free(scene: Scene, what: str, cell: Cell) -> Cell:
    if not scene.terrain.blocked[cell]:
        return cell
    terrain = scene.terrain
    x, y = terrain.frame.to_source(terrain.centres(cell))
    cause = f"obstacles={scene.sources[1].name} covers it"
    if scene.bare.blocked[cell]:
        cause = f"{scene.sources[0].name} has no data there, or a wall"
    hint = ""
    if not terrain.blocked.all():
        free = nearest_cell(terrain, ~terrain.blocked, tuple(terrain.centres(cell)))
        hint = " The nearest free cell is at [{:.10g},{:.10g}].".format(
            *terrain.frame.to_source(terrain.centres(free))
        )
    raise InputError(f"{what} is on a blocked cell, at [{x:.10g},{y:.10g}]: {cause}.{hint}")


def near_fraction(scene: Scene, fraction: tuple[float, float]) -> Cell:
    """The cell of the largest open region that is nearest to a place given as map fractions."""
    terrain = scene.terrain
    if terrain.blocked.all():
        raise InputError(f"Every cell of {scene} is blocked.")
    rows, cols = terrain.shape
    upward = terrain.transform[4] > 0
    row = (fraction[1] if upward else 1 - fraction[1]) * (rows - 1)
    point = terrain.centres((row, fraction[0] * (cols - 1)))
    return nearest_cell(terrain, largest_region(terrain), tuple(point))


def _queries(scene: Scene, config: Config) -> _Queries:
    terrain, chosen = scene.terrain, config["queries"]
    ends = [key for key in ("start", "goal") if config[key] is not None]
    sources: tuple[Source, ...] = ()
    if ends and chosen is not None:
        raise InputError("Give either start and goal, or queries, not both.")
    if len(ends) == 1:
        raise InputError(f"{ends[0]} needs the other end too: give start=[x,y] and goal=[x,y].")
    if ends:
        start, goal = (require_free(scene, key, locate(terrain, key, config[key])) for key in ends)
        queries = [Query(start, goal, "")]
    elif chosen is None:
        queries = [_paper_query(scene)]
    elif isinstance(chosen, str):
        queries = load_queries(Path(chosen).expanduser(), terrain, config.options(TargetOptions))
        sources = (file_source("queries", [Path(chosen)]),)
        for query in queries:
            require_free(scene, f"The start on {query.origin}", query.start)
            require_free(scene, f"The goal on {query.origin}", query.goal)
    else:
        seed = values.whole("query_seed", config["query_seed"], minimum=0)
        queries = random_queries(terrain, terrain.blocked, chosen, seed, config["min_distance"])
    cells = np.array([(query.start, query.goal) for query in queries])
    return _Queries(cells, terrain.frame.to_source(terrain.centres(cells)), sources)


def _paper_query(scene: Scene) -> Query:
    start, goal = (near_fraction(scene, end) for end in PAPER_ENDS)
    if not scene.is_synthetic:
        points = scene.terrain.frame.to_source(scene.terrain.centres([start, goal]))
        log.info(
            "No start and goal were given, so %s is crossed as the paper's map is: "
            "start=[%.10g,%.10g] goal=[%.10g,%.10g].",
            *(scene.sources[0].name, *points.ravel()),
        )
    return Query(start, goal, "")
