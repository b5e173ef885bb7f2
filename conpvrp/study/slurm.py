"""Does the runs of a study as Slurm job arrays. The study's folder must be one that the nodes share."""

from __future__ import annotations

import math
import shutil
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from conpvrp.formats.files import write_atomically
from conpvrp.problem.errors import InputError
from conpvrp.study.design import Run
from conpvrp.study.store import Store
from conpvrp.study.supervisor import GRACE, supervise

_ARRAY_SIZE = 1000  # Slurm's usual limit
_DEFAULT_MEMORY_GB = 4.0
_POLL_SECONDS = 3.0
_PATIENCE = 20  # polls; a shared disk can show a file well after its job has left the queue


def run_on_slurm(
    store: Store, runs: Sequence[Run], jobs: int | None, memory_gb: float | None, sbatch: Mapping[str, str]
) -> Iterator[Run]:
    """Yields each run as it ends. Jobs outlive this process, and those still queued are not sent again."""
    if not shutil.which("sbatch"):
        raise InputError("--slurm: there is no sbatch on this machine")
    queued = _queue()
    if queued is None:
        raise InputError("--slurm: squeue gets no answer from the cluster")
    fresh = [run for run in runs if _job_of(store, run) not in queued]
    for first in range(0, len(fresh), _ARRAY_SIZE):
        _submit(store, fresh[first : first + _ARRAY_SIZE], jobs, memory_gb or _DEFAULT_MEMORY_GB, sbatch)
    waiting, absences = list(runs), dict.fromkeys((run.key for run in runs), 0)
    while waiting:
        time.sleep(_POLL_SECONDS)
        queued = _queue()
        for run in list(waiting):
            folder = store.folder(run.key)
            absences[run.key] += queued is not None and _job_of(store, run) not in queued
            if folder.outcome() is None and absences[run.key] > _PATIENCE:
                folder.finish({"status": "crashed", "message": f"job {_job_of(store, run)} left no result"})
            if folder.outcome() is not None:
                waiting.remove(run)
                yield run


def _submit(
    store: Store, runs: Sequence[Run], jobs: int | None, memory_gb: float, sbatch: Mapping[str, str]
) -> None:
    try:
        import submitit
    except ImportError:
        raise InputError("--slurm needs submitit: pip install 'conpvrp[slurm]'") from None
    executor: Any = submitit.SlurmExecutor(store.path / "slurm")
    executor.update_parameters(
        job_name="conpvrp",
        time=math.ceil((1.1 * max(run.settings.time_limit for run in runs) + GRACE) / 60) + 3,
        cpus_per_task=max(run.settings.threads for run in runs),
        mem=f"{math.ceil(1024 * memory_gb) + 300}M",  # the supervisor should see an overrun before Slurm does
        array_parallelism=jobs or len(runs),
        additional_parameters=dict(sbatch),
    )
    folders = [store.folder(run.key) for run in runs]
    for folder, run in zip(folders, runs, strict=True):
        folder.prepare(run)
    try:
        sent = executor.map_array(
            partial(supervise, memory=memory_gb * 2**30, grace=GRACE), [it.path for it in folders]
        )
    except submitit.core.utils.FailedJobError as error:
        raise InputError(f"--slurm: {str(error).strip()}") from None
    for folder, job in zip(folders, sent, strict=True):
        write_atomically(folder.path / "slurm-job.txt", job.job_id)


def _job_of(store: Store, run: Run) -> str:
    with suppress(OSError):
        return (store.folder(run.key).path / "slurm-job.txt").read_text()
    return ""


def _queue() -> set[str] | None:
    """The ids of the jobs that wait or run. submitit's own check needs an accounting database."""
    with suppress(OSError, subprocess.SubprocessError):
        command = ["squeue", "--noheader", "--array", "--format=%i"]
        return set(
            subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout.split()
        )
    return None
