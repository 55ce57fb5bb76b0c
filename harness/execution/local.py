"""Trials on this machine, in worker processes that are reused for as long as they live."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor

from harness.execution.janitor import Janitor
from harness.execution.jobs import Job, Outcome
from harness.execution.supervisor import Supervisor


class WorkerPool:
    """Runs a job on an idle worker, or on a new one. It may be called from many threads."""

    def __init__(self, janitor: Janitor) -> None:
        self._janitor = janitor
        self._lock = threading.Lock()
        self._idle: list[Supervisor] = []
        self._busy: set[Supervisor] = set()
        self._closed = False

    def run(self, job: Job) -> Outcome:
        with self._lock:
            if self._closed:
                raise RuntimeError("the workers have been stopped")
            worker = self._idle.pop() if self._idle else Supervisor(self._janitor)
            self._busy.add(worker)
        outcome = worker.run(job)
        with self._lock:
            self._busy.remove(worker)
            if self._closed:  # its death was our doing, and is no result
                worker.close()
                raise RuntimeError("the workers have been stopped")
            if worker.alive:
                self._idle.append(worker)
        return outcome

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
            while self._idle:
                self._idle.pop().close()


class LocalExecutor:
    def __init__(self, janitor: Janitor, slots: int) -> None:
        self.slots = slots
        self._pool = WorkerPool(janitor)
        self._threads = ThreadPoolExecutor(slots, thread_name_prefix="harness-worker")

    def submit(self, job: Job) -> Future[Outcome]:
        return self._threads.submit(self._pool.run, job)

    def close(self) -> None:
        self._pool.close()
        self._threads.shutdown(cancel_futures=True)
