"""Which plugins are tuned, and over what."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from harness.config.keys import known_keys
from harness.config.settings import Config
from harness.errors import InputError
from harness.registry.discovery import Registry
from harness.registry.parameters import REQUIRED, plain
from harness.registry.plugin import Configured, Plugin
from harness.study.contenders import configured_line_ups
from harness.task import Task
from harness.tuning.dimensions import Dimension, choices_from, declared, range_from

_READERS: dict[str, Callable[..., Dimension]] = {"ranges": range_from, "choices": choices_from}
_HYDRA_WORDS = ("null", "true", "false", "inf", "nan")


class Knob(NamedTuple):
    """A parameter of a plugin."""

    plugin: str
    field: str

    def __str__(self) -> str:
        return f"params.{self.plugin}.{self.field}"


#: A value for each knob that is searched. Empty for the defaults.
Setting = Mapping[Knob, Any]


@dataclass(frozen=True)
class Space:
    #: By role, with the parameters that the config fixes.
    defaults: Mapping[str, Configured]
    dimensions: Mapping[Knob, Dimension]

    @property
    def ranges(self) -> str:
        """What is searched, in words."""
        return "; ".join(f"{knob.field} {values}" for knob, values in self.dimensions.items())

    def line_up(self, setting: Setting) -> dict[str, Configured]:
        """Raises ``InputError`` for a setting that a plugin refuses."""
        line_up = {}
        for role, default in self.defaults.items():
            own = {
                k.field: value for k, value in setting.items() if k.plugin == default.plugin.name
            }
            line_up[role] = default.plugin.configure({**default.chosen, **own})
        return line_up

    def overrides(self, setting: Setting) -> list[str]:
        """The words that make `harness run` use a setting, with what was fixed beside it."""
        words = []
        for role, chosen in self.line_up(setting).items():
            name = chosen.plugin.name
            words.append(f"{role}={name}")
            words += [f"{Knob(name, k)}={_literal(v)}" for k, v in plain(chosen.chosen).items()]
        return words


def space_from(
    config: Config, task: Task[Any], registry: Registry, typed: Collection[str]
) -> Space:
    """``typed`` are the keys of the command line, which beat an experiment's."""
    given = {knob: (key, dimension) for knob, key, dimension in _given(config, registry)}
    defaults = _only_line_up(config, task, registry)
    dimensions: dict[Knob, Dimension] = {}
    for role, default in defaults.items():
        name = default.plugin.name
        for field, parameter in default.plugin.parameters.items():
            knob, fixed = Knob(name, field), field in default.chosen
            if knob in given:
                key, dimension = given.pop(knob)
                fixed &= parameter.default is not REQUIRED  # then the value stands in for a default
                if fixed and (key in typed) == (str(knob) in typed):
                    raise InputError(
                        f"{knob} fixes what {key} would search. Leave out one of them."
                    )
                if not fixed or key in typed:
                    dimensions[knob] = dimension
            # A role that the user left to its default plugin is a part of the problem.
            elif not fixed and config[role] is not None and (found := declared(name, parameter)):
                dimensions[knob] = found
    for knob, (key, _) in given.items():
        raise InputError(f"{key} is for {knob.plugin}, which is not being tuned.")
    if not dimensions:
        raise _nothing_to_search([default.plugin for default in defaults.values()])
    return Space(defaults, dimensions)


def _only_line_up(config: Config, task: Task[Any], registry: Registry) -> dict[str, Configured]:
    for role in task.roles:
        names = task.default_plugins[role] if config[role] is None else config.names(role)
        if len(names) > 1:
            raise InputError(f"harness tune takes one {role}: name it, as in {role}={names[-1]}.")
    first, *others = configured_line_ups(task, config, registry)
    if others:
        raise InputError(
            "harness tune takes one value for each params key. "
            "To search a list of values, give it as tune.choices.<algorithm>.<field>=[A,B]."
        )
    return first


def _given(config: Config, registry: Registry) -> Iterator[tuple[Knob, str, Dimension]]:
    """The dimensions that the config gives, each with its key."""
    seen = set()
    for group, read in _READERS.items():
        by_plugin = config["tune"].get(group) or {}
        form = f"tune.{group}.<algorithm>.<field>=[...]"
        if not isinstance(by_plugin, dict):
            raise InputError(f"tune.{group} is given as {form}.")
        for name, fields in by_plugin.items():
            _refuse_the_problem(f"tune.{group}", name)
            if not isinstance(fields, dict):
                raise InputError(f"tune.{group}.{name} lacks a part. It is given as {form}.")
            plugin = registry.get(name)
            for field, value in fields.items():
                knob, key = Knob(name, field), f"tune.{group}.{name}.{field}"
                if field not in plugin.parameters:
                    _refuse_the_problem(f"tune.{group}.{name}", field)
                if value is not None:
                    if knob in seen:
                        raise InputError(f"{knob} is in both tune.ranges and tune.choices.")
                    seen.add(knob)
                    yield knob, key, read(key, value, plugin.parameter(field))


def _refuse_the_problem(prefix: str, name: str) -> None:
    if name == "weights" or f"weights.{name}" in known_keys():
        raise InputError(
            f"{prefix}.{name}: the weights define the cost, so tuning them would only make every "
            "route look cheap. Tune an algorithm's own parameters, such as tewa_star's a1 and b1. "
            "To see what the weights do, sweep them: harness run weights.b=[0,2,10]"
        )
    if name in known_keys() - {"params"}:
        raise InputError(
            f"{prefix}.{name}: {name} belongs to the study, and only an algorithm's parameters "
            f"can be tuned. To compare values of it, sweep them: harness run {name}=[A,B]"
        )


def _nothing_to_search(plugins: list[Plugin]) -> InputError:
    fields = [f"{plugin.name}.{field}" for plugin in plugins for field in plugin.parameters]
    if not fields:
        return InputError(f"{' + '.join(p.name for p in plugins)} has no parameters to tune.")
    return InputError(
        "There is nothing to search: each parameter is fixed or declares no range. "
        f"Give one, as in tune.ranges.{fields[0]}=[LOW,HIGH]. "
        f"The parameters are {', '.join(fields)}."
    )


def _literal(value: Any) -> str:
    """A JSON value as Hydra reads it."""
    if isinstance(value, str) and value.isidentifier() and value.lower() not in _HYDRA_WORDS:
        return value
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False)
