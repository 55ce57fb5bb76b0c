"""The plugins of one trial, called with their own random numbers and on the clock."""

import zlib
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any, TypeVar

import numpy as np

from harness.hooks import METHODS

T = TypeVar("T")


@dataclass
class Player:
    """A plugin that is ready for one terrain or problem."""

    name: str
    hook: str
    #: Makes the object to call. It is a new one each time unless the plugin has a ``prepare``.
    build: Callable[[], Any]
    deterministic: bool = False
    prepared: Any = None
    prepare_s: float = 0.0
    #: What ``once`` has computed, with the plugin's seconds.
    remembered: dict[Hashable, tuple[Any, float]] = field(default_factory=dict)

    def prepare(self, groundwork: Callable[[], Any]) -> tuple["Player", float]:
        """This player after its ``prepare``, and the seconds that it took."""
        instance = self.build()
        if not hasattr(instance, "prepare"):
            return self, 0.0
        problem = groundwork()
        started = perf_counter()
        prepared = instance.prepare(problem)
        seconds = perf_counter() - started
        return replace(self, build=lambda: instance, prepared=prepared, prepare_s=seconds), seconds


def random_numbers(name: str, seed: int) -> np.random.Generator:
    """The same for a plugin and seed in any task, order or process."""
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


class TimedTeam:
    def __init__(
        self, players: Mapping[str, Player], seed: int, setups: Callable[[], int] = lambda: 0
    ) -> None:
        self.seconds = 0.0
        self._players = players
        self._instances = {role: player.build() for role, player in players.items()}
        self._rngs = {role: random_numbers(player.name, seed) for role, player in players.items()}
        self._setups = setups
        self._used: dict[Hashable, Any] = {}
        self._lent = 0.0

    def call(self, role: str, problem: Any) -> Any:
        player = self._players[role]
        method = getattr(self._instances[role], METHODS[player.hook])
        if player.prepared is not None:
            problem = replace(problem, prepared=player.prepared)
        rng, lent = self._rngs[role], self._lent
        started = perf_counter()
        answer = method(problem, rng)
        self.seconds += perf_counter() - started - (self._lent - lent)
        return answer

    def once(self, role: str, key: Hashable, compute: Callable[[], T]) -> T:
        # A plugin may be the caller, and is not to be charged for this time as well.
        started, player = perf_counter(), self._players[role]
        if (role, key) not in self._used:
            if key in player.remembered:
                self._used[role, key], seconds = player.remembered[key]
                self.seconds += seconds
            else:
                before, setups = self.seconds, self._setups()
                self._used[role, key] = compute()
                if player.deterministic and self._setups() == setups:
                    player.remembered[key] = self._used[role, key], self.seconds - before
        self._lent += perf_counter() - started
        result: T = self._used[role, key]
        return result
