"""Limits, interrupts and progress, on models that no solver can finish."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pytest

from conpvrp_backends import Options, ParameterError, Stop, get_backend

OPTIMUM = -100 + 1e-6

SOLVE_UNTIL_CTRL_C = """
import pickle, signal, sys
from conpvrp_backends import Options, get_backend
options = Options(time_limit=60, progress=lambda best, _: best is None or print("found", flush=True))
signal.signal(signal.SIGINT, lambda *_: options.interrupt.set())
outcome = get_backend(sys.argv[1]).solve(pickle.load(sys.stdin.buffer), options)
print(outcome.stop, outcome.values is not None)
"""


def pad(model):
    """Add enough idle rows to send HiGHS and CP-SAT to a child process."""
    model.add_rows("idle", [range(4000)], [(1, 0)], upper=1)
    return model


@pytest.fixture
def solve_in_own_group(tmp_path):
    """Start a solve as a terminal would, and return its process once it has a solution."""
    processes = []

    def start(name, model):
        (tmp_path / "model").write_bytes(pickle.dumps(model))
        with (tmp_path / "model").open() as task:
            streams = {"stdin": task, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
            command = [sys.executable, "-c", SOLVE_UNTIL_CTRL_C, name]
            environment = {**os.environ, "TMPDIR": str(tmp_path)}
            process = subprocess.Popen(command, text=True, start_new_session=True, env=environment, **streams)
        processes.append(process)
        assert process.stdout.readline() == "found\n"
        return process

    yield start
    for process in processes:
        with process:
            process.kill()


def test_time_limit_with_an_incumbent(backend, hard):
    reports, children = [], psutil.Process().children()
    outcome = backend.solve(hard, Options(time_limit=1, progress=lambda *state: reports.append(state)))
    assert outcome.stop is Stop.TIME_LIMIT
    assert outcome.bound <= OPTIMUM < outcome.objective
    assert outcome.objective == pytest.approx(hard.arrays().objective(outcome.values))
    assert reports[-1] == pytest.approx((outcome.objective, outcome.bound), abs=1e-3)
    assert all(bound is None or bound <= OPTIMUM for _, bound in reports)
    assert psutil.Process().children() == children


@pytest.mark.parametrize("seconds", [0, 0.004, 0.3])
def test_time_limit_without_an_incumbent(backend, needle, seconds):
    outcome = backend.solve(needle, Options(time_limit=seconds))
    assert (outcome.stop, outcome.values, outcome.objective) == (Stop.TIME_LIMIT, None, None)
    assert outcome.bound is None or outcome.bound <= OPTIMUM


def test_start_survives_having_no_time(backend, knapsack):
    outcome = backend.solve(knapsack, Options(time_limit=0, start=np.array([0, 0, 0, 1])))
    assert (outcome.stop, outcome.objective, outcome.bound) == (Stop.TIME_LIMIT, -7, None)


def test_partial_start_leads_to_the_needle(backend, needle, hidden_choice):
    hidden_choice[:5] = np.nan
    outcome = backend.solve(needle, Options(time_limit=60, start=hidden_choice))
    assert (outcome.stop, outcome.objective) == (Stop.GAP_CLOSED, -100)


def test_interrupt_before_the_solve(backend, hard):
    options = Options()
    options.interrupt.set()
    assert backend.solve(hard, options).stop is Stop.INTERRUPTED


def test_error_in_a_callback_ends_the_solve(backend, hard):
    children = psutil.Process().children()
    with pytest.raises(ZeroDivisionError):
        backend.solve(hard, Options(time_limit=60, progress=lambda *_: 1 / 0))
    for thread in threading.enumerate():
        if thread.name == "conpvrp-solver":
            thread.join(30)
            assert not thread.is_alive()
    assert psutil.Process().children() == children


def test_ctrl_c_returns_the_incumbent(backend, hard, solve_in_own_group):
    process = solve_in_own_group(backend.name, hard)
    os.killpg(process.pid, signal.SIGINT)
    assert process.stdout.read().replace("found\n", "") == "interrupted True\n"
    assert process.wait() == 0


@pytest.mark.parametrize("name", ["cbc", "highs"])
def test_children_die_with_a_killed_parent(name, hard, solve_in_own_group):
    process = solve_in_own_group(name, pad(hard))
    children = psutil.Process(process.pid).children(recursive=True)
    assert children
    process.kill()
    deadline = time.monotonic() + 20
    while any(map(is_working, children)) and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not any(map(is_working, children))


def is_working(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("name", ["highs", "cpsat"])
def test_large_model_keeps_its_incumbent_when_interrupted(name, hard):
    lines, interrupt, children = [], threading.Event(), psutil.Process().children()

    def stop_at_a_solution(objective, _):
        if objective is not None:
            interrupt.set()

    options = Options(time_limit=60, interrupt=interrupt, progress=stop_at_a_solution, log=lines.append)
    outcome = get_backend(name).solve(pad(hard), options)
    assert outcome.stop is Stop.INTERRUPTED
    assert outcome.values is not None
    assert lines
    assert psutil.Process().children() == children


def test_large_model_is_solved_and_its_errors_arrive(knapsack):
    highs = get_backend("highs")
    outcome = highs.solve(pad(knapsack))
    assert (outcome.stop, outcome.objective, outcome.bound) == (Stop.GAP_CLOSED, -9, -9)
    with pytest.raises(ParameterError, match="nonsense"):
        highs.solve(knapsack, Options(params={"nonsense": 1}))
