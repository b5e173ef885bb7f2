"""Runs one run in a process of its own, and marks it if that crashes, hangs or outgrows its memory."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from conpvrp.study.running.machine import provenance
from conpvrp.study.running.store import RunFolder
from conpvrp_backends.children import child_process

GRACE = 120.0  # seconds past the time limit, for starting, reading and the one-time compilation
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def supervise(path: Path, memory: float, grace: float, cancel: threading.Event | None = None) -> None:
    """`memory` is in bytes. A run that is cancelled or told to end leaves no outcome, so it is done again."""
    folder, cancel = RunFolder(path), cancel or threading.Event()
    if cancel.is_set():
        return
    task = folder.task()
    environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(task["threads"])) | {"PYTHONUTF8": "1"}
    command = [sys.executable, "-P", "-m", "conpvrp.study.running.worker", str(path)]
    started, peak, failure = time.monotonic(), 0, None
    streams = {"stdin": subprocess.DEVNULL, "stderr": subprocess.STDOUT, "env": environment}
    with folder.log.open("wb") as log, child_process(command, stdout=log, **streams) as child:
        while not failure and not _has_ended(child):
            if cancel.is_set():
                return
            if (peak := max(peak, _resident(child.pid))) > memory:
                failure = "out-of-memory", f"it took more than {memory / 2**30:.2g} GB"
            elif time.monotonic() - started > 1.1 * task["seconds"] + grace:
                failure = "hung", f"it was stopped {grace:g} s after its time limit"
    outcome = folder.outcome()
    if outcome is None:
        if not failure and (cancel.is_set() or child.returncode == -signal.SIGTERM):  # as at a shutdown
            return
        status, message = failure or _cause_of_death(child.returncode, folder.log)
        outcome = {"status": status, "message": message, "seconds": time.monotonic() - started} | provenance()
    folder.finish(outcome | {"peak_mb": round(peak / 2**20)})


def _has_ended(child: subprocess.Popen[bytes]) -> bool:
    with suppress(subprocess.TimeoutExpired):
        child.wait(0.2)
    return child.returncode is not None


def _resident(pid: int) -> int:
    try:
        process = psutil.Process(pid)
        return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])
    except psutil.Error:  # one of them has just ended
        return 0


def _cause_of_death(code: int, log: Path) -> tuple[str, str]:
    if code < 0:
        return "crashed", f"it was ended by signal {-code}"
    last_line = ["", *log.read_bytes()[-2000:].decode(errors="replace").strip().splitlines()][-1]
    return "out-of-memory" if "MemoryError" in last_line else "crashed", f"exit status {code}: {last_line}"
