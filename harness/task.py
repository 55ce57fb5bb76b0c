"""All that the runner, the store and the statistics know of a task."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from harness.config.settings import Config
from harness.errors import InputError, unknown
from harness.records import Record, digest
from harness.sources import Source
from harness.spool import Spool
from harness.verdict import Verdict

Problem = TypeVar("Problem")
T = TypeVar("T")

#: Each is a subpackage whose ``task`` module holds a ``TASK``.
TASK_NAMES = ("pathfinding", "clustering", "layout")


@dataclass(frozen=True)
class Spec:
    """A problem, small enough to send with every trial. Equal content gives an equal key."""

    task: str
    #: JSON values.
    settings: Record
    #: The keys of its assets, by name.
    assets: Mapping[str, str]

    @cached_property
    def key(self) -> str:
        return digest([self.task, self.settings, self.assets])


@dataclass(frozen=True)
class Case:
    """A problem of a study, with what the results say of it."""

    spec: Spec
    labels: Record
    sources: tuple[Source, ...]
    #: Set where the problem is itself one random draw. Every plugin then runs once, with this seed.
    seed: int | None = None
    #: False for a problem that is solved only for the report to compare others with.
    shown: bool = True


#: Yields a study's cases anew at each call, so that they are never all in memory.
Cases = Callable[[], Iterator[Case]]
#: Gives the record of an asset, by its key.
Assets = Callable[[str], Record]


class Team(Protocol):
    """The plugins of one trial, by role. Only the time spent inside them is counted."""

    def call(self, role: str, problem: Any) -> Any: ...

    def once(self, role: str, key: Hashable, compute: Callable[[], T]) -> T:
        """``compute()``, or what it gave for this key before, charged the time that it took."""


class Task(ABC, Generic[Problem]):
    name: ClassVar[str]
    problem_type: ClassVar[type]
    #: The config key that chooses each plugin of a trial, and that plugin's hook.
    roles: ClassVar[Mapping[str, str]]
    #: The plugins of each role, and the reference for ``gap``, where the config names none.
    default_plugins: ClassVar[Mapping[str, tuple[str, ...]]]
    default_reference: ClassVar[str | None] = None
    #: The files of ``conf/tasks`` whose keys it reads.
    key_groups: ClassVar[tuple[str, ...]]
    #: The columns that name an instance, those that describe a problem, and those measured.
    instance_columns: ClassVar[tuple[str, ...]]
    label_columns: ClassVar[tuple[str, ...]]
    metric_columns: ClassVar[tuple[str, ...]]
    #: The metrics of the closing summary.
    headline: ClassVar[tuple[str, ...]]

    @abstractmethod
    def cases(self, config: Config, spool: Spool) -> Cases:
        """Read and check every input now, so that a bad one stops the study before it starts."""

    def case_of(self, problem: Problem, name: str | None, spool: Spool, number: int = 0) -> Case:
        """The case for a problem that was built in Python, the ``number``th of its list."""
        raise InputError(f"A {self.name} study is run with `harness run task={self.name}`.")

    @abstractmethod
    def load(self, spec: Spec, assets: Assets) -> Problem:
        """A new problem object, which shares nothing writable with any other."""

    @abstractmethod
    def miniature(self, problem: Problem) -> Problem:
        """A tiny problem with like settings, for the untimed warm-up."""

    @abstractmethod
    def groundwork(self, problem: Problem, role: str) -> Any:
        """The problem that a role's ``prepare`` is given."""

    def groundwork_key(self, spec: Spec, role: str) -> str:
        """Equal for the problems that can share one ``prepare``."""
        return spec.key

    def solve(self, problem: Problem, team: Team) -> Any:
        return team.call("algorithm", problem)

    @abstractmethod
    def judge(self, problem: Problem, answer: Any) -> Verdict: ...

    def trace(self, problem: Problem, team: Team) -> Record:
        """What an extra, untimed call adds to the stored answer."""
        return {}


@cache
def get_task(name: str) -> Task[Any]:
    if name not in TASK_NAMES:
        raise unknown("task", name, TASK_NAMES)
    task: Task[Any] = import_module(f"harness.{name}.task").TASK
    return task
