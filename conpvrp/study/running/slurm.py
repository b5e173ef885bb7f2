"""Does the runs of a study as Slurm job arrays. The study's folder must be one that the nodes share."""

from __future__ import annotations

import math
import re
import shutil
import signal
import subprocess
import threading
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from conpvrp.formats.files import write_atomically
from conpvrp.problem.errors import InputError
from conpvrp.study.design import Run
from conpvrp.study.running.store import Store
from conpvrp.study.running.supervisor import GRACE, supervise

_USUAL_ARRAY_SIZE = 1000
_MOST_SENDINGS = 3  # of a run whose job is cancelled or pre-empted each time
_DEFAULT_MEMORY_GB = 4.0
_POLL_SECONDS = 3.0
_PATIENCE = 20  # polls; a shared disk can show a file well after its job has left the queue


def run_on_slurm(
    store: Store, runs: Sequence[Run], jobs: int | None, memory_gb: float | None, sbatch: Mapping[str, str]
) -> Iterator[Run]:
    """Yields each run as it ends. Jobs outlive this process, and those still queued are not sent again.

    A job that leaves the queue without an outcome is sent again. At last its run is left pending.
    """
    if not shutil.which("sbatch"):
        raise InputError("--slurm: there is no sbatch on this machine")
    queued = _queue()
    if queued is None:
        raise InputError("--slurm: squeue gets no answer from the cluster")
    sender = _Sender(store, jobs, memory_gb or _DEFAULT_MEMORY_GB, sbatch)
    sender.send([run for run in runs if _job_of(store, run) not in queued], runs, queued)
    waiting, absences = list(runs), Counter[str]()
    while waiting:
        time.sleep(_POLL_SECONDS)
        queued, lost = _queue(), []
        for run in list(waiting):
            absences[run.key] += queued is not None and _job_of(store, run) not in queued
            is_lost = absences[run.key] > _PATIENCE
            if store.folder(run.key).outcome() or (is_lost and sender.sendings[run.key] >= _MOST_SENDINGS):
                waiting.remove(run)
                yield run
            elif is_lost:
                lost.append(run)
                del absences[run.key]
        sender.send(lost, runs, queued or set())


@dataclass
class _Sender:
    store: Store
    jobs: int | None
    memory_gb: float
    sbatch: Mapping[str, str]
    sendings: Counter[str] = field(default_factory=Counter)

    def send(self, runs: Sequence[Run], study: Sequence[Run], queued: set[str]) -> None:
        """Slurm limits only each array to `jobs`, so under that limit an array waits for those before it."""
        if not runs:
            return
        earlier = {job.partition("_")[0] for run in study if (job := _job_of(self.store, run)) in queued}
        size = _array_size()
        for first in range(0, len(runs), size):
            earlier = {self._submit(runs[first : first + size], earlier if self.jobs else set())}
        self.sendings.update(run.key for run in runs)

    def _submit(self, runs: Sequence[Run], after: set[str]) -> str:
        """Returns the array's id."""
        store, memory_gb, sbatch = self.store, self.memory_gb, dict(self.sbatch)
        if after:
            sbatch["dependency"] = ",".join(
                filter(None, [sbatch.get("dependency"), ":".join(["afterany", *sorted(after)])])
            )
        try:
            import submitit
        except ImportError:
            raise InputError("--slurm needs submitit: pip install submitit") from None
        executor: Any = submitit.SlurmExecutor(store.path / "slurm")
        executor.update_parameters(
            job_name="conpvrp",
            time=math.ceil((1.1 * max(run.settings.time_limit for run in runs) + GRACE) / 60) + 3,
            cpus_per_task=max(run.settings.threads for run in runs),
            mem=f"{math.ceil(1024 * memory_gb) + 300}M",  # so the supervisor sees an overrun first
            array_parallelism=self.jobs or len(runs),
            additional_parameters=sbatch,
        )
        folders = [store.folder(run.key) for run in runs]
        for folder, run in zip(folders, runs, strict=True):
            folder.prepare(run)
        try:
            sent = executor.map_array(partial(_task, memory=memory_gb * 2**30), [it.path for it in folders])
        except submitit.core.utils.FailedJobError as error:
            raise InputError(f"--slurm: {str(error).strip()}") from None
        for folder, job in zip(folders, sent, strict=True):
            write_atomically(folder.path / "slurm-job.txt", job.job_id)
        return str(sent[0].job_id).partition("_")[0]


def _task(path: Path, memory: float) -> None:
    """Runs on a node. Slurm sends SIGTERM to cancel or pre-empt, which submitit would ignore."""
    cancel = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: cancel.set())
    supervise(path, memory, GRACE, cancel)


def _job_of(store: Store, run: Run) -> str:
    with suppress(OSError):
        return (store.folder(run.key).path / "slurm-job.txt").read_text()
    return ""


def _queue() -> set[str] | None:
    """The ids of the jobs that wait or run, in hidden partitions too. submitit's check needs a database."""
    listing = _output("squeue", "--all", "--noheader", "--array", "--format=%i")
    return None if listing is None else set(listing.split())


def _array_size() -> int:
    """A cluster without arrays gives 0, and then takes single jobs."""
    limits = re.findall(
        r"(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)", _output("scontrol", "show", "config") or ""
    )
    return max(1, min([_USUAL_ARRAY_SIZE, *map(int, limits)]))


def _output(*command: str) -> str | None:
    with suppress(OSError, subprocess.SubprocessError):
        return subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout
    return None
