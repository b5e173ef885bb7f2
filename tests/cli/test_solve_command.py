import json
from pathlib import Path

import gurobipy
import highspy
import pytest

import conpvrp
from cases import ROOT, random_instance

TWO_SHOPS = ROOT / "tests" / "data" / "two_shops.dat"


def test_solve_prints_a_readable_plan(run):
    done = run("solve", TWO_SHOPS, "--objective", "f2")
    assert (done.returncode, done.stderr) == (0, "")
    assert "Day 3\n  vehicle 1:  3 at 15, back at 34.5" in done.stdout
    assert "status     optimal\nobjective  last-visit\nvalue      15\nbound      15" in done.stdout


def test_a_stored_plan_passes_check_until_it_is_spoilt(run):
    printed = json.loads(run("solve", TWO_SHOPS, "--objective", "f1", "--json", "--out", "plan.json").stdout)
    assert printed == json.loads(Path("plan.json").read_text())
    assert (printed["format"], printed["status"], printed["value"], printed["gap"]) == (1, "optimal", 34.5, 0)
    assert json.loads(run("check", TWO_SHOPS, "plan.json", "--json").stdout)["value"] == 34.5
    Path("plan.json").write_text(json.dumps(printed | {"routes": printed["routes"][:-1]}))
    done = run("check", TWO_SHOPS, "plan.json")
    assert done.returncode == 1
    assert "3 is visited on days [1]; its nearest pattern is [1, 3]" in done.stdout


def test_no_plan_exits_with_1(run):
    conpvrp.write("short.json", conpvrp.read(TWO_SHOPS).replace(day_length=30))
    done = run("solve", "short.json", "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "infeasible")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.json"], "missing.json: cannot be read: no such file"),
        (["bakry"], "did you mean 'bakery'?"),
        (["bakery", "--objective", "total-travl"], "did you mean 'total-travel'?"),
        (["bakery", "--backend", "cplex"], "unknown backend 'cplex'"),
        (["bakery", "--extra", "27"], "unknown extra constraint '27'"),
        (["bakery", "--time-limit", "nan"], "time limit: should be a number"),
        (["bakery", "--threads", "-1"], "threads: should be a whole number"),
        (["bakery", "--param", "oops"], "should be NAME=VALUE"),
        (["bakery", "--param", "oops=1", "--method", "paper"], "oops"),
        (["bakery", "--preset", "paper", "--backend", "cbc"], "the paper's model on Gurobi"),
        (["bakery", "--out", "plan.doc"], "plan.doc: the name should end in one of .html"),
        ([TWO_SHOPS, "--out", TWO_SHOPS], "would be overwritten"),
    ],
)
def test_bad_usage_gets_one_line_and_exit_2(run, words, message):
    done = run("solve", *words)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr


def test_a_model_past_the_licence_names_the_free_solvers(run):
    conpvrp.write("big.json", random_instance(1, size=40, traffic=["none"], days=3))
    done = run("solve", "big.json", "--method", "paper", "--backend", "gurobi", "--time-limit", 1)
    if "size-limited" not in run("backends").stdout:
        pytest.skip("this Gurobi licence has no size limit")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "highs, cbc and cpsat" in done.stderr


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_exported_models_read_back_to_the_same_optimum(run, name):
    assert run("export", TWO_SHOPS, "--objective", "f1", "--out", name).returncode == 0
    assert "one_route(1,2,3,1)" in Path(name).read_text()
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(name)
    highs.run()
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(name, env) as model:
        model.optimize()
        assert [highs.getObjectiveValue(), model.ObjVal] == pytest.approx([34.5, 34.5])


def test_control_characters_in_ids_do_not_reach_the_terminal(run):
    instance = conpvrp.read(TWO_SHOPS)
    first, second = instance.customers
    conpvrp.write("odd.json", instance.replace(customers=[first.replace(id="\x1b[2J[b]"), second]))
    assert r"\x1b[2J[b] at" in run("solve", "odd.json").stdout
