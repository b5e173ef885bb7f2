"""What only a real process shows: signals, terminals and imports."""

import json
import os
import select
import signal
import subprocess
import sys

import psutil
import pytest

import conpvrp
from conpvrp import Customer, Instance, Route

pty = pytest.importorskip("pty", reason="needs a POSIX terminal")


@pytest.fixture
def hard_case(tmp_path):
    """An instance that no method proves in a moment, and a poor plan for it."""
    patterns = [[1, 3], [2, 4], [1, 4]]
    shops = [Customer(id=n, x=n * 37 % 101, y=n * n % 89, service=3, patterns=patterns) for n in range(28)]
    conpvrp.write(
        tmp_path / "case.json", Instance(days=4, vehicles=2, depot={"x": 0, "y": 0}, customers=shops)
    )
    routes = [Route(day, 1, range(28)) for day in (1, 3)]
    plan = {"routes": [{"day": route.day, "vehicle": 1, "stops": route.ids} for route in routes]}
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    return [tmp_path / "case.json", "--start", tmp_path / "plan.json", "--objective", "f1"]


def read_until(terminal, text):
    seen = b""
    while text not in seen:
        assert select.select([terminal], [], [], 120)[0], seen
        seen += os.read(terminal, 4096)
    return seen


@pytest.mark.parametrize("backend", ["highs", "cbc", "cpsat"])
def test_ctrl_c_returns_the_best_plan_and_leaves_no_child(hard_case, backend):
    terminal, its_end = pty.openpty()
    words = ["solve", *hard_case, "--method", "paper", "--backend", backend, "--time-limit", "600", "--json"]
    process = subprocess.Popen(
        [sys.executable, "-m", "conpvrp", *words],
        stdout=subprocess.PIPE,
        stderr=its_end,
        start_new_session=True,
        env=os.environ | {"TERM": "xterm"},
    )
    try:
        shown = read_until(terminal, b"   2.")
        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        result = json.loads(process.communicate(timeout=120)[0])
    finally:
        process.kill()
        os.close(terminal)
        os.close(its_end)
    assert all(word in shown for word in (b"best", b"bound", b"gap"))
    assert (process.returncode, result["status"], result["stopped_by"]) == (0, "feasible", "interrupted")
    assert not psutil.wait_procs(children, timeout=10)[1]


def run_python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)


def test_help_needs_no_heavy_import():
    done = run_python("import sys, conpvrp.cli; print({'numpy', 'pydantic', 'rich'} & set(sys.modules))")
    assert done.stdout == "set()\n"


def test_missing_gurobipy_gets_one_line():
    done = run_python(
        "import sys; sys.modules['gurobipy'] = None\n"
        "sys.argv[1:] = ['solve', 'bakery', '--backend', 'gurobi']\n"
        "from conpvrp.cli import main; main()"
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "gurobipy is not installed" in done.stderr
    assert "highs, cbc and cpsat" in done.stderr
