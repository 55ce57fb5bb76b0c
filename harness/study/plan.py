"""Which trials a study consists of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from harness import values
from harness.config.settings import Config
from harness.records import digest
from harness.registry.discovery import Registry
from harness.store import schema
from harness.study.contenders import Contender, Roster, configured_line_ups, reference_line_up
from harness.task import Case, Cases, Task, get_task


@dataclass(frozen=True)
class Trial:
    case: Case
    contender: Contender
    seed: int
    role: str

    @property
    def key(self) -> str:
        """Its identity: the content of its inputs, its settings, its code and its seed."""
        return digest([self.case.spec.key, self.contender.key, self.seed])


@dataclass(frozen=True)
class Plan:
    cases: Cases
    contenders: Sequence[Contender]
    seeds: Sequence[int]
    reference: Contender | None = None

    def trials(self) -> Iterator[Trial]:
        """Problem by problem, so that a worker seldom has to load or prepare anything again."""
        for case in self.cases():
            for contender in self.contenders:
                for seed in self._seeds(case, contender):
                    yield Trial(case, contender, seed, schema.ROW if case.shown else schema.SUPPORT)
            if self.reference and case.shown:
                role = schema.OPTIMUM if self.reference.optimal else schema.REFERENCE
                yield Trial(case, self.reference, self._seeds(case, self.reference)[0], role)

    def row_count(self) -> int:
        shown = (case for case in self.cases() if case.shown)
        return sum(len(self._seeds(case, c)) for case in shown for c in self.contenders)

    def _seeds(self, case: Case, contender: Contender) -> Sequence[int]:
        if case.seed is not None:
            return (case.seed,)
        return (0,) if contender.deterministic else self.seeds


def plan_from(config: Config, registry: Registry, roster: Roster) -> Plan:
    """Every name, setting and input is checked here, before anything runs."""
    task: Task[Any] = get_task(config["task"])
    line_ups = configured_line_ups(task, config, registry)
    reference = reference_line_up(task, config.name("reference"), registry)
    return Plan(
        seeds=values.seeds(config["seeds"]),
        cases=task.cases(config, roster.spool),
        contenders=list({c.key: c for c in map(roster.contender, line_ups)}.values()),
        reference=roster.contender(reference) if reference else None,
    )
