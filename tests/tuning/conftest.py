import csv
from pathlib import Path

import pytest

from harness.cli.main import main

# Its node count is whatever the test needs, since that is the plugin's own word.
DIAL = '''
from dataclasses import dataclass, field
from typing import Literal
from harness import Route, hookimpl

@dataclass
class Dial:
    """Fewest nodes at x = 7. Above x = 6 it takes a detour, and above 8 it may crash."""
    x: float = field(default=1.0, metadata={"range": (0.0, 10.0)})
    steps: int = 3
    mode: Literal["plain", "null"] = "plain"
    deterministic = True

    def find_path(self, problem, rng):
        (row, start), (_, goal) = problem.start, problem.goal
        cells = [(row, col) for col in range(start, goal + 1)]
        if self.x > 8:
            return Route(cells, nodes_expanded=1 // (row % 4))
        if self.x > 6:
            cells = cells[:2] + cells
        return Route(cells, nodes_expanded=round(100 + 100 * abs(self.x - 7)))

@hookimpl
def pathfinders():
    return {"dial": Dial}
'''


@pytest.fixture
def study(tmp_path, monkeypatch):
    """The keys of a study of `dial`, with a query along each row of a flat map."""
    monkeypatch.chdir(tmp_path)
    Path("dial.py").write_text(DIAL)
    header = "ncols 11\nnrows 12\nxllcorner 0\nyllcorner 0\ncellsize 10\n"
    Path("flat.asc").write_text(header + ("-100 " * 11 + "\n") * 12)
    queries = "".join(f"5,{y},105,{y}\n" for y in range(5, 120, 10))
    Path("queries.csv").write_text(f"start_x,start_y,goal_x,goal_y\n{queries}")
    return [
        *("plugin_files=[dial.py]", "algorithm=dial", "reference=none"),
        *("terrain=flat.asc", "crs=local", "queries=queries.csv", "workers=1", "report=false"),
    ]


@pytest.fixture
def tune(study):
    """Runs `harness tune` on that study, and returns the rows of candidates.csv."""
    pytest.importorskip("optuna")

    def tune(words, out="tuned", status=0):
        assert main(["tune", *study, f"out={out}", *words.split()]) == status
        if status in (0, 1):
            with Path(out, "tuning", "candidates.csv").open() as file:
                return list(csv.DictReader(file))

    return tune
