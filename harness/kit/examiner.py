"""Puts problems to one plugin, in the worker and under the referee that a study would use."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import cloudpickle
import numpy as np

from harness.execution import shipping
from harness.execution.jobs import Job, Limits, Member, Outcome
from harness.kit.probe import Probe
from harness.kit.suite import suite_for
from harness.registry.kernel_cache import drop_stale_kernels
from harness.registry.plugin import Configured
from harness.study.workshop import Engine, Workshop
from harness.verdict import ANSWERED

#: The problems are tiny, so this is only to stop a loop that appends for ever.
_MEMORY_LIMIT_MB = 2000
#: A plugin that hangs this often would take the whole timeout in every check.
_MOST_OVERRUNS = 2

_tokens = itertools.count()


class GaveUp(Exception):
    """No more problems are put to a plugin that keeps running into the limits."""


class Examiner:
    def __init__(self, chosen: Configured, workshop: Workshop, timeout: float | None) -> None:
        self.chosen = chosen
        self.suite = suite_for(chosen.plugin.hook)
        self.batteries = self.suite.batteries()
        #: The outcome of each problem that ``first`` was asked for.
        self.outcomes: dict[Any, Outcome] = {}
        self._limits = Limits(timeout, _MEMORY_LIMIT_MB)
        self._spool, self._executor = workshop.spool, workshop.executor(Engine(workers=1))
        self._overruns = 0
        drop_stale_kernels(chosen.plugin.code)
        probe = np.frombuffer(cloudpickle.dumps(Probe), dtype=np.uint8)
        self._code = self._spool.add(shipping.pack(chosen.plugin) | {"class": probe})

    def first(self, problem: Any) -> Outcome:
        """The outcome for seed 0, which is asked for only once."""
        if problem not in self.outcomes:
            self.outcomes[problem] = self.ask(problem)
        return self.outcomes[problem]

    def ask(self, problem: Any, *, seed: int = 0, watch: bool = False) -> Outcome:
        """The outcome of a call on a new object."""
        return self._run(problem, self._members(watch=watch), seed)

    def ask_one_object(self, problems: Sequence[Any]) -> Iterator[Outcome]:
        members = self._members(keep=True)
        return (self._run(problem, members, 0) for problem in problems)

    def answered(self, problems: Sequence[Any]) -> list[Any]:
        """Those that have had a well-formed answer."""
        return [p for p in problems if p in self.outcomes and self.outcomes[p].status in ANSWERED]

    def _run(self, problem: Any, members: dict[str, Member], seed: int) -> Outcome:
        if self._overruns >= _MOST_OVERRUNS:
            raise GaveUp(f"not run, after {self._overruns} calls had to be stopped")
        job = Job(self.suite.spec(problem, self._spool), members, seed, self._limits)
        outcome = self._executor.submit(job).result()
        self._overruns += outcome.status in ("timeout", "out_of_memory")
        return outcome

    def _members(self, **manner: bool) -> dict[str, Member]:
        plugin, token = self.chosen.plugin, next(_tokens)
        build = partial(plugin.factory, **self.chosen.chosen)
        probes = {role: {"build": stand_in} for role, stand_in in self.suite.stand_ins.items()}
        members = {}
        for role, hook in self.suite.task.roles.items():
            arguments = {"hook": hook, "token": token} | probes.get(role, {"build": build} | manner)
            pickled = cloudpickle.dumps(arguments)
            members[role] = Member(plugin.name, hook, self._code, pickled, deterministic=False)
        return members
