"""All that the conformance checks know of a kind of plugin."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from types import MappingProxyType
from typing import Any, ClassVar, Generic, TypeVar

from harness.execution.jobs import Outcome
from harness.spool import Spool
from harness.task import Spec, Task

Problem = TypeVar("Problem")

#: The subpackage whose ``conformance`` module holds the ``SUITE`` of each hook.
_HOMES = {"pathfinders": "pathfinding", "clusterers": "clustering", "topologies": "layout"}


@dataclass(frozen=True)
class Battery(Generic[Problem]):
    """Problems that must each get a legal answer. They make one check."""

    name: str
    #: Smallest first, since the first to fail is the one shown.
    problems: Sequence[Problem]
    #: False for edge cases. A plugin that takes nothing else has not been put to any test.
    ordinary: bool = False


class Suite(ABC, Generic[Problem]):
    task: ClassVar[Task[Any]]
    #: The role of the plugin under test, and the classes that fill the task's other roles.
    role: ClassVar[str] = "algorithm"
    stand_ins: ClassVar[Mapping[str, type]] = MappingProxyType({})
    #: What finds the optimum, for messages.
    oracle: ClassVar[str]

    @abstractmethod
    def batteries(self) -> list[Battery[Problem]]: ...

    def spec(self, problem: Problem, spool: Spool) -> Spec:
        return self.task.case_of(problem, None, spool).spec

    @abstractmethod
    def optimum(self, problem: Problem) -> float | None:
        """None if there is no feasible answer, or the problem is too large to tell."""

    def value(self, problem: Problem, outcome: Outcome) -> float | None:
        """What ``optimal`` claims to be the least. None for an answer that is not feasible."""
        return outcome.value

    @abstractmethod
    def picture(self, problem: Problem) -> str: ...

    @abstractmethod
    def code(self, problem: Problem) -> str:
        """Python that leaves what the plugin was given in ``problem``."""


def suite_for(hook: str) -> Suite[Any]:
    suite: Suite[Any] = import_module(f"harness.{_HOMES[hook]}.conformance").SUITE
    return suite
