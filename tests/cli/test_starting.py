"""The cache of compiled code, and reading each file once."""

import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from conpvrp.formats import input_file
from conpvrp.formats.files import require_writable
from conpvrp.kernels import cache
from conpvrp.problem.errors import InputError

DAMAGE = {
    "cut off": lambda data: data[: len(data) // 2],
    "empty": lambda data: b"",
    "one bit": lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:],
}
SMALL_KERNEL = """
import numpy as np
from conpvrp.kernels.jit import entry

@entry
def ends(table):
    return table[0], table[len(table) - 1]

print(ends(np.arange(3, 8)))
"""


def fetched(made):
    return cache.fetch(fetched, (), lambda: made)


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_heals(damage, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert (fetched(b"first" * 9), fetched(b"unused")) == (b"first" * 9,) * 2
    (path,) = tmp_path.rglob("*.kernel")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert (fetched(b"second"), fetched(b"unused")) == (b"second", b"second")


def test_a_kernel_runs_cold_then_without_numba(tmp_path):
    (tmp_path / "small.py").write_text(SMALL_KERNEL + "import sys; print('numba' in sys.modules)")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "new"), "NUMBA_CPU_NAME": "generic"}
    said = [subprocess.check_output([sys.executable, tmp_path / "small.py"], env=environment) for _ in "12"]
    assert [it.split() for it in said] == [[b"(3,", b"7)", b"True"], [b"(3,", b"7)", b"False"]]


def test_compile_says_where(run):
    assert str(cache.writable_folder()) in run("compile").stdout


def test_each_file_is_read_once(run, monkeypatch):
    Path("shops.csv").write_text("id,lat,lon,frequency\ndepot,0,0,\na,0,0.1,weekly\n")
    Path("month.toml").write_text("weeks = 1")
    assert run("solve", "shops.csv", "--settings", "month.toml", "--out", "plan.xlsx").returncode == 0
    reads, read_bytes, read_sheets = Counter(), input_file.read_bytes, input_file.read_sheets
    monkeypatch.setattr(input_file, "read_bytes", lambda path: reads.update([path.name]) or read_bytes(path))
    monkeypatch.setattr(input_file, "read_sheets", lambda *it: reads.update(["unpacked"]) or read_sheets(*it))
    assert (
        run("render", "shops.csv", "plan.xlsx", "--settings", "month.toml", "--out", "a.txt").returncode == 0
    )
    assert reads == {"shops.csv": 1, "plan.xlsx": 1, "month.toml": 1, "unpacked": 1}


def test_a_missing_drive_is_bad_input(monkeypatch):
    monkeypatch.setattr(os.path, "exists", lambda path: False)  # as for Z:\ on Windows
    with pytest.raises(InputError, match="there is no drive"):
        require_writable(Path("/plans/plan.json"))


@pytest.mark.parametrize("command", ["solve bakery --out", "check bakery", "solve", "compare bakery --out"])
def test_a_name_that_the_system_refuses_is_bad_input(run, command):
    assert run(*command.split(), "x" * 300 + ".json").returncode == 2
