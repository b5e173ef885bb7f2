"""LP and MPS files, read back by HiGHS and Gurobi."""

import gurobipy
import highspy
import numpy as np
import pytest

from conpvrp_backends import Model, get_backend, write_model


def optimum_by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(path) != highspy.HighsStatus.kError
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def optimum_by_gurobi(path):
    with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.read(path, environment) as model:
        model.optimize()
        return model.ObjVal if model.SolCount else None


@pytest.fixture(params=["lp", "mps"])
def file_format(request):
    return request.param


@pytest.fixture(params=[optimum_by_highs, optimum_by_gurobi])
def read_back(request, file_format, tmp_path):
    def optimum(model):
        path = tmp_path / f"model.{file_format}"
        path.write_text(write_model(model, file_format), encoding="ascii")
        return request.param(str(path))

    return optimum


def test_random_models(read_back, random_cases):
    for model, optimum in random_cases[:12]:
        assert read_back(model) == (optimum and pytest.approx(optimum, rel=1e-4))


def test_every_kind_of_bound_and_row(read_back):
    model = Model("two\nlines")
    lower, upper = [-np.inf, -np.inf, -4, 2.5, 0], [np.inf, -1, -2, 2.5, 1e-7]
    real = model.add_variables("real", [range(5)], lower=lower, upper=upper)
    whole = model.add_variables("whole", [range(2)], lower=[0, -np.inf], integer=True)
    model.add_variables("unused")
    model.add_rows("range", [range(2)], [(1, whole)], lower=-3.5, upper=7.5)
    model.add_rows("equal", [], [(2, real[0])], lower=-3, upper=-3)
    model.add_rows("free", [], [(1, real)])
    model.add_rows("empty", [], [], upper=1)
    model.minimise([([1, -1, 1, 1, -1e7], real), ([-1, 1], whole)], constant=-20.25)
    assert read_back(model) == pytest.approx(-33.25)
    model.add_rows("impossible", [], [], lower=1)
    assert read_back(model) is None


def test_any_text_can_be_a_label(read_back):
    labels = ["a b", "a_b", "a+b", "Zoë", "東京", "大阪", "x" * 300, "x" * 301, "", "a\nb", "<=", "a:b\\"]
    model = Model()
    columns = list(model.add_variables("x", [labels], upper=9))
    for name in [
        "end",
        "free",
        "2x",
        "e1",
        "inf",
        "st",
        "x",
        "x",
        "",
        "objective",
        "RHS",
        "constant",
        "bin",
        "St.",
    ]:
        columns.append(model.add_variables(name, upper=9, integer=True))
        model.add_rows(name, [], [(1, columns[-1])], lower=1, upper=2)
    model.add_rows("least", [labels], [(1, columns[: len(labels)])], lower=1)
    model.minimise([(1, columns)])
    assert read_back(model) == pytest.approx(len(columns))


def test_constant_objective(read_back, knapsack):
    knapsack.minimise([], constant=3)
    assert read_back(knapsack) == get_backend("highs").solve(knapsack).objective == 3


def test_names_are_readable(file_format):
    model = Model()
    model.add_rows("visit", [["Zoë"]], [(1, model.add_binaries("arc", [["Zoë"], ["day 1"]]))], lower=1)
    text = write_model(model, file_format)
    assert "arc(Zoe,day_1)" in text
    assert "visit(Zoe)" in text


def test_unknown_format(knapsack):
    with pytest.raises(ValueError, match="lp or mps"):
        write_model(knapsack, "nl")
