"""Does the runs of a study that are not yet done, on this machine."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

import psutil

from conpvrp.solving.settings import available_cores
from conpvrp.study.design import Run
from conpvrp.study.running import supervisor
from conpvrp.study.running.store import Store


def distinct_runs(runs: Sequence[Run]) -> list[Run]:
    return list({run.key: run for run in runs}.values())


def pending_runs(store: Store, runs: Sequence[Run], retry_failed: bool) -> list[Run]:
    return [run for run in distinct_runs(runs) if not store.is_done(run, retry_failed)]


def default_jobs(runs: Sequence[Run]) -> int:
    return max(1, available_cores() // max((run.settings.threads for run in runs), default=1))


def run_locally(store: Store, runs: Sequence[Run], jobs: int, memory_gb: float | None) -> Iterator[Run]:
    """Yields each run as it ends. Closing the iterator ends the processes that are still at work."""
    memory = memory_gb * 2**30 if memory_gb else 0.9 * psutil.virtual_memory().total / jobs
    cancel = threading.Event()

    def perform(run: Run) -> Run:
        store.folder(run.key).prepare(run)
        supervisor.supervise(store.folder(run.key).path, memory, supervisor.GRACE, cancel)
        return run

    pool = ThreadPoolExecutor(jobs)
    try:
        waiting = {pool.submit(perform, run) for run in runs}
        while waiting:
            done, waiting = wait(waiting, 0.5, FIRST_COMPLETED)
            yield from (each.result() for each in done)
    finally:
        cancel.set()
        pool.shutdown(cancel_futures=True)
