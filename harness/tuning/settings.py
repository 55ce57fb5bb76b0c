"""The ``tune`` keys."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import yaml

from harness import values
from harness.config.keys import CONF
from harness.config.settings import Config
from harness.errors import InputError, unknown
from harness.task import Task

#: The columns that every task has, and that can be minimised or limited.
_SHARED_COLUMNS = ("gap", "runtime_s", "prepare_s", "peak_memory_mb")
SPLITS = ("instances", "queries", "seeds")
_LARGEST_SEED = 2**32 - 1


@dataclass(frozen=True)
class Goal:
    """Each number is a column's mean over the problems."""

    minimise: tuple[str, ...]
    at_most: Mapping[str, float]

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.minimise, *self.at_most]))

    def excess(self, means: Mapping[str, float]) -> float:
        """How far the limits are broken, each relative to itself. 0 if they all hold."""
        return sum(
            max(means[name] - limit, 0) / (abs(limit) or 1) for name, limit in self.at_most.items()
        )

    def __str__(self) -> str:
        limits = [
            f"gap <= {100 * limit:g}%" if name == "gap" else f"{name} <= {limit:g}"
            for name, limit in self.at_most.items()
        ]
        aim = f"least {' and '.join(self.minimise)}"
        return f"{aim} with {' and '.join(limits)}" if limits else aim


@dataclass(frozen=True)
class Settings:
    goal: Goal
    candidates: int
    split: str
    held_out: float
    seed: int


def asks_for_tuning(config: Config) -> bool:
    """Whether any ``tune`` key is set, which `harness run` would ignore."""
    return bool(config["tune"] != _defaults())


def settings_from(config: Config, task: Task[Any]) -> Settings:
    given = config["tune"]
    if not isinstance(given, dict):
        raise InputError("The tune keys are given one by one, as in tune.candidates=40.")
    for key in given.keys() - _defaults().keys():
        raise unknown("key", f"tune.{key}", (f"tune.{known}" for known in _defaults()))
    config = Config({"tune": _defaults() | given})
    share = values.number("tune.held_out", config["tune.held_out"], strict=True)
    if share >= 1:
        raise InputError(f"tune.held_out is a share, so it must be below 1, but is {share:g}.")
    seed = values.whole("tune.seed", config["tune.seed"], minimum=0)
    if seed > _LARGEST_SEED:
        raise InputError(f"tune.seed must be at most {_LARGEST_SEED}.")
    return Settings(
        goal=_goal(config, (*task.metric_columns, *_SHARED_COLUMNS)),
        candidates=values.whole("tune.candidates", config["tune.candidates"]),
        split=values.choice("tune.split", config["tune.split"], ("auto", *SPLITS)),
        held_out=share,
        seed=seed,
    )


def shown(column: str, value: float) -> str:
    if column == "gap":
        return f"{value:.3%}"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.5g}"


@cache
def _defaults() -> dict[str, Any]:
    return dict(yaml.safe_load((CONF / "tune.yaml").read_text())["tune"])


def _goal(config: Config, columns: tuple[str, ...]) -> Goal:
    minimise = config.axis("tune.minimise")
    if len(minimise) > 2:
        raise InputError("tune.minimise takes one column or two. Limit others with tune.at_most.")
    limits = config["tune.at_most"] or {}
    if not isinstance(limits, dict):
        raise InputError("A limit is given with its column, as in tune.at_most.gap=1%.")
    return Goal(
        tuple(values.choice("column in tune.minimise", name, columns) for name in minimise),
        {
            values.choice("column in tune.at_most", name, columns): _limit(name, limit)
            for name, limit in limits.items()
            if limit is not None
        },
    )


def _limit(column: str, limit: object) -> float:
    if column == "gap" and isinstance(limit, str) and limit.endswith("%"):
        with contextlib.suppress(ValueError):
            limit = float(limit[:-1]) / 100
    return values.number(f"tune.at_most.{column}", limit, minimum=None)
