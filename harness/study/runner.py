"""Sends a plan's missing trials to an executor, and stores each outcome as it arrives."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from queue import SimpleQueue

from harness.execution.jobs import Executor, Job, Limits, Outcome
from harness.records import digest
from harness.sources import Source
from harness.store import schema
from harness.store.recorder import Known, Recorder
from harness.study.contenders import Contender
from harness.study.plan import Trial
from harness.verdict import ANSWERED

#: Enough to keep every worker busy, and few enough that memory does not grow with the study.
_QUEUED_PER_SLOT = 4
_ENTRIES_PER_WRITE = 1000


@dataclass(frozen=True)
class Policy:
    limits: Limits = field(default_factory=Limits)
    force: bool = False
    trace: bool = False
    repeats: int = 1

    def is_met_by(self, trial: Known | Job) -> bool:
        return (trial.trace or not self.trace) and trial.repeats >= self.repeats

    def to_replace(self, known: Known) -> "Policy":
        """Unless forced, what replaces a stored trial holds no less than it did."""
        if self.force:
            return self
        repeats = max(self.repeats, known.repeats)
        return replace(self, trace=self.trace or bool(known.trace), repeats=repeats)

    def accepts(self, known: Known) -> bool:
        """Whether an earlier run's trial stands. One that today's limits would stop does not."""
        seconds = max(known.runtime_s or 0, known.prepare_s or 0)
        return (
            not self.force
            and known.status in ANSWERED
            and seconds <= (self.limits.timeout or math.inf)
            and (known.peak_memory_mb or 0) <= (self.limits.memory_limit or math.inf)
        )


@dataclass
class _Flight:
    job: Job
    #: How many rows of the results wait for it.
    rows: int


class Runner:
    """``advance(rows, ran)`` is told of rows as they are settled, and whether they had to run."""

    def __init__(
        self, executor: Executor, recorder: Recorder, advance: Callable[[int, bool], None]
    ) -> None:
        self._executor, self._recorder, self._advance = executor, recorder, advance
        self._flights: dict[str, _Flight] = {}
        self._landed: SimpleQueue[tuple[str, Future[Outcome]]] = SimpleQueue()
        self._sources: tuple[Source, ...] | None = None
        self._contexts: dict[Contender, tuple[str, str]] = {}

    def run(self, trials: Iterable[Trial], policy: Policy) -> None:
        self.run_all((trial, policy) for trial in trials)

    def run_all(self, trials: Iterable[tuple[Trial, Policy]]) -> None:
        try:
            for count, (trial, policy) in enumerate(trials, start=1):
                self._start(trial, policy)
                full = len(self._flights) >= _QUEUED_PER_SLOT * self._executor.slots
                if full or not self._landed.empty() or count % _ENTRIES_PER_WRITE == 0:
                    self._collect(wait=full)
            while self._flights:
                self._collect(wait=True)
        except KeyboardInterrupt:
            self._collect(wait=False)
            raise
        self._recorder.flush()

    def _start(self, trial: Trial, policy: Policy) -> None:
        key, spec, rows = trial.key, trial.case.spec, int(trial.role == schema.ROW)
        self._recorder.problem(spec)
        context, names = self._context(trial)
        labels = trial.case.labels | {"seed": trial.seed}
        self._recorder.entry(key, context, trial.role, labels, names)
        if not rows:  # nobody looks at its trace or its timing
            policy = Policy(policy.limits, policy.force and trial.role == schema.SUPPORT)
        while key in self._flights and not policy.is_met_by(self._flights[key].job):
            self._collect(wait=True)
        if key in self._flights:
            self._flights[key].rows += rows
            return
        if known := self._recorder.known(key):
            just_run = known.run == self._recorder.run
            # A trial that is only a yardstick here may be a row of another run's.
            settled = not rows and not policy.force and known.status in ANSWERED
            if policy.is_met_by(known) and (just_run or settled or policy.accepts(known)):
                self._advance(rows, just_run)
                return
            policy = policy.to_replace(known)
        job = Job(
            spec, trial.contender.members, trial.seed, policy.limits, policy.trace, policy.repeats
        )
        self._flights[key] = _Flight(job, rows)
        self._executor.submit(job).add_done_callback(lambda done: self._landed.put((key, done)))

    def _collect(self, *, wait: bool) -> None:
        while wait or not self._landed.empty():
            key, done = self._landed.get()
            flight, wait = self._flights.pop(key), False
            self._recorder.trial(key, flight.job, done.result())
            self._advance(flight.rows, True)
        self._recorder.flush()

    def _context(self, trial: Trial) -> tuple[str, str]:
        """The key of the trial's sources, and their names wherever the files may have moved."""
        case, contender = trial.case, trial.contender
        if case.sources != self._sources:
            self._sources, self._contexts = case.sources, {}
        if contender not in self._contexts:
            sources = [
                source.record() for source in (Source("task", case.spec.task), *case.sources)
            ]
            names = digest([(s["name"], s["detail"] | {"folder": None}) for s in sources])
            self._contexts[contender] = self._recorder.context(sources + contender.sources), names
        return self._contexts[contender]
