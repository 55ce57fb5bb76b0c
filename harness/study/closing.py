"""What is written once the trials are in: ``results.csv`` and the report."""

from contextlib import closing
from pathlib import Path

from harness.files import write_csv
from harness.store.database import explained
from harness.store.results import Results
from harness.store.sinks import Store
from harness.study.summary import Summary

TABLE_NAME = "results.csv"


def write_table(folder: Path) -> Summary:
    summary = Summary()
    # Under the store's lock, so that of two runs the later table is never the older one.
    with (
        closing(Store(folder)) as store,
        explained(folder),
        store.exclusive(),
        Results(folder, merge=False) as results,
    ):
        write_csv(folder / TABLE_NAME, results.columns, map(summary.add, results.rows()))
    return summary


def write_report(folder: Path) -> Path:
    from harness.report.page import write_page

    with explained(folder), Results(folder) as results:
        return write_page(results)
