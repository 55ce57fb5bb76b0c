"""The grouping problems that a config describes."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from harness.clustering.problem import ClusterProblem, Prices
from harness.clustering.readers import TargetOptions, is_builtin_targets, load_prices, load_targets
from harness.clustering.stored import RULES, grouping_settings, rules_of, targets_record
from harness.clustering.targets import Targets
from harness.config.settings import Config
from harness.errors import InputError
from harness.records import digest, dump
from harness.sources import Source, file_source, input_source
from harness.spool import Spool
from harness.task import Case, Cases, Spec

log = logging.getLogger(__name__)

#: The paper's rule for the number of groups.
_TARGETS_PER_GROUP = 8


@dataclass(frozen=True, eq=False)
class Field:
    targets: Targets
    prices: Prices | None
    #: The targets', then the prices'.
    sources: tuple[Source, Source]


def grouping_cases(config: Config, spool: Spool) -> Cases:
    cases = []
    for field in read_fields(config, config.options(TargetOptions)):
        assets = {"targets": spool.add(targets_record(field.targets))}
        for problem in grouping_problems(field, config):
            spec = Spec("clustering", grouping_settings(problem), assets)
            cases.append(Case(spec, rules_of(problem), field.sources))
    return lambda: iter(cases)


def read_fields(config: Config, options: TargetOptions) -> Iterator[Field]:
    name = config.name("manifold_prices") or "none"
    prices = load_prices(name, options)
    priced = Source("manifold_prices", name, digest(prices))
    if Path(name).expanduser().is_file():
        priced = file_source("manifold_prices", [Path(name)], version=digest(prices))
    for name in config.names("targets"):
        targets = load_targets(name, options)
        content = digest(dump(targets_record(targets)))
        source = input_source("targets", name, is_builtin_targets(name), content, options)
        yield Field(targets, prices, (source, priced))


def grouping_problems(field: Field, config: Config) -> Iterator[ClusterProblem]:
    points, seen = field.targets.points, set()
    for rules in config.grid({name: name for name in RULES}):
        if rules["groups"] == "auto":
            rules["groups"] = math.ceil(len(points) / _TARGETS_PER_GROUP)
        rules |= {key: None for key in ("capacity", "max_radius") if rules[key] in ("none", "None")}
        try:
            problem = ClusterProblem(points, **rules, manifold_prices=field.prices)
        except InputError as error:
            several = len(config.names("targets")) > 1
            raise InputError(f"{field.sources[0].name}: " * several + str(error)) from None
        slots = max(field.prices)[0] if field.prices else math.inf
        if min(problem.capacity or math.inf, len(points) - problem.groups + 1) > slots:
            log.info(
                "The largest manifold has %d slots, so a larger group is priced as several.", slots
            )
        if (key := repr(rules_of(problem))) not in seen:
            seen.add(key)
            yield problem
