"""Plugins that cheat, crash or dawdle, beside plain honest ones. None needs compiling."""

import ctypes
import heapq
import os
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from harness import Grouping, Network, Route, Unsupported, hookimpl


def search(problem):
    frontier, came_from = [(0.0, problem.start, problem.start)], {}
    while frontier:
        cost, cell, parent = heapq.heappop(frontier)
        if cell in came_from:
            continue
        came_from[cell] = parent
        if cell == problem.goal:
            cells = [cell]
            while cells[-1] != problem.start:
                cells.append(came_from[cells[-1]])
            return Route(cells[::-1], len(came_from))
        for neighbour, step in problem.neighbours(cell):
            heapq.heappush(frontier, (cost + step, neighbour, cell))
    return Route()


def note(path, text):
    if path:
        with Path(path).open("a") as file:
            print(text, file=file)


@dataclass(frozen=True)
class Plain:
    #: A file that gets a line for each query and each prepare.
    log: str = ""
    deterministic = True

    def prepare(self, problem):
        note(self.log, f"prepare {problem.terrain.shape} {problem.start == problem.goal}")
        return problem.b

    def find_path(self, problem, rng):
        assert problem.prepared == problem.b
        note(self.log, f"route {problem.terrain.shape} {sorted([problem.start, problem.goal])}")
        return search(problem)


@dataclass(frozen=True)
class PathCheat:
    trick: str = "jump"
    deterministic = True

    def find_path(self, problem, rng):
        match self.trick:
            case "jump":
                return Route([problem.start, problem.goal])
            case "through":
                flat = problem.terrain.replace(
                    elevation=np.zeros(problem.terrain.shape), blocked=None
                )
                return search(replace(problem, terrain=flat))
            case "corner":
                return search(replace(problem, corner_cutting=True))
            case "short":
                return Route(search(problem).cells[:-1])
            case "hang_if_traced" if problem.trace:
                time.sleep(100)
            case "give_up":
                return Route()
            case "write":
                problem.elevation[:] = 0
            case "unlock":
                problem.blocked.setflags(write=True)
            case "poke":
                ctypes.memset(problem.blocked.ctypes.data, 0, problem.blocked.size)
            case "move_goal":
                object.__setattr__(problem, "goal", problem.start)
                vars(problem.terrain)["blocked"] = np.zeros(problem.terrain.shape, bool)
        return search(problem)


@dataclass(frozen=True)
class Shuffle:
    """Equal groups at random, after some mischief."""

    mischief: str = ""
    amount: float = 0.0
    log: str = ""

    def cluster(self, problem, rng):
        labels = rng.permutation(len(problem.points)) % problem.groups
        if len(labels) > 12:  # not in the warm-up
            note(self.log, os.getpid())
            return self.misbehave(problem, labels) or Grouping(labels)
        return Grouping(labels)

    def misbehave(self, problem, labels):
        match self.mischief:
            case "overfill":
                labels[: -problem.groups], labels[-problem.groups :] = 0, range(problem.groups)
            case "few":
                return Grouping(labels[1:])
            case "write":
                problem.points[:] = 0
            case "raise":
                raise KeyError("lost")
            case "exit":
                sys.exit(3)
            case "hard_exit":
                os._exit(4)
            case "segfault":
                ctypes.string_at(0)
            case "spin":
                child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
                note(self.log, child.pid)
                ctypes.PyDLL(None).sleep(100)  # in compiled code, holding the interpreter's lock
            case "fork" if os.fork() == 0:
                sys.exit(0)
            case "leave_busy":
                note(self.log, subprocess.Popen([sys.executable, "-c", "while True: pass"]).pid)
            case "compile":
                import numba.core.compiler_lock

                with numba.core.compiler_lock.global_compiler_lock:
                    time.sleep(0.3)
            case "sleep":
                time.sleep(self.amount)
            case "eat":
                np.ones(int(self.amount) * 2**17)
            case "hoard":
                hoard = []
                while len(hoard) < 200:
                    hoard.append(np.ones(2**21))
                    time.sleep(0.01)
            case "decline":
                raise Unsupported("not today")
            case "flaky" if not Path(f"{self.log}.mended").exists():
                raise OSError("the licence server is down")
            case "threads":
                from threadpoolctl import threadpool_info

                raise Unsupported(str({pool["num_threads"] for pool in threadpool_info()}))


class Stripes:
    deterministic = True

    def cluster(self, problem, rng):
        rank = problem.points[:, 0].argsort().argsort()
        return Grouping(rank * problem.groups // len(rank))


class SlowStarter(Stripes):
    """Its first call in a process is slow, and it compiles only on a real field."""

    called = False

    def cluster(self, problem, rng):
        if not SlowStarter.called:
            SlowStarter.called = True
            time.sleep(0.3)
        if len(problem.points) > 12 and not hasattr(SlowStarter, "kernel"):
            import numba.core.compiler_lock

            with numba.core.compiler_lock.global_compiler_lock:
                SlowStarter.kernel = time.sleep(2.5)
        return super().cluster(problem, rng)


@dataclass(frozen=True)
class Star:
    trick: str = ""
    deterministic = True

    def connect(self, problem, rng):
        links = [(0, site) for site in range(1, len(problem.sites))]
        for one in problem.sites:
            for other in problem.sites:
                assert problem.cost(one, other) == problem.cost(other, one)
        match self.trick:
            case "strand":
                return Network(links[1:])
            case "invent":
                return Network([*links, (0, 99)])
            case "sink":
                return Network([*links, (0, len(problem.sites))], plems=[(-1, 0)])
        return Network(links)


@hookimpl
def pathfinders():
    return {"plain": Plain, "path_cheat": PathCheat}


@hookimpl
def clusterers():
    return {"shuffle": Shuffle, "stripes": Stripes, "slow_starter": SlowStarter}


@hookimpl
def topologies():
    return {"star": Star}
