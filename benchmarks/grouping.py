"""The clusterers against published values. HARNESS_TEST_DATA names the folder that has them."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.running import Table, run

_SMALL_FIELD = 100


def against_records(folder: Path) -> Table:
    others = ("kmeans_constrained", "kmeans_ilp", "genetic")
    yield ["field", "targets", "groups", *(f"`{name}`" for name in ("local_search", *others))]
    for record, count, words in _records():
        limit = f"params.local_search.time_limit={1 if count <= _SMALL_FIELD else 5}"
        out = folder / str(record.Index)
        run(out, *words, "algorithm=local_search", limit, "seeds=10")
        table = run(out, *words, f"algorithm=[{','.join(others)}]", "seeds=3").table
        cells = []
        for name in ("local_search", *others):
            rows = table[(table.algorithm == name) & (table.status == "ok")]
            excess = round(rows[record.measure].mean() / record.value - 1, 4) + 0.0
            cells.append(
                f"{excess:.2%}, {rows.runtime_s.median():.2f} s" if len(rows) else "none ok"
            )
        yield [Path(record.targets).stem, str(count), str(record.groups), *cells]


def proofs(folder: Path) -> Table:
    yield ["field", "targets", "groups", "`exact`", "time", "against the record"]
    for record, count, words in _records():
        if record.measure == "wcss" and count <= _SMALL_FIELD:
            row = run(folder / str(record.Index), *words, "algorithm=exact").table.iloc[0]
            outcome = "proven" if row.gap_basis == "optimum" else f"within {row.gap:.2%}"
            excess = round(row.wcss / record.value - 1, 5) + 0.0
            found = [outcome, f"{row.runtime_s:.1f} s", f"{excess:.3%}"]
            yield [Path(record.targets).stem, str(count), str(record.groups), *found]


def _records() -> Iterator[tuple[Any, int, list[str]]]:
    """Each record, its number of targets, and the keys that pose its problem."""
    if not (location := os.environ.get("HARNESS_TEST_DATA")):
        raise SystemExit("Set HARNESS_TEST_DATA to the folder of public test data.")
    data = Path(location)
    for record in pd.read_csv(data / "records.csv").itertuples():
        path = data / "targets" / record.targets
        capacity = "null" if pd.isna(record.capacity) else int(record.capacity)
        objective = "wcss" if record.measure == "wcss" else "cost"
        words = [f"targets={path}", "crs=local", f"groups={record.groups}", f"capacity={capacity}"]
        words += [f"objective={objective}", "manifold_prices=none", "workers=1"]
        yield record, len(pd.read_csv(path)), words
