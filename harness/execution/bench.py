"""One trial inside a worker: load, warm up, prepare, call, score."""

import contextlib
import gc
import os
import traceback
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import cloudpickle

from harness import records
from harness.errors import Unsupported
from harness.execution import shipping
from harness.execution.beacon import CALLING, LOADING, PREPARING, SCORING, TRACING, WARMING
from harness.execution.jobs import Job, Member, Outcome
from harness.execution.meter import Meter, OverLimit
from harness.execution.team import Player, TimedTeam
from harness.spool import Spool
from harness.task import Task, get_task
from harness.verdict import WrongAnswer

_LONGEST_MESSAGE = 2000
_HARNESS_FOLDER = str(Path(__file__).parents[1]) + os.sep


class Bench:
    def __init__(self, spool: Spool, meter: Meter, fall_back: Callable[[Outcome], None]) -> None:
        """``fall_back`` is given an outcome that is to stand if the worker does not survive."""
        self._spool, self._meter, self._fall_back = spool, meter, fall_back
        self._digests: dict[str, Mapping[str, str]] = {}
        self._asset = lru_cache(maxsize=4)(spool.load)
        self._factory = cache(self._load_factory)
        self._warm: set[tuple[str, ...]] = set()
        #: By role: the groundwork's key, and the players that are ready for it.
        self._ready: dict[str, tuple[str, dict[Member, Player]]] = {}

    def run(self, job: Job) -> Outcome:
        self._meter.limits = job.limits
        try:
            return self._attempt(get_task(job.spec.task), job)
        except Unsupported as reason:
            return Outcome("skipped", _shortened(str(reason)) or "the plugin gave no reason")
        except WrongAnswer as fault:
            return Outcome("invalid", str(fault))
        except OverLimit as limit:
            return Outcome(limit.status, str(limit))
        except MemoryError as error:
            return Outcome("out_of_memory", describe(error))
        except BaseException as error:  # SystemExit too: only the driver ends a worker
            return Outcome("error", describe(error))

    def _attempt(self, task: Task[Any], job: Job) -> Outcome:
        meter = self._meter
        meter.untimed(LOADING)
        problem = partial(task.load, job.spec, self._asset)
        # The referee's copy is one that no plugin has touched.
        pristine = problem()
        for member in job.members.values():
            self._factory(member.code)
        self._warm_up(task, job, pristine)
        players = {role: self._prepared(task, job, role) for role in job.members}

        def call() -> tuple[Any, float]:
            team = TimedTeam(players, job.seed, lambda: meter.setups)
            return task.solve(problem(), team), team.seconds

        reading = meter.measure(CALLING, call)
        meter.untimed(SCORING)
        verdict = task.judge(pristine, reading.result)
        # After scoring, since a plugin may reuse the buffer that it answered with.
        runtime = meter.runtime(reading, call, job.repeats)
        for member in job.members.values():
            shipping.verify(self._digests[member.code])
        answer = verdict.answer
        outcome = Outcome(
            verdict.status,
            _shortened(verdict.message),
            runtime_s=runtime,
            prepare_s=sum(player.prepare_s for player in players.values()),
            peak_memory_mb=reading.peak_mb,
            metrics=verdict.metrics,
            answer=None if answer is None else records.dump(answer),
            value=verdict.value,
            bound=verdict.bound,
        )
        if job.trace and answer is not None:
            self._fall_back(outcome)  # a picture is not worth a result
            meter.limited(TRACING)
            with contextlib.suppress(Exception):
                traced = answer | task.trace(problem(), TimedTeam(players, job.seed))
                return replace(outcome, answer=records.dump(traced))
        return outcome

    def _warm_up(self, task: Task[Any], job: Job, problem: Any) -> None:
        key = (task.name, *(member.code for member in job.members.values()))
        if key in self._warm:
            return
        self._warm.add(key)
        tiny = task.miniature(problem)
        self._meter.limited(WARMING)
        # If the plugin fails on the real problem too, that is the failure to report.
        with contextlib.suppress(Exception, SystemExit):
            players = {role: self._player(member) for role, member in job.members.items()}
            task.solve(tiny, ready_team(task, tiny, players, job.seed))
        self._meter.untimed(LOADING)
        gc.collect()
        gc.freeze()  # later collections skip the libraries, and so add little to any timing

    def _prepared(self, task: Task[Any], job: Job, role: str) -> Player:
        key, member = task.groundwork_key(job.spec, role), job.members[role]
        if role not in self._ready or self._ready[role][0] != key:
            self._ready[role] = key, {}
        players = self._ready[role][1]
        if member not in players:
            player = self._player(member)
            if hasattr(self._factory(member.code), "prepare"):
                prepare = partial(
                    player.prepare, lambda: task.groundwork(task.load(job.spec, self._asset), role)
                )
                player = self._meter.measure(PREPARING, prepare).result
            players[member] = player
        return players[member]

    def _player(self, member: Member) -> Player:
        factory = self._factory(member.code)

        def build() -> Any:
            return factory(**cloudpickle.loads(member.arguments))

        return Player(member.name, member.hook, build, member.deterministic)

    def _load_factory(self, code: str) -> type:
        scratch = self._spool.folder / f"code-{os.getpid()}-{code}"
        asset = self._spool.load(code)
        self._digests[code] = asset["digests"]
        return shipping.unpack(asset, scratch)


def ready_team(
    task: Task[Any], problem: Any, players: Mapping[str, Player], seed: int
) -> TimedTeam:
    """A team whose players have all prepared for one problem."""
    prepared = {
        role: player.prepare(partial(task.groundwork, problem, role))[0]
        for role, player in players.items()
    }
    return TimedTeam(prepared, seed)


def describe(error: BaseException) -> str:
    """An exception in one line, with the place in the plugin's code that it came through."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((_HARNESS_FOLDER, "<"))
    ]
    own = [
        frame for frame in frames if Path(frame.filename).parent == Path(frames[0].filename).parent
    ]
    place = f" (at {Path(own[-1].filename).name}:{own[-1].lineno})" if own else ""
    text = f"called exit({error.code!r})" if isinstance(error, SystemExit) else str(error)
    return _shortened(f"{type(error).__name__}: {text}".removesuffix(": ")) + place


def _shortened(message: str) -> str:
    text = " ".join(message.split()).encode(errors="replace").decode()
    return text if len(text) <= _LONGEST_MESSAGE else text[:_LONGEST_MESSAGE] + "..."
