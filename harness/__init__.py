"""A benchmarking harness for subsea field layout. The names in ``__all__`` are its public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from harness import plots
    from harness.api import compare, solve
    from harness.clustering.problem import ClusterProblem, Grouping
    from harness.errors import InputError, Unsupported
    from harness.hooks import hookimpl
    from harness.kit.checking import check
    from harness.layout.topology import Network, TopologyProblem
    from harness.pathfinding.problem import PathProblem, Route
    from harness.pathfinding.terrain import Terrain
    from harness.store.results import load_results

__all__ = [
    "ClusterProblem",
    "Grouping",
    "InputError",
    "Network",
    "PathProblem",
    "Route",
    "Terrain",
    "TopologyProblem",
    "Unsupported",
    "check",
    "compare",
    "hookimpl",
    "load_results",
    "plots",
    "solve",
]

# Imported on first use, so that `harness --help` and each worker start quickly.
_HOMES = {
    "ClusterProblem": "clustering.problem",
    "Grouping": "clustering.problem",
    "InputError": "errors",
    "Network": "layout.topology",
    "PathProblem": "pathfinding.problem",
    "Route": "pathfinding.problem",
    "Terrain": "pathfinding.terrain",
    "TopologyProblem": "layout.topology",
    "Unsupported": "errors",
    "check": "kit.checking",
    "compare": "api",
    "hookimpl": "hooks",
    "load_results": "store.results",
    "solve": "api",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "plots":
            return import_module("harness.plots")
        if name not in _HOMES:
            raise AttributeError(f"module 'harness' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"harness.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__
