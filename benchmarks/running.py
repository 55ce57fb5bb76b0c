"""Runs `harness run` as a user would, and watches it from outside."""

import contextlib
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import psutil

from harness import load_results

#: A heading, then rows.
Table = Iterator[list[str]]


@dataclass(frozen=True)
class Run:
    out: Path
    seconds: float
    #: The peak of all its processes together, with shared pages counted once. 0 unless watched.
    peak_mb: float

    @property
    def table(self) -> pd.DataFrame:
        return load_results(self.out)


def run(out: Path, *words: str, watch_memory: bool = False) -> Run:
    command = [sys.executable, "-m", "harness", "run", f"out={out}", "report=false", *words]
    started, peak = time.perf_counter(), 0
    with (out.parent / "log").open("w+") as log:
        driver = subprocess.Popen(command, stdout=log, stderr=log)
        while watch_memory and driver.poll() is None:
            with contextlib.suppress(psutil.Error):
                parent = psutil.Process(driver.pid)
                used = [p.memory_full_info() for p in (parent, *parent.children(recursive=True))]
                peak = max(peak, sum(getattr(info, "pss", info.rss) for info in used))
            time.sleep(0.03)
        if driver.wait():
            log.seek(0)
            raise SystemExit(log.read())
    return Run(out, time.perf_counter() - started, peak / 2**20)
