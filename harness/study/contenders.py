"""A contender: the plugins of a trial with their parameters. Most tasks take one plugin."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import cloudpickle

from harness.config.settings import Config, as_axis
from harness.errors import InputError
from harness.execution import shipping
from harness.execution.jobs import Member
from harness.records import Record, digest
from harness.registry.discovery import Registry
from harness.registry.kernel_cache import drop_stale_kernels
from harness.registry.plugin import Configured, Plugin
from harness.sources import Source
from harness.spool import Spool
from harness.task import Task


@dataclass(frozen=True, eq=False)
class Contender:
    members: Mapping[str, Member]
    #: Its code and parameters, as part of a trial's identity.
    key: str
    #: What the store keeps of each plugin.
    sources: list[Record]
    deterministic: bool
    optimal: bool


class Roster:
    """Makes contenders, and puts each plugin's code in the spool once."""

    def __init__(self, spool: Spool) -> None:
        self.spool = spool
        self._assets: dict[Plugin, str] = {}

    def contender(self, by_role: Mapping[str, Configured]) -> Contender:
        chosen = by_role.values()
        return Contender(
            members={role: self._member(configured) for role, configured in by_role.items()},
            key=digest([(c.plugin.name, c.plugin.code.digest, c.params) for c in chosen]),
            sources=[_source(role, configured) for role, configured in by_role.items()],
            deterministic=all(configured.deterministic for configured in chosen),
            optimal=all(configured.optimal for configured in chosen),
        )

    def _member(self, configured: Configured) -> Member:
        plugin = configured.plugin
        if plugin not in self._assets:
            drop_stale_kernels(plugin.code)
            self._assets[plugin] = self.spool.add(shipping.pack(plugin))
        arguments = cloudpickle.dumps(dict(configured.chosen))
        asset = self._assets[plugin]
        return Member(plugin.name, plugin.hook, asset, arguments, configured.deterministic)


def configured_line_ups(
    task: Task[Any], config: Config, registry: Registry
) -> list[dict[str, Configured]]:
    """Every combination of the plugins and parameters that a config names."""
    params = _checked_params(config["params"], registry)
    choices = []
    for role, hook in task.roles.items():
        names = task.default_plugins[role] if config[role] is None else config.names(role)
        plugins = [registry.get(name, hook) for name in names]
        choices.append([c for p in plugins for c in _sweep(p, params.get(p.name, {}))])
    return [dict(zip(task.roles, line_up, strict=True)) for line_up in product(*choices)]


def reference_line_up(
    task: Task[Any], name: str | None, registry: Registry
) -> dict[str, Configured] | None:
    """The algorithm that every problem is also solved with, for ``gap``."""
    name = task.default_reference if name == "auto" else name
    if name in (None, "none"):
        return None
    if len(task.roles) != 1:
        raise InputError(f"reference does not apply to task={task.name}.")
    ((role, hook),) = task.roles.items()
    return {role: registry.get(str(name), hook).configure()}


def _checked_params(params: Any, registry: Registry) -> Mapping[str, Mapping[str, Any]]:
    if not isinstance(params, dict) or not all(isinstance(v, dict) for v in params.values()):
        raise InputError("Parameters are given as params.<algorithm>.<field>=VALUE.")
    # Those of an algorithm that this run leaves out may serve another job of a -m sweep.
    for name, fields in params.items():
        for field in fields:
            registry.get(name).parameter(field)
    return params


def _sweep(plugin: Plugin, params: Mapping[str, Any]) -> Iterator[Configured]:
    axes = []
    for name, value in params.items():
        # A parameter that is itself a list is swept by a list of lists.
        nested = isinstance(value, list) and any(isinstance(item, list) for item in value)
        whole = plugin.parameter(name).is_sequence and not nested
        axes.append([value] if whole else as_axis(f"params.{plugin.name}.{name}", value))
    for values in product(*axes):
        yield plugin.configure(dict(zip(params, values, strict=True)))


def _source(role: str, configured: Configured) -> Record:
    plugin = configured.plugin
    return Source("plugin", plugin.name, plugin.code.digest).record() | {
        "role": role,
        "params": configured.params,
        "changed": configured.changed,
        "origin": plugin.origin,
        "packages": plugin.code.packages,
    }
