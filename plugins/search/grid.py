"""A raster and its cost model in the flat form that the compiled searches read."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from harness import PathProblem

Cell = tuple[int, int]
Floats = NDArray[np.float64]

#: (down, right) of every move. A neighbourhood of n is the first n.
MOVES = (
    *((0, 1), (0, -1), (1, 0), (-1, 0)),
    *((1, 1), (1, -1), (-1, 1), (-1, -1)),
    *((1, 2), (1, -2), (-1, 2), (-1, -2), (2, 1), (2, -1), (-2, 1), (-2, -1)),
)
FIRST_KNIGHT = 8


class Grid(NamedTuple):
    """Cells are numbered row by row, so that a move is an offset."""

    rows: int
    cols: int
    #: The metres between rows, and between columns.
    height: float
    width: float
    #: Bit k is set where move k is legal. It spares the searches every edge and corner test.
    legal: NDArray[np.uint16]
    elevation: Floats
    penalty: Floats
    offsets: NDArray[np.int64]
    #: The horizontal length of each move, in metres.
    lengths: Floats
    #: The offset of the first cell that each knight's move crosses. The second mirrors it.
    crossed: NDArray[np.int64]
    facets: tuple[tuple[float, float], ...]
    a: float
    b: float
    #: 0 when the terrain has no penalty.
    c: float
    surface: bool
    #: A rough cost of one move, above 0. It affects speed alone.
    typical_cost: float

    def number(self, cell: Cell) -> int:
        return cell[0] * self.cols + cell[1]

    def cells(self, numbers: NDArray[np.integer]) -> NDArray[np.int64]:
        """The (row, col) of numbered cells."""
        return np.column_stack(np.divmod(numbers.astype(np.int64), self.cols))


def build_grid(problem: PathProblem) -> Grid:
    rows, cols = problem.terrain.shape
    width, height = problem.cell_size
    moves = MOVES[: problem.neighbourhood]
    lengths = {move: math.hypot(move[0] * height, move[1] * width) for move in moves}
    return Grid(
        rows=rows,
        cols=cols,
        height=height,
        width=width,
        legal=_legal_moves(problem).ravel(),
        elevation=_flat(problem.elevation),
        penalty=_flat(problem.penalty),
        offsets=np.array([down * cols + right for down, right in moves], np.int64),
        lengths=np.array(list(lengths.values())),
        crossed=np.array([i * cols + j for i, j in map(_halfway, moves)], np.int64),
        facets=_facets(lengths),
        a=problem.a,
        b=problem.b,
        c=problem.c if problem.terrain.has_penalty else 0.0,
        surface=problem.distance == "surface",
        typical_cost=_typical_cost(problem),
    )


def grid_of(problem: PathProblem) -> Grid:
    """The grid that ``prepare`` built, or a new one if it was not called."""
    return problem.prepared if isinstance(problem.prepared, Grid) else build_grid(problem)


def _facets(length: dict[Cell, float]) -> tuple[tuple[float, float], ...]:
    """Four (metres a row, metres a column) pairs. The grid distance is the largest they give.

    A shortest walk on an empty grid mixes the two moves on either side of its bearing, so its
    length is linear between each such pair of moves.
    """
    fan = [move for move in ((1, 0), (2, 1), (1, 1), (1, 2), (0, 1)) if move in length]
    facets = tuple(
        (length[p] * q[1] - length[q] * p[1], length[q] * p[0] - length[p] * q[0])
        for p, q in pairwise(fan)
    )
    return facets * (4 // len(facets))


def _flat(layer: Floats) -> Floats:
    """Always read-only, since numba would compile the kernel again for a writable array."""
    flat = layer.ravel()
    flat.flags.writeable = False
    return flat


def _halfway(move: Cell) -> Cell:
    return int(move[0] / 2), int(move[1] / 2)


def _must_be_free(move: Cell, corner_cutting: bool) -> set[Cell]:
    down, right = move
    i, j = _halfway(move)
    cells = {(0, 0), move, (i, j), (down - i, right - j)}
    if abs(down) == abs(right) and not corner_cutting:
        cells |= {(down, 0), (0, right)}
    return cells


def _legal_moves(problem: PathProblem) -> NDArray[np.uint16]:
    rows, cols = problem.terrain.shape
    free = np.pad(~problem.blocked, 2)
    legal = np.zeros((rows, cols), np.uint16)
    for bit, move in enumerate(MOVES[: problem.neighbourhood]):
        allowed = np.ones((rows, cols), np.bool_)
        for i, j in _must_be_free(move, problem.corner_cutting):
            allowed &= free[2 + i : 2 + i + rows, 2 + j : 2 + j + cols]
        legal |= allowed * np.uint16(1 << bit)
    return legal


def _typical_cost(problem: PathProblem) -> float:
    """The median cost of the moves out of some 64 free cells."""
    rows, cols = problem.terrain.shape
    costs = [
        cost
        for row in range(rows // 16, rows, rows // 8 + 1)
        for col in range(cols // 16, cols, cols // 8 + 1)
        for _, cost in problem.neighbours((row, col))
        if cost > 0
    ]
    return float(np.median(costs)) if costs else max(problem.a * min(problem.cell_size), 1.0)
