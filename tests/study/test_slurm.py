import csv
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from conpvrp.study.running import slurm

PAPER = ["--method", "paper", "--out", "study"]


def statuses():
    with Path("study", "results.csv").open(encoding="utf-8") as file:
        return [row["status"] for row in csv.DictReader(file)]


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    for command in ("sbatch", "squeue", "scontrol", "srun"):
        script = Path(__file__).with_name("small_cluster.py")
        (tmp_path / command).write_text(f'#!/bin/sh\nexec "{sys.executable}" "{script}" {command} "$@"')
        (tmp_path / command).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setattr(slurm, "_POLL_SECONDS", 0)
    monkeypatch.setattr(slurm, "_PATIENCE", 1)
    return lambda: json.loads(Path("arrays.json").read_text())


def test_arrays_fit_the_cluster_follow_each_other_and_lost_tasks_are_sent_again(
    run, tiny, cluster, monkeypatch
):
    monkeypatch.setenv("CANCELLED", "1_1")
    assert (
        run("compare", tiny, "--seed", 1, "--seed", 2, "--seed", 3, "--slurm", "--jobs", 1, *PAPER).returncode
        == 0
    )
    assert statuses() == ["optimal"] * 3
    assert [(it.get("array"), it.get("dependency")) for it in cluster()] == [
        ("0-1%1", None),
        (None, "afterany:1"),
        (None, None),
    ]


def test_a_run_that_is_always_cancelled_stays_pending(run, tiny, cluster, monkeypatch):
    monkeypatch.setenv("CANCELLED", "1_0 2_0 3_0")
    assert "ended from outside" in run("compare", tiny, "--slurm", *PAPER).stderr
    assert (statuses(), len(cluster())) == (["pending"], 3)
    assert run("compare", tiny, "--slurm", *PAPER).returncode == 0
    assert statuses() == ["optimal"]


def test_a_run_that_is_told_to_end_has_not_crashed(tiny, faulty, monkeypatch):
    monkeypatch.chdir(tiny.parent)
    command = [sys.executable, "-m", "conpvrp", "compare", tiny, "--backend", "hanging", *PAPER]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as study:
        while study.poll() is None:
            time.sleep(0.2)
            for child in psutil.Process(study.pid).children():
                if child.status() != psutil.STATUS_ZOMBIE and "worker" in " ".join(child.cmdline()):
                    child.terminate()
                    study.wait(60)
                    break
    assert statuses() == ["pending"]


@pytest.mark.skipif(
    not os.environ.get("CONPVRP_TEST_SLURM"), reason="set CONPVRP_TEST_SLURM where sbatch works"
)
def test_on_a_real_slurm(run, tiny, faulty):
    assert (
        run("compare", tiny, "--backend", "highs", "--backend", "crashing", "--slurm", *PAPER).returncode == 0
    )
    assert statuses() == ["optimal", "crashed"]
