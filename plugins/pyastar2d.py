"""pyastar2d's A*, as a peer."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from harness import PathProblem, Route, Unsupported, hookimpl

from .search.peers import cost_per_metre, peer_module

# Beyond this sum, adding the lightest weight no longer changes a float32.
_FLOAT32_REACH = 2.0**24


@dataclass(frozen=True)
class Pyastar2d:
    """Peer: pyastar2d, a C++ A* on a float32 cost raster, at 4 neighbours."""

    deterministic: ClassVar[bool] = True
    #: Its route is the cheapest only to the precision of float32 sums.
    optimal: ClassVar[bool] = False

    def prepare(self, problem: PathProblem) -> NDArray[np.float32]:
        """The cost of entering each cell.

        With moves of one length, paying for each cell entered differs from paying the mean of a
        move's two ends by a constant, so both have the same cheapest route.
        """
        peer_module("pyastar2d", "pyastar2d")
        if problem.neighbourhood != 4:
            raise Unsupported("prices a diagonal like a straight move: needs neighbourhood=4")
        if not math.isclose(*problem.cell_size, rel_tol=1e-9):
            raise Unsupported("prices every move alike: needs square cells")
        rates = cost_per_metre(problem)
        least, most = rates.min(), rates[~problem.blocked].max()
        if most * sum(rates.shape) >= least * _FLOAT32_REACH:
            raise Unsupported("needs cell costs above 0 and close enough for float32 to add up")
        # Its heuristic counts 1 a move. A least weight of 1 keeps that valid, and at its tightest.
        return np.asarray(rates / least, dtype=np.float32)

    def find_path(self, problem: PathProblem, rng: np.random.Generator) -> Route:
        weights = self.prepare(problem) if problem.prepared is None else problem.prepared
        library = peer_module("pyastar2d", "pyastar2d")
        cells = library.astar_path(weights, problem.start, problem.goal, allow_diagonal=False)
        return Route(() if cells is None else cells)


@hookimpl
def pathfinders() -> dict[str, type]:
    return {"pyastar2d": Pyastar2d}
