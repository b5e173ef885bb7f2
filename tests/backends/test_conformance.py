"""What every solver must answer on models that it can finish."""

import itertools
import math

import numpy as np
import pytest

from conpvrp_backends import BackendError, Capability, Model, Options, ParameterError, Stop

NAN = math.nan


def assert_optimal(outcome, optimum):
    assert outcome.stop is Stop.GAP_CLOSED
    assert outcome.objective == pytest.approx(optimum, rel=1e-4, abs=5e-5)
    assert outcome.bound == pytest.approx(optimum, rel=1.1e-4, abs=5e-5)
    assert outcome.bound <= optimum + 1e-6


def test_solves_in_silence(backend, knapsack, capfd):
    outcome = backend.solve(knapsack, Options())
    assert_optimal(outcome, -9)
    assert outcome.values.tolist() == [1, 1, 0, 0]
    assert outcome.version[0].isdigit()
    assert min(outcome.build_seconds, outcome.solve_seconds) > 0
    assert capfd.readouterr() == ("", "")


def test_log_goes_to_the_caller_only(backend, knapsack, capfd):
    lines = []
    backend.solve(knapsack, Options(log=lines.append))
    assert len(lines) > 3
    assert not any("\n" in line for line in lines)
    assert capfd.readouterr() == ("", "")


def test_solves_again_with_other_thread_counts(backend, knapsack):
    for threads in (1, 2, None, 1):
        assert_optimal(backend.solve(knapsack, Options(threads=threads, seed=-3)), -9)


def test_empty_and_free_rows(backend, knapsack):
    knapsack.add_rows("empty", [], [], lower=-1, upper=0)
    knapsack.add_rows("free", [], [(1, [0, 1])])
    assert_optimal(backend.solve(knapsack), -9)
    knapsack.add_rows("impossible", [], [], lower=1)
    assert backend.solve(knapsack).stop is Stop.INFEASIBLE


def test_repeated_terms_add_up(backend, knapsack):
    knapsack.add_rows("twice", [], [(1, [0, 0]), (2, 3), (-2, 3)], upper=1)
    assert_optimal(backend.solve(knapsack), -7)


def test_constant_objective(backend, knapsack):
    knapsack.minimise([], constant=2.5)
    assert_optimal(backend.solve(knapsack), 2.5)


def test_model_without_variables(backend):
    model = Model()
    model.minimise([], constant=4)
    assert_optimal(backend.solve(model), 4)


@pytest.mark.parametrize("integer", [False, True])
def test_model_without_rows(backend, integer):
    model = Model()
    model.minimise([([1, -1], model.add_variables("x", ["ab"], lower=-2.5, upper=-0.5, integer=integer))], 1)
    assert_optimal(backend.solve(model), 0 if integer else -1)


@pytest.mark.parametrize(("lower", "upper"), [(9, 9), (3, 3), (2.5, 2.6)])
def test_infeasible(backend, lower, upper):
    model = Model()
    model.add_rows("even", [], [(2, model.add_binaries("x", [range(3)]))], lower=lower, upper=upper)
    outcome = backend.solve(model)
    assert (outcome.stop, outcome.values, outcome.objective, outcome.bound) == (Stop.INFEASIBLE, *[None] * 3)


@pytest.mark.parametrize("integer", [False, True])
def test_unbounded(backend, integer):
    model = Model()
    x = model.add_variables("x", ["ab"], integer=integer)
    model.add_rows("near", [], [([1, -1], x)], upper=1)
    model.minimise([(-1, x)])
    if Capability.INFINITE_BOUNDS in backend.capabilities:
        outcome = backend.solve(model)
        assert (outcome.stop, outcome.bound) == (Stop.UNBOUNDED, None)
    else:
        with pytest.raises(BackendError, match="finite bounds"):
            backend.solve(model)


def test_nan_is_refused(backend, knapsack):
    knapsack.add_rows("broken", [], [(NAN, 0)], upper=1)
    with pytest.raises(ValueError, match="NaN"):
        backend.solve(knapsack)


def test_random_models_against_brute_force(backend, random_cases):
    assert {optimum is None for _, optimum in random_cases} == {True, False}
    for model, optimum in random_cases:
        outcome = backend.solve(model)
        if optimum is None:
            assert outcome.stop is Stop.INFEASIBLE
        else:
            assert_optimal(outcome, optimum)


@pytest.mark.parametrize("digits", [1, 15])
def test_big_m_tour_against_brute_force(backend, tour, digits):
    model, travel = tour(5, seed=digits, digits=digits)
    orders = itertools.permutations(range(1, 5))
    optimum = min(np.cumsum(travel[(0, *order[:-1]), order]).sum() for order in orders) / 60
    assert_optimal(backend.solve(model), optimum)


def test_tight_chain_off_every_grid_is_feasible(backend):
    model = Model()
    time = model.add_variables("time", [range(8)], upper=7 * math.pi)
    model.add_rows("after", [range(7)], [(1, time[1:]), (-1, time[:-1])], lower=math.pi)
    model.minimise([(1, time[-1])])
    assert_optimal(backend.solve(model), 7 * math.pi)


@pytest.mark.parametrize(
    "start",
    [[0, 0, 0, 1], [NAN, NAN, 1, NAN], [1, 1, 1, 1], [1, NAN, 1, NAN], [0.5, 7, -1, math.inf], [NAN] * 4],
    ids=["feasible", "partial", "infeasible", "partial-infeasible", "out-of-range", "unset"],
)
def test_no_start_changes_the_optimum(backend, knapsack, start, capfd):
    bounds = []
    options = Options(start=np.array(start), progress=lambda _, bound: bounds.append(bound))
    assert_optimal(backend.solve(knapsack, options), -9)
    assert all(bound is None or bound <= -9 + 1e-6 for bound in bounds)
    assert capfd.readouterr() == ("", "")


def test_start_of_the_wrong_length(backend, knapsack):
    with pytest.raises(ValueError, match="3 values for 4 variables"):
        backend.solve(knapsack, Options(start=np.zeros(3)))


FIRST_SOLUTION = {
    "highs": ("mip_max_improving_sols", 1),
    "cbc": ("maxSolutions", 1),
    "cpsat": ("stop_after_first_solution", True),
    "gurobi": ("SolutionLimit", 1),
}


@pytest.mark.parametrize("form", [str, lambda value: value], ids=["text", "typed"])
def test_native_parameter_takes_effect(backend, hard, form):
    name, value = FIRST_SOLUTION[backend.name]
    outcome = backend.solve(hard, Options(time_limit=60, params={name: form(value)}))
    assert outcome.stop is Stop.OTHER_LIMIT
    assert outcome.values is not None


@pytest.mark.parametrize("value", ["plenty", "-7", "", "1.5"])
def test_bad_parameter_value(backend, knapsack, value, capfd):
    name, _ = FIRST_SOLUTION[backend.name]
    with pytest.raises(ParameterError, match=rf"\A.*{name}.*\Z"):
        backend.solve(knapsack, Options(params={name: value}))
    assert capfd.readouterr() == ("", "")


def test_misspelt_parameter(backend, knapsack, capfd):
    name, value = FIRST_SOLUTION[backend.name]
    with pytest.raises(ParameterError, match=rf"(?i)\A.*did you mean {name}\?\Z"):
        backend.solve(knapsack, Options(params={name + "x": value}))
    assert capfd.readouterr() == ("", "")
