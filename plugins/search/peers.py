"""What the wrappers of other libraries' raster searches share."""

from importlib import import_module
from types import ModuleType

import numpy as np

from harness import PathProblem, Unsupported

from .grid import Floats


def peer_module(module: str, package: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        raise Unsupported(f"needs {package}, from the 'peers' extra ({error})") from None


def cost_per_metre(problem: PathProblem) -> Floats:
    """The problem as one cost for each cell, infinite where blocked, if it can be put so."""
    if problem.b or problem.distance == "surface":
        heights = problem.elevation[~problem.blocked]
        if heights.min() < heights.max():
            raise Unsupported("cannot price height changes: needs weights.b=0 and distance=planar")
    return np.where(problem.blocked, np.inf, problem.a + problem.c * problem.penalty)
