import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import brute_force
from cases import OBJECTIVES, random_instance
from conpvrp import Instance, solve
from conpvrp.problem.objective import Objective
from conpvrp.proof.cheap_bounds import CheapBounds
from conpvrp.proof.obstacles import obstacles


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


def shops(count=1, **fields):
    limits = {name: fields.pop(name, None) for name in ("day_length", "capacity")}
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
    ],
)
def test_a_plain_reason_is_given_with_its_size(instance, reason):
    result = solve(instance)
    assert result.status == "infeasible"
    assert reason in result.notes[0]
