"""The conformance checks. They are the same for every kind of plugin."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

from harness.execution.jobs import Outcome
from harness.kit.examiner import Examiner, GaveUp
from harness.kit.probe import TAMPERED
from harness.kit.suite import Battery
from harness.verdict import FAILED

#: Relative. Sums taken in another order differ by far less.
_TOLERANCE = 1e-6
_FRESH_TRIES = 8
_OTHER_SEEDS = (1, 2)
#: How NumPy, numba, a frozen dataclass and a Terrain each refuse a write.
_REFUSED_WRITE = re.compile(f"{TAMPERED}|read-?only|WRITEABLE|FrozenInstanceError")


@dataclass(frozen=True)
class Finding:
    status: Literal["passed", "skipped", "failed"]
    remark: str = ""
    #: The problems that show a failure, in the order in which they were put.
    problems: tuple[Any, ...] = ()
    check: str = ""


_PASSED = Finding("passed")
_NOTHING_ANSWERED = Finding("skipped", "no problem was answered")


def findings(examiner: Examiner) -> Iterator[Finding]:
    """The later checks build on the answers to the batteries, and leave their failures to those."""
    checks: dict[str, Callable[[Examiner], Finding]] = {
        **{battery.name: partial(_legal, battery) for battery in examiner.batteries},
        "takes an ordinary problem": _takes_something,
        "inputs left alone": _inputs_left_alone,
        "same answer for the same seed": _repeatable,
        "a second call on the same object": _reusable,
        "deterministic, if claimed": _deterministic,
        "optimal, if claimed": _optimal,
    }
    if "lower_bound" in examiner.suite.task.metric_columns:
        checks["true lower bounds"] = _true_bounds
    for name, check in checks.items():
        try:
            yield replace(check(examiner), check=name)
        except GaveUp as reason:
            yield Finding("skipped", str(reason), check=name)


def _legal(battery: Battery[Any], examiner: Examiner) -> Finding:
    outcomes = []
    for problem in battery.problems:
        outcome = examiner.first(problem)
        if outcome.status in FAILED:
            return _failed(_told(outcome), problem)
        outcomes.append(outcome)
    declined = [outcome.message for outcome in outcomes if outcome.status == "skipped"]
    if len(declined) == len(outcomes):
        return Finding("skipped", declined[0])
    notes = [f"{len(declined)} of {len(outcomes)} skipped: {declined[0]}"] if declined else []
    if infeasible := sum(outcome.status == "infeasible" for outcome in outcomes):
        notes.append(f"{infeasible} of {len(outcomes)} well formed, but infeasible")
    return Finding("passed", "; ".join(notes))


def _takes_something(examiner: Examiner) -> Finding:
    ordinary = [p for battery in examiner.batteries if battery.ordinary for p in battery.problems]
    if examiner.answered(ordinary):
        return _PASSED
    if all(p in examiner.outcomes and examiner.first(p).status == "skipped" for p in ordinary):
        return _failed(f"it declined every one: {examiner.first(ordinary[0]).message}", ordinary[0])
    return _NOTHING_ANSWERED


def _inputs_left_alone(examiner: Examiner) -> Finding:
    for problem, outcome in examiner.outcomes.items():
        if outcome.status == "error" and _REFUSED_WRITE.search(outcome.message):
            return _failed(f"the problem is read-only, so use a copy: {outcome.message}", problem)
    sample = _sample(examiner)
    for problem in sample:
        if TAMPERED in (outcome := examiner.ask(problem, watch=True)).message:
            return _failed(outcome.message, problem)
    return _PASSED if sample else _NOTHING_ANSWERED


def _repeatable(examiner: Examiner) -> Finding:
    sample = _sample(examiner)
    for problem in sample:
        if difference := _difference(examiner.first(problem), examiner.ask(problem)):
            return _failed(f"seed 0 gave {difference}; draw random numbers only from rng", problem)
    return _PASSED if sample else _NOTHING_ANSWERED


def _reusable(examiner: Examiner) -> Finding:
    if not _sample(examiner):
        return _NOTHING_ANSWERED
    for battery in examiner.batteries:
        answered = examiner.answered(battery.problems) if battery.ordinary else []
        # Neighbours in a battery may share a terrain, and so what `prepare` returned for it.
        calls = answered[:1] + answered[:2] + answered[2:][-1:]
        for count, outcome in enumerate(examiner.ask_one_object(calls), start=1):
            problem = calls[count - 1]
            if difference := _difference(examiner.first(problem), outcome):
                # Several times, since on so small a case two random answers can agree by chance.
                anew = map(examiner.ask, [problem] * _FRESH_TRIES)
                if any(_difference(examiner.first(problem), again) for again in anew):
                    return Finding("skipped", "even new objects do not agree")
                return _failed(f"a new object, then a used one, gave {difference}", *calls[:count])
    return _PASSED


def _deterministic(examiner: Examiner) -> Finding:
    if not examiner.chosen.deterministic:
        return Finding("skipped", "not claimed")
    sample = _sample(examiner)
    for problem in sample:
        for seed in _OTHER_SEEDS:
            if difference := _difference(examiner.first(problem), examiner.ask(problem, seed=seed)):
                return _failed(f"seed 0, then seed {seed}, gave {difference}", problem)
    return _PASSED if sample else _NOTHING_ANSWERED


def _optimal(examiner: Examiner) -> Finding:
    if not examiner.chosen.optimal:
        return Finding("skipped", "not claimed")
    suite, finding = examiner.suite, _NOTHING_ANSWERED
    for problem in examiner.answered(list(examiner.outcomes)):
        if (optimum := suite.optimum(problem)) is None:
            continue
        value = suite.value(problem, examiner.first(problem))
        if value is None or _exceeds(value, optimum):
            found = "infeasible" if value is None else f"{value:.9g}"
            return _failed(
                f"its answer is {found}, but {suite.oracle} finds {optimum:.9g}", problem
            )
        finding = _PASSED
    return finding


def _true_bounds(examiner: Examiner) -> Finding:
    suite, finding = examiner.suite, Finding("skipped", "none given")
    for problem, outcome in examiner.outcomes.items():
        if outcome.status == "invalid" and "lower_bound" in outcome.message:
            return _failed(outcome.message, problem)
        bound = outcome.metrics.get("lower_bound")
        if bound is None or (optimum := suite.optimum(problem)) is None:
            continue
        if _exceeds(bound, optimum):
            remark = f"lower_bound is {bound:.9g}, but {suite.oracle} finds {optimum:.9g}"
            return _failed(remark, problem)
        finding = _PASSED
    return finding


def _sample(examiner: Examiner) -> list[Any]:
    """The smallest answered problem of each ordinary battery, then the largest of every one."""
    answered = [(b.ordinary, examiner.answered(b.problems)) for b in examiner.batteries]
    smallest = [problems[0] for ordinary, problems in answered if ordinary and problems]
    return list(dict.fromkeys([*smallest, *(problems[-1] for _, problems in answered if problems)]))


def _difference(first: Outcome, second: Outcome) -> str:
    """In words. Empty if both are the same answer."""
    if first.status != second.status:
        return f"{first.status}, then {_told(second)}"
    for name, value in first.metrics.items():
        if value != (other := second.metrics.get(name)):
            return f"{name} {value}, then {other}"
    return "" if first.answer == second.answer else "two answers that measure the same but differ"


def _exceeds(value: float, limit: float) -> bool:
    return value > limit * (1 + _TOLERANCE) + 1e-9


def _told(outcome: Outcome) -> str:
    return f"{outcome.status}: {outcome.message}".removesuffix(": ")


def _failed(remark: str, *problems: Any) -> Finding:
    return Finding("failed", remark, problems)
