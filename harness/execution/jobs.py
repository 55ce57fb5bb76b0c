"""What the driver sends to a worker, and what comes back."""

from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, Protocol

from harness import values
from harness.task import Spec


@dataclass(frozen=True)
class Limits:
    #: Seconds for each of the warm-up, ``prepare`` and the call.
    timeout: float | None = None
    #: MB that each of them may add to the worker.
    memory_limit: float | None = None

    def __post_init__(self) -> None:
        for key, value in list(vars(self).items()):
            vars(self)[key] = None if value is None else values.number(key, value, strict=True)


@dataclass(frozen=True)
class Member:
    """One plugin of a trial."""

    name: str
    hook: str
    #: The asset from which a worker loads the class.
    code: str
    #: The class's arguments, pickled.
    arguments: bytes
    deterministic: bool


@dataclass(frozen=True)
class Job:
    spec: Spec
    #: By role.
    members: Mapping[str, Member]
    seed: int
    limits: Limits
    trace: bool = False
    #: Above 1, the runtime is the median of this many further calls.
    repeats: int = 1

    @property
    def assets(self) -> list[str]:
        """Every asset that the worker's spool must hold."""
        return [*self.spec.assets.values(), *(member.code for member in self.members.values())]


@dataclass(frozen=True)
class Outcome:
    status: str
    message: str = ""
    runtime_s: float | None = None
    prepare_s: float | None = None
    peak_memory_mb: float | None = None
    metrics: Mapping[str, Any] = field(default_factory=dict)
    #: The answer's record, as text.
    answer: str | None = None
    value: float | None = None
    bound: float | None = None
    machine: str = ""


@dataclass(frozen=True)
class Reply:
    outcome: Outcome
    #: False if a better one follows, unless the worker dies first.
    final: bool = True
    #: The worker should be replaced.
    spoilt: bool = False


class Executor(Protocol):
    @property
    def slots(self) -> int:
        """How many trials can run at once."""

    def submit(self, job: Job) -> Future[Outcome]:
        """Whatever the plugin does, the result is an ``Outcome``."""

    def close(self) -> None:
        """Stop at once, and leave no process behind."""
