"""The harness from Python, on plain arrays and without Hydra."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness import values
from harness.clustering.problem import ClusterProblem
from harness.errors import InputError
from harness.execution.bench import ready_team
from harness.execution.jobs import Limits
from harness.execution.team import Player
from harness.pathfinding.problem import PathProblem
from harness.registry.choosing import Algorithm, Chooser
from harness.store.results import load_results
from harness.store.sinks import Store
from harness.study.closing import write_table
from harness.study.contenders import reference_line_up
from harness.study.plan import Plan
from harness.study.provenance import Invocation
from harness.study.runner import Policy
from harness.study.workshop import Engine, Workshop
from harness.task import TASK_NAMES, Task, get_task

if TYPE_CHECKING:
    import pandas as pd

Problem = ClusterProblem | PathProblem


@dataclass(frozen=True)
class Solution:
    #: The ``Route`` or ``Grouping`` as the algorithm returned it.
    answer: Any
    status: str
    message: str
    #: The referee's, under the names of the results' columns.
    metrics: dict[str, Any]


def solve(problem: Problem, algorithm: Algorithm, *, seed: int = 0) -> Solution:
    """Run one algorithm in this process, and score its answer. Its exceptions reach the caller.

    ``algorithm`` is a name, a (name, parameters) pair, a plugin class or an object of one.
    """
    task = _task_of(problem)
    chosen = Chooser().choose(algorithm, task.roles["algorithm"])
    player = Player(chosen.plugin.name, chosen.plugin.hook, chosen.build)
    team = ready_team(task, problem, {"algorithm": player}, values.whole("seed", seed, minimum=0))
    answer = task.solve(problem, team)
    verdict = task.judge(problem, answer)
    return Solution(answer, verdict.status, verdict.message, verdict.metrics)


def compare(
    problems: Problem | Iterable[Problem] | Mapping[str, Problem],
    algorithms: Iterable[Algorithm] | None = None,
    *,
    seeds: int | list[int] = 1,
    out: str | Path | None = None,
    workers: int | None = None,
    timeout: float | None = 600,
    memory_limit: float | None = None,
) -> "pd.DataFrame":
    """Run every algorithm on every problem as ``harness run`` does, and return the results table.

    A mapping's keys name the instances. Algorithms are given as to ``solve``, and default to the
    paper's four. With ``out`` the study is kept there, to resume or for ``harness report``.
    """
    named = _named(problems)
    task = _task_of(named[0][1])
    if any(_task_of(problem) is not task for _, problem in named):
        raise InputError("The problems of one comparison must all be of one kind.")
    listed = [algorithms] if isinstance(algorithms, str) else algorithms
    chooser, hook = Chooser(), task.roles["algorithm"]
    chosen = [chooser.choose(one, hook) for one in listed or task.default_plugins["algorithm"]]
    reference = reference_line_up(task, "auto", chooser.registry)
    engine = Engine(workers=None if workers is None else values.whole("workers", workers))
    policy, numbers = Policy(Limits(timeout, memory_limit)), values.seeds(seeds)
    with Workshop(Invocation("harness.compare(...), from Python")) as workshop:
        roster = workshop.roster
        cases = [
            task.case_of(problem, name, workshop.spool, number)
            for number, (name, problem) in enumerate(named)
        ]
        contenders = [roster.contender({"algorithm": one}) for one in chosen]
        plan = Plan(
            lambda: iter(cases),
            contenders,
            numbers,
            roster.contender(reference) if reference else None,
        )
        folder = workshop.spool.folder / "results" if out is None else Path(out).expanduser()
        with closing(Store(folder)) as store:
            config = {"task": task.name, "seeds": numbers, **vars(policy.limits)}
            workshop.runner(engine, store, config).run(plan.trials(), policy)
        if out is not None:
            write_table(folder)
        return load_results(folder)


def _named(problems: Any) -> list[tuple[str | None, Problem]]:
    named: list[tuple[str | None, Problem]]
    if isinstance(problems, Mapping):
        named = [(str(name), problem) for name, problem in problems.items()]
    else:
        named = [
            (None, one) for one in (problems if isinstance(problems, Iterable) else [problems])
        ]
    if not named:
        raise InputError("There are no problems to compare the algorithms on.")
    return named


def _task_of(problem: object) -> Task[Any]:
    for task in map(get_task, TASK_NAMES):
        if isinstance(problem, task.problem_type):
            return task
    raise InputError(f"Expected a PathProblem or a ClusterProblem, not {type(problem).__name__}.")
