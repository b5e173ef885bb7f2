"""Finding solvers, and what is said when one cannot be used."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

from conpvrp_backends import BackendUnavailableError, Model, Options, Stop, get_backend, list_backends
from conpvrp_backends.solvers.cbc.program import executable

NAMES_FREE_SOLVERS = r"\A.*highs, cbc and cpsat\Z"
PLUG_IN = """
from conpvrp_backends import Backend, Stop

class Lazy(Backend):
    name = "lazy"

    def version(self):
        return "0.1"

    def search(self, run):
        run.offer(run.arrays.lower)
        return Stop.OTHER_LIMIT
"""


def python(code, **environment):
    command = [sys.executable, "-c", f"import sys; from conpvrp_backends import *; {code}"]
    return subprocess.run(command, capture_output=True, text=True, env={**os.environ, **environment})


def test_all_four_are_listed(capfd):
    usable = {info.name for info in list_backends() if info.installed and info.licensed and info.version}
    assert usable >= {"highs", "cbc", "cpsat", "gurobi"}
    assert capfd.readouterr() == ("", "")


def test_unknown_name():
    with pytest.raises(BackendUnavailableError, match="cbc, cpsat, gurobi, highs"):
        get_backend("cplex")


def test_solvers_load_lazily_and_gurobipy_may_be_missing():
    done = python(
        "print({'highspy', 'pulp', 'ortools', 'gurobipy'} & set(sys.modules));"
        "sys.modules['gurobipy'] = None; get_backend('gurobi')"
    )
    assert done.stdout == "set()\n"
    assert done.stderr.endswith("gurobipy is not installed; the free solvers are highs, cbc and cpsat\n")


def test_gurobi_with_a_broken_licence(tmp_path):
    (tmp_path / "gurobi.lic").write_text("TYPE=NONSENSE\n")
    done = python("get_backend('gurobi').licence()", GRB_LICENSE_FILE=str(tmp_path / "gurobi.lic"))
    assert "BackendUnavailableError: Gurobi has no usable licence" in done.stderr


def test_gurobi_past_the_size_of_its_licence():
    gurobi, model = get_backend("gurobi"), Model()
    model.minimise([(1, model.add_binaries("x", [range(2001)]))])
    program = gurobi.open_lp([1], [1])
    program.add_columns(1, 1, sparse.csc_array(np.ones((1, 2001))))
    for solve in (lambda: gurobi.solve(model), program.solve):
        if gurobi.licence() == "full licence":
            assert solve().objective is not None
        else:
            with pytest.raises(BackendUnavailableError, match=NAMES_FREE_SOLVERS):
                solve()


def test_gurobi_holds_the_parameters_it_was_given():
    params = {"Threads": 0, "MIPFocus": 3, "TimeLimit": 3600, "MIPGap": 1e-4}
    options = Options(threads=1, time_limit=5, gap=0.5, seed=7, params=params)
    assert get_backend("gurobi").read_parameters(options, [*params, "Seed"]) == {**params, "Seed": 7}


def test_outside_package_through_its_entry_point(tmp_path, monkeypatch, knapsack):
    (tmp_path / "lazy_solver.py").write_text(PLUG_IN)
    metadata = tmp_path / "lazy_solver-0.1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: lazy-solver\nVersion: 0.1\n")
    (metadata / "entry_points.txt").write_text(
        "[conpvrp.backends]\nlazy = lazy_solver:Lazy\nlost = lost:Lost\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert get_backend("lazy").solve(knapsack).objective == 0
    installed = {info.name: info.installed for info in list_backends()}
    assert (installed["lazy"], installed["lost"]) == (True, False)


def test_without_or_tools_the_list_says_what_is_missing():
    done = python(
        "sys.modules['ortools'] = None; print({it.name: it.installed or it.note for it in list_backends()})"
    )
    assert (
        "'highs': True" in done.stdout
        and "'cpsat': 'cannot use cpsat: ortools is not installed" in done.stdout
    )
    assert "pip install ortools" in done.stdout


@pytest.mark.parametrize(("system", "is_own"), [("darwin", True), ("linux", False)])
def test_on_a_mac_a_cbc_on_the_path_comes_before_the_bundled_one(system, is_own, tmp_path, monkeypatch):
    (own := tmp_path / "cbc").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "platform", system)
    assert (executable.__wrapped__() == str(own)) == is_own


@pytest.mark.parametrize("root_bound", [False, True])
def test_highs_says_what_its_first_try_found(root_bound):
    """Presolve sees that even weights have no odd sum. Without it one node is not enough."""
    weights = 2 * np.random.default_rng(0).integers(50, 100, (4, 40))
    model = Model()
    chosen = model.add_binaries("x", [range(40)])
    sums = weights.sum(axis=1) // 4 * 2 + 1
    model.add_rows("odd", [range(4)], [(weights, np.tile(chosen, (4, 1)))], lower=sums, upper=sums)
    outcome = get_backend("highs").solve(model, Options(params={"mip_max_nodes": 1}, root_bound=root_bound))
    assert outcome.stop is Stop.OTHER_LIMIT and "first found the model infeasible" in outcome.note
