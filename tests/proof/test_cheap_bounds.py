import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import brute_force
from cases import ALL_OBJECTIVES, OBJECTIVES, random_fleet_instance, random_instance, rule_cases
from conpvrp import Instance, solve
from conpvrp.problem.grid import value_grid
from conpvrp.problem.objective import Objective
from conpvrp.proof.bounds.cheap import CheapBounds
from conpvrp.proof.bounds.obstacles import lone_obstacles, obstacles


@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(seed=st.integers(0, 10**6), size=st.integers(1, 4), patience=st.sampled_from([2, 100]))
def test_cheap_bounds_and_obstacles_are_true(objective, seed, size, patience):
    instance, clock = random_instance(seed, size), iter(range(1000))
    optimum = brute_force.optimum(instance, objective)
    if optimum is not None:
        bounds = CheapBounds(instance, lambda: next(clock) >= patience)
        assert not obstacles(bounds)
        assert max(bound for bound, _ in bounds.bounds(Objective(objective))) <= optimum + 1e-9


def assert_true_bounds(instance, objective, optimum):
    for bounds in (CheapBounds(instance), CheapBounds(instance, objective=Objective(objective))):
        if optimum is not None:
            assert not obstacles(bounds)
            assert max(bound for bound, _ in bounds.bounds(Objective(objective))) <= optimum + 1e-7
    if optimum is not None and (step := value_grid(instance, Objective(objective))):
        assert optimum == pytest.approx(step * round(optimum / step), abs=1e-7)


def test_bounds_and_grids_hold_on_the_listed_rule_cases():
    for instance, optima in rule_cases():
        for objective, optimum in optima.items():
            assert_true_bounds(instance, objective, optimum)


@settings(max_examples=50, deadline=None, derandomize=True, database=None)
@given(seed=st.integers(0, 10**6), size=st.integers(1, 3))
def test_bounds_and_grids_hold_under_any_mix_of_rules(seed, size):
    instance = random_fleet_instance(seed, size)
    for objective in ALL_OBJECTIVES:
        assert_true_bounds(instance, objective, brute_force.optimum(instance, objective))


def shops(count=1, **fields):
    limits = {name: fields.pop(name, None) for name in ("day_length", "capacity", "max_stops")}
    limits["fleet"] = fields.pop("fleet", ())
    customers = [{"id": n, "x": 3, "y": 4, "patterns": [[1], [2]]} | fields for n in range(count)]
    return Instance(days=2, vehicles=2, depot={"x": 0, "y": 0}, customers=customers, **limits)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (
            shops(window=[0, 6], service=3),
            "customer 0: even as the only stop, it is served at least 2 past",
        ),
        (shops(day_length=9), "ends at least 1 after the day"),
        (shops(demand=7, capacity=4), "demand is 3 more than a vehicle carries"),
        (shops(3, demand=3, capacity=4, patterns=[[2]]), "day 2: the demand that must be met then is 9"),
        (shops(2, demand=3, capacity=4, patterns=[[2]], vehicle=1), "day 2, vehicle 1: the demand"),
        (shops(9, demand=3, capacity=4), "is 27, which is 11 more than fits; it takes at least 4 vehicles"),
        (shops(needs=["cold"]), "it needs cold, which no vehicle has"),
        (shops(needs=["a", "b"], fleet=[{"skills": ["a"]}, {"skills": ["b"]}]), "no vehicle has them all"),
        (shops(needs=["a"], vehicle=2, fleet=[{"skills": ["a"]}, {"name": "Ana"}]), "which Ana lacks"),
        (shops(windows=[]), "it is closed on all its days"),
        (shops(day_windows={2: []}, patterns=[[1, 2]]), "has a day on which it is closed"),
        (shops(day_windows={2: []}, fleet=[{"count": 2, "days_off": [1]}]), "is off on a day that it needs"),
        (shops(fleet=[{"max_duration": 8}, {"hours": [9, 12]}]), "lasts at least 2 more than its 8"),
        (shops(windows=[[0, 4], [20, 30]], day_length=22), "ends at least 3 after the day"),
        (shops(5, max_stops=1), "the number of stops is 5, which is 1 more than fits; it takes at least 3"),
        (
            shops(3, needs=["a"], max_stops=1, fleet=[{"skills": ["a"]}, {}]),
            "too few vehicles have the skill a",
        ),
    ],
)
def test_a_plain_reason_is_given_with_its_size(instance, reason):
    result = solve(instance)
    assert result.status == "infeasible"
    assert reason in result.notes[0]


def test_a_customer_that_may_be_skipped_is_an_obstacle_only_to_itself():
    instance = shops(needs=["cold"], skip_cost=5)
    assert lone_obstacles(CheapBounds(instance)) == {"0": "it needs cold, which no vehicle has"}
    assert not obstacles(CheapBounds(instance))
    assert obstacles(CheapBounds(instance, objective=Objective.TOTAL_TRAVEL))
