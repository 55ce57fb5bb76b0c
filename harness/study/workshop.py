"""What the runs of one command share: the temporary folder and the workers."""

import json
import uuid
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from typing import Any, Self

from harness.execution.janitor import Janitor
from harness.execution.jobs import Executor
from harness.execution.local import LocalExecutor
from harness.machine import available_cores
from harness.registry.discovery import Registry
from harness.spool import Spool
from harness.store.recorder import Recorder
from harness.store.sinks import Sink
from harness.study.contenders import Roster
from harness.study.provenance import Invocation, provenance
from harness.study.runner import Runner


@dataclass(frozen=True)
class Engine:
    """Where trials run."""

    name: str = "local"
    workers: int | None = None
    address: str | None = None


class Workshop:
    def __init__(self, invocation: Invocation) -> None:
        self.invocation = invocation
        self._janitor = Janitor()
        self.spool = Spool(self._janitor.folder)
        # Once for all the jobs of a sweep, since its workers keep the code that they have loaded.
        self.roster = Roster(self.spool)
        self.registry: Callable[[tuple[str, ...]], Registry] = cache(Registry)
        self._engine: Engine | None = None
        self._running = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._running.close()
        finally:
            self._janitor.close()

    def executor(self, engine: Engine) -> Executor:
        """Workers stay warm from one run to the next, unless it asks for others."""
        if engine != self._engine:
            self._running.close()
            self._executor = self._running.enter_context(closing(self._start(engine)))
            self._engine = engine
        return self._executor

    def runner(
        self,
        engine: Engine,
        sink: Sink,
        config: Mapping[str, Any],
        advance: Callable[[int, bool], None] = lambda rows, ran: None,
    ) -> Runner:
        """Begin a run, and store its resolved config and its provenance."""
        executor, run = self.executor(engine), uuid.uuid4().hex
        circumstances = provenance() | {"executor": engine.name, "workers": executor.slots}
        sink.write(
            "runs",
            *(run, self.invocation.key, datetime.now(UTC).isoformat(timespec="seconds")),
            *(self.invocation.command, json.dumps(config), json.dumps(circumstances)),
        )
        return Runner(executor, Recorder(sink, self.spool, run), advance)

    def _start(self, engine: Engine) -> Executor:
        if engine.name == "dask":
            from harness.execution.dask import DaskExecutor

            return DaskExecutor(str(engine.address), self.spool)
        return LocalExecutor(self._janitor, engine.workers or available_cores())
