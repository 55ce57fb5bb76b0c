"""The closing table: a line for each algorithm, gathered in one pass over the rows."""

import math
from array import array
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from statistics import fmean, median

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from harness.records import Record
from harness.task import get_task
from harness.verdict import FAILED, STATUSES

_MOST_LINES = 30
_MOST_MESSAGES = 5


@dataclass
class _Line:
    statuses: Counter[str] = field(default_factory=Counter)
    values: dict[str, "array[float]"] = field(
        default_factory=lambda: defaultdict(lambda: array("d"))
    )


class Summary:
    def __init__(self) -> None:
        self._lines: dict[str, dict[str, _Line]] = defaultdict(lambda: defaultdict(_Line))
        self._messages: dict[tuple[str, str], str] = {}

    def add(self, row: Record) -> Record:
        line = self._lines[row["task"]][row["variant"]]
        line.statuses[row["status"]] += 1
        if row["status"] == "ok":
            for name in (*get_task(row["task"]).headline, "gap", "runtime_s"):
                if row.get(name) is not None:
                    line.values[name].append(row[name])
        elif row["status"] in (*FAILED, "skipped"):
            self._messages.setdefault((row["variant"], row["status"]), row["message"])
        return row

    def show(self, console: Console) -> None:
        for task, lines in self._lines.items():
            _print_whole(console, _table(task, lines))
        for (variant, status), message in list(self._messages.items())[:_MOST_MESSAGES]:
            console.print(Text(f"{variant}: {status}: {message}"), soft_wrap=True)
        if len(self._messages) > _MOST_MESSAGES:
            console.print("The other failures are in results.csv.")


def _table(task: str, lines: dict[str, _Line]) -> Table:
    headline = get_task(task).headline
    caption = "Means (runtime: median) over each algorithm's own ok trials."
    if len(lines) > _MOST_LINES:
        caption += f" {len(lines) - _MOST_LINES} more lines are not shown."
    table = Table(title=task, caption=caption, box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0))
    table.add_column("algorithm")
    table.add_column("trials")
    for name in (*headline, "gap", "runtime"):
        table.add_column(name, justify="right")
    for variant, line in list(lines.items())[:_MOST_LINES]:
        counts = ", ".join(f"{line.statuses[s]} {s}" for s in STATUSES if line.statuses[s])
        means = [
            _number(fmean(line.values[name])) if line.values[name] else "-" for name in headline
        ]
        gaps, runtimes = line.values["gap"], line.values["runtime_s"]
        gap = f"{fmean(gaps):.2%}" if gaps else "-"
        runtime = _duration(median(runtimes)) if runtimes else "-"
        table.add_row(Text(variant), counts, *means, gap, runtime)
    return table


def _print_whole(console: Console, table: Table) -> None:
    """A narrow terminal may wrap the lines, but a number is never cut short."""
    needed = console.measure(table, options=console.options.update_width(1000)).maximum
    Console(file=console.file, width=max(console.width, needed)).print(table)


def _number(value: float) -> str:
    if abs(value) >= 1e7 or not math.isfinite(value):
        return f"{value:.4e}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"
