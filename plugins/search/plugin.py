"""What the built-in raster searches have in common as plugins. It does not import numba."""

from typing import ClassVar

from harness import PathProblem

from .grid import Grid, build_grid


class GridSearch:
    deterministic: ClassVar[bool] = True

    def prepare(self, problem: PathProblem) -> Grid:
        """Note the legal moves of each cell. No search is done here."""
        return build_grid(problem)
