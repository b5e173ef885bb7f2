"""A bound is never false: every stage of the proof, against brute force and the paper's model."""

import json
import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from proving import MODES, proved_alone

import brute_force
from cases import BACKENDS, DATA, OBJECTIVES, ROOT, assert_proved, needs_data, random_instance, small_cases
from conpvrp import Instance, Route, check, read, read_plan, solve
from conpvrp.proof.pricing import tables
from conpvrp.proof.prover import Prover
from conpvrp.solving.settings import make_settings
from conpvrp.solving.tracker import Tracker


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(seed=st.integers(0, 10**6), size=st.integers(1, 5))
def test_proof_agrees_with_brute_force(objective, mode, seed, size):
    instance = random_instance(seed, size)
    assert_proved(proved_alone(instance, objective, mode), brute_force.optimum(instance, objective))


@pytest.mark.parametrize("seed", range(9))
def test_every_mode_reaches_the_same_optimum_where_trees_are_deep(seed):
    instance, objective = random_instance(seed, 9, vehicles=2), OBJECTIVES[seed % 4]
    found = solve(instance, objective, method="search", iterations=4000, threads=1)
    for mode in MODES:
        assert_proved(proved_alone(instance, objective, mode), found.value)


@pytest.mark.parametrize("seed", range(8))
def test_proof_agrees_with_the_papers_model(seed):
    instance = random_instance(100 + seed, 7, traffic=("none", "none", "step"), days=2, vehicles=2)
    reference = solve(instance, OBJECTIVES[seed % 4], method="paper", time_limit=120)
    assert reference.status in ("optimal", "infeasible")
    assert_proved(proved_alone(instance, OBJECTIVES[seed % 4]), reference.value)


@pytest.mark.parametrize("backend", BACKENDS)
def test_listed_small_cases_are_proved_on_each_backend(backend):
    for number, (instance, optima) in enumerate(list(small_cases())[BACKENDS.index(backend) :: 2]):
        objective = OBJECTIVES[number % 4]
        assert_proved(proved_alone(instance, objective, backend=backend), optima[objective])


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("method", ["auto", "routes"])
def test_solve_proves_and_names_the_source(method, threads):
    result = solve(read("bakery-windows-traffic"), "total-duration", method=method, threads=threads)
    assert (result.status, result.stopped_by) == ("optimal", "gap-closed")
    assert "route model" in result.bound_source


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_backend_without_duals_says_that_it_borrows_highs(backend):
    result = solve(read("bakery"), backend=backend)
    assert any("HiGHS solved" in note for note in result.notes) == (backend in ("cbc", "cpsat"))


def clusters(count, **fields):
    """Far-apart groups of three that each fill a vehicle."""
    rng = random.Random(1)
    customers = [
        {
            "id": n,
            "x": 90 * math.cos(n // 3) + rng.random(),
            "y": 90 * math.sin(n // 3),
            "patterns": [[1], [2]],
        }
        for n in range(count)
    ]
    customers = [customer | {"demand": 1} for customer in customers]
    return Instance(
        days=2, vehicles=count // 5, capacity=3, depot={"x": 0, "y": 0}, customers=customers, **fields
    )


def test_proof_works_beyond_64_customers():
    instance = clusters(72)
    found = solve(instance, method="search", iterations=20_000, threads=1)
    result = solve(instance, method="routes", iterations=0, time_limit=120)
    assert_proved(result, found.value)


def test_beyond_the_route_model_there_is_still_a_plan_and_a_bound():
    result = solve(clusters(150), method="routes", iterations=2000)
    assert 0.9 * result.value < result.bound < result.value
    assert "too large" in result.notes[0]


def test_labels_that_do_not_fit_prove_nothing(monkeypatch):
    instance = read("bakery")
    monkeypatch.setattr(tables, "MAX_LABELS", 5)
    result = solve(instance, method="routes", iterations=100)
    assert result.status == "feasible"
    assert "route model" not in result.bound_source


@needs_data
def test_the_kept_best_plans_pass_check():
    plans = sorted((ROOT / "benchmarks" / "best_plans").glob("*/*.json"))
    assert len(plans) == 144
    for path in plans:
        name, objective = path.stem.split(".")
        instance = read(DATA / "paper" / path.parent.name.replace("_12_", "_12&") / f"{name}.dat")
        verdict = check(instance, read_plan(path), objective)
        assert verdict.ok and verdict.value == pytest.approx(json.loads(path.read_text())["value"])


@needs_data
@pytest.mark.parametrize(
    ("name", "objective", "optimum"),
    [("20visits_C_W", "f1", 20.38), ("20visits_C_W", "f3", 37.67), ("40visits_NC_S", "f2", 13.2)],
)
def test_cases_that_the_paper_left_open(name, objective, optimum):
    assert_proved(solve(read(DATA / "paper" / "GroupB" / f"{name}.dat"), objective, time_limit=120), optimum)


def test_a_plan_that_drives_twin_days_differently_does_not_hide_the_optimum():
    customers = [{"id": each, "patterns": [[1, 2]]} for each in "ab"]
    instance = Instance(
        days=2, vehicles=1, customers=customers, travel=[[0, 10, 11], [10, 0, 10], [10, 10, 0]]
    )
    tracker = Tracker(instance, make_settings())
    assert tracker.offer([Route(1, 1, "ab"), Route(2, 1, "ba")]).value == 61
    Prover(tracker).work(math.inf)
    assert_proved(tracker.result(), 60)


def test_a_plan_that_arrives_while_a_tree_is_built_does_not_stall_the_proof(monkeypatch):
    instance, build = read("bakery"), Prover._tree
    best, tracker = solve(instance), Tracker(instance, make_settings())
    monkeypatch.setattr(Prover, "_tree", lambda *given: (tracker.offer(best.routes), build(*given))[1])
    Prover(tracker).work(math.inf)
    assert_proved(tracker.result(), best.value)
