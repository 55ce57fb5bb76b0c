"""Runs plans into one store, and reads their outcomes back."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from harness.config.settings import Config
from harness.records import Record
from harness.sources import Source
from harness.store import schema
from harness.store.sinks import Store
from harness.study.plan import Plan, Trial
from harness.study.progress import Progress
from harness.study.runner import Policy, Runner
from harness.study.study import engine_of, policy_of
from harness.study.workshop import Workshop
from harness.tuning.keeping import SOURCE_COLUMN

_STORED = (
    *("problem", "status", "message", "value", "bound"),
    *("runtime_s", "prepare_s", "peak_memory_mb"),
)


@dataclass(frozen=True)
class Ground:
    store: Store
    runner: Runner
    policy: Policy
    #: Each command is a new version of this source. So a table drops the rows of earlier searches,
    #: as it does those of an edited file, while their trials stay to be used again.
    search: Source

    def run(self, plan: Plan) -> list[Record]:
        """Run what the store lacks, and return the outcome of every trial."""
        cases = [replace(case, sources=(*case.sources, self.search)) for case in plan.cases()]
        trials = list(replace(plan, cases=lambda: iter(cases)).trials())
        self.runner.run(trials, self.policy)
        return [self._stored(trial) for trial in trials]

    def _stored(self, trial: Trial) -> Record:
        found = self.store.find("trials", ", ".join(("metrics", *_STORED)), trial.key)
        assert found is not None
        metrics, *rest = found
        about = {"trial": trial.key, "role": trial.role, "exact": trial.role == schema.OPTIMUM}
        return {**json.loads(metrics), **dict(zip(_STORED, rest, strict=True)), **about}


@contextmanager
def ground_in(folder: Path, config: Config, workshop: Workshop, rows: int) -> Iterator[Ground]:
    """``rows`` is the length of the progress bar."""
    engine, policy = engine_of(config), policy_of(config)
    workshop.executor(engine)  # one that cannot start leaves no folder behind
    with closing(Store(folder)) as store, Progress(rows) as progress:
        runner = workshop.runner(engine, store, config.values, progress.advance)
        search = Source(SOURCE_COLUMN, "search", workshop.invocation.key)
        yield Ground(store, runner, policy, search)
