"""The worker process: ``python -m harness.execution.worker SOCKET SPOOL BEACON``."""

import contextlib
import faulthandler
import os
import sys
import threading
import time
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path

from harness.execution.beacon import LOADING, Beacon
from harness.execution.bench import Bench
from harness.execution.meter import Meter
from harness.machine import machine_name
from harness.spool import Spool


def serve(connection: Connection, spool: Path, beacon: Path) -> None:
    with contextlib.suppress(OSError):  # if memory runs out, lose a trial and not the study
        Path("/proc/self/oom_score_adj").write_text("1000")
    faulthandler.enable(os.open(beacon.with_suffix(".crash"), os.O_WRONLY | os.O_CREAT))
    meter = Meter(Beacon(beacon))
    bench = Bench(Spool(spool, preload=True), meter)
    sys.path[:] = connection.recv()
    while True:
        outcome = bench.run(connection.recv())
        meter.untimed(LOADING)
        sys.stdout.flush()
        # What a plugin leaves running would take time from the next trial.
        spoilt = outcome.status == "out_of_memory" or _is_busy()
        connection.send((replace(outcome, machine=machine_name()), spoilt))


def _is_busy() -> bool:
    """Whether a thread that a plugin started is still computing."""
    if threading.active_count() == 1:
        return False
    before = time.process_time()
    time.sleep(0.01)
    return time.process_time() - before > 0.002


if __name__ == "__main__":
    os.set_inheritable(int(sys.argv[1]), False)
    with contextlib.suppress(EOFError, ConnectionError):
        serve(Connection(int(sys.argv[1])), Path(sys.argv[2]), Path(sys.argv[3]))
    os._exit(0)
