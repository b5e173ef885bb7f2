import csv
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from conpvrp import check, read, read_plan
from conpvrp.study.running import supervisor

PAPER = ["--method", "paper", "--out", "study"]


def rows(folder="study"):
    with Path(folder, "results.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def stamps():
    return {path: path.stat().st_mtime_ns for path in Path("study").glob("runs/*/plan.json")}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_study_stores_everything_and_repeats_only_what_changed(run, tiny):
    command = ["compare", tiny, "--backend", "highs", "--backend", "cbc", *PAPER]
    done = run(*command)
    assert done.returncode == 0
    assert "paper cbc" in done.stdout
    for row in rows():
        assert (row["status"], row["value"], row["threads"], row["time_limit"]) == (
            "optimal",
            "30.5",
            "1",
            "60.0",
        )
        assert row["solver_version"] and row["hardware"] and row["conpvrp_version"]
        assert check(read(tiny), read_plan(f"study/runs/{row['run']}/plan.json")).value == 30.5
        assert "status" in Path(f"study/runs/{row['run']}/log.txt").read_text()
    assert Path("study/report.html").read_text().count("<img") == 3
    assert r"\toprule" in Path("study/tables.tex").read_text()
    assert run("analyze", "study/results.csv", "--out", "analysis").returncode == 0
    before = stamps()
    assert "0 to do" in run(*command).stderr
    assert stamps() == before
    assert "2 to do" in run(*command, "--time-limit", 9, "--dry-run").stdout
    tiny.write_text(tiny.read_text(encoding="utf-8").replace("D := 90", "D := 91"), encoding="utf-8")
    assert "2 to do" in run(*command, "--dry-run").stdout


def test_faults_mark_their_rows_and_a_false_claim_is_flagged(run, tiny, faulty):
    backends = ["crashing", "greedy", "unlicensed", "lying", "highs"]
    done = run("compare", tiny, *(f"--backend={each}" for each in backends), "--memory", 0.7, *PAPER)
    assert [row["status"] for row in rows()] == [
        "crashed",
        "out-of-memory",
        "unavailable",
        "infeasible",
        "optimal",
    ]
    assert [bool(row["contradiction"]) for row in rows()] == [False, False, False, True, False]
    assert done.returncode == 3
    assert "CONTRADICTIONS" in done.stdout


def test_a_hang_is_cut_off(run, tiny, faulty, monkeypatch):
    monkeypatch.setattr(supervisor, "GRACE", 1)
    assert run("compare", tiny, "--backend", "hanging", "--time-limit", 2, *PAPER).returncode == 0
    assert rows()[0]["status"] == "hung"


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("ending", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
def test_a_stopped_study_leaves_no_process_and_resumes(run, tiny, faulty, ending):
    words = ["compare", str(tiny), "--backend", "highs", "--backend", "hanging", "--jobs", "1", *PAPER]
    with subprocess.Popen([sys.executable, "-m", "conpvrp", *words], stdout=subprocess.DEVNULL) as study:
        wait_until(lambda: (faulty / "pid").exists() and (faulty / "pid").read_text())
        worker = psutil.Process(int((faulty / "pid").read_text()))
        assert "another command" in run(*words).stderr
        study.send_signal(ending)
    wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    if ending == signal.SIGINT:
        assert (study.returncode, [row["status"] for row in rows()]) == (130, ["optimal", "pending"])
    before = stamps()
    (faulty / "release").touch()
    assert "1 to do" in run(*words).stderr
    assert [row["status"] for row in rows()] == ["optimal", "optimal"]
    assert len(before) == 1 and before.items() < stamps().items()


def test_names_stay_text_in_every_output(run, tiny):
    tiny.rename(name := "=1+1 <b>$x_|&.dat")
    assert run("compare", name, *PAPER).returncode == 0
    assert rows()[0]["instance"] == "'=1+1 <b>$x_|&"
    assert "<b>" not in Path("study/report.html").read_text()
    assert r"\<b\>\$x\_\|\&" in Path("study/tables.md").read_text()
    assert r"\$x\_\textbar{}\&" in Path("study/tables.tex").read_text()


def test_a_design_file_multiplies_out_and_finds_files_beside_it(run, tiny):
    Path("designs").mkdir()
    tiny.rename("designs/a.dat")
    Path("designs/d.toml").write_text(
        'instances = ["*.dat", "bakery"]\nobjectives = ["f1", "f3"]\nmethods = ["paper", "auto"]\n'
        'time_limit = 10\n[[options]]\n[[options]]\nextra = 30\n[[options]]\nspeeds = "TD1a"\n'
    )
    forecast = json.loads(run("compare", "designs/d.toml", "--dry-run", "--json", "--seed", 4).stdout)
    assert (forecast["rows"], forecast["runs_to_do"], forecast["solver_seconds"]) == (24, 20, 200)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('instance = "bakery"', "d.toml: unknown key 'instance'; did you mean 'instances'?"),
        ("instances = [", "d.toml: not valid TOML"),
        ('instances = "bakery"\nbackends = "hihgs"', "d.toml: unknown backend 'hihgs'"),
        ('instances = "shops"', "a customer list has no fleet"),
        ('instances = "*.vrp"', "matches no instance file"),
        ('instances = "lost.json"', "lost.json: cannot be read"),
        ('instances = "bakery"\n[[options]]\nspeeds = "TD9"', "unknown profile 'TD9'"),
    ],
)
def test_a_bad_design_is_refused_before_any_run(run, text, complaint):
    Path("d.toml").write_text(text)
    done = run("compare", "d.toml", "--out", "study")
    assert (done.returncode, Path("study").exists()) == (2, False)
    assert complaint in done.stderr


def test_someone_elses_results_are_not_overwritten(run):
    Path("results.csv").write_text("mine")
    assert run("compare", "bakery", "--out", ".").returncode == 2
    assert Path("results.csv").read_text() == "mine"
