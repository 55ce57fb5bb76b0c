"""Turns what a run does into rows of the store."""

import json
import zlib
from dataclasses import dataclass

from harness import records
from harness.execution.jobs import Job, Outcome
from harness.records import Record, digest
from harness.spool import Spool
from harness.store import schema
from harness.store.sinks import Sink
from harness.task import Spec

_CHUNK_BYTES = 2**24


@dataclass(frozen=True)
class Known:
    """What decides whether a stored trial will do."""

    run: str
    status: str
    runtime_s: float | None
    prepare_s: float | None
    peak_memory_mb: float | None
    trace: bool
    repeats: int


class Recorder:
    def __init__(self, sink: Sink, spool: Spool, run: str) -> None:
        self.run = run
        self._sink, self._spool = sink, spool
        self._written: set[str] = set()
        self._last_problem = ""

    def flush(self) -> None:
        self._sink.flush()

    def known(self, trial: str) -> Known | None:
        row = self._sink.find("trials", ", ".join(Known.__annotations__), trial)
        return Known(*row) if row else None

    def problem(self, spec: Spec) -> None:
        if spec.key == self._last_problem:
            return
        self._last_problem = spec.key
        for asset in spec.assets.values():
            self._asset(asset)
        self._sink.write(
            "problems", spec.key, spec.task, json.dumps(spec.settings), json.dumps(spec.assets)
        )

    def context(self, described: list[Record]) -> str:
        """Make these versions of some sources the current ones, and return the key of the set."""
        key = digest(described)
        if key not in self._written:
            self._written.add(key)
            self._sink.write("contexts", key, json.dumps(described))
            for source in described:
                self._sink.write("versions", source["identity"], source["version"])
                for path, content in source["files"].items():
                    for name in schema.file_version_keys(source["identity"], path):
                        self._sink.write("versions", name, content)
        return key

    def entry(self, trial: str, context: str, role: str, labels: Record, names: str) -> None:
        """``names`` holds what tells this entry from another of the same trial and labels."""
        text = records.canonical(labels)
        key = records.digest_bytes(f"{trial} {role} {names} {text}".encode())
        self._sink.write("entries", key, trial, context, role, self.run, text)

    def trial(self, key: str, job: Job, outcome: Outcome) -> None:
        self._sink.write("answers", key, outcome.answer)
        self._sink.write(
            "trials",
            *(key, job.spec.key, self.run, outcome.status, outcome.message),
            *(outcome.runtime_s, outcome.prepare_s, outcome.peak_memory_mb),
            *(outcome.value, outcome.bound, json.dumps(outcome.metrics)),
            *(job.trace, job.repeats, outcome.machine),
        )

    def _asset(self, key: str) -> None:
        if key in self._written or self._sink.find("assets", "key", key):
            self._written.add(key)
            return
        text = self._spool.text(key)
        for name in records.array_names(text):
            if name not in self._written:
                self._written.add(name)
                self._array(name)
        self._sink.write("assets", key, text)
        self._written.add(key)

    def _array(self, name: str) -> None:
        # In parts, to stay under SQLite's limit for one value and to keep memory low.
        with (self._spool.folder / name).open("rb") as file:
            for part, content in enumerate(iter(lambda: file.read(_CHUNK_BYTES), b"")):
                key = f"{name}/{part:06d}"
                if not self._sink.find("chunks", "key", key):
                    self._sink.write("chunks", key, zlib.compress(content, 1))
                    self._sink.flush()
