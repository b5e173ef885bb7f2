import random

import pytest

import brute_force
from cases import ALL_OBJECTIVES, OBJECTIVES, random_fleet_instance, random_instance
from conpvrp import Customer, Instance, Route, check


def line_of_shops(**changes):
    customers = [
        Customer(id="a", x=10, y=0, service=5, patterns=[[1], [2]], demand=4),
        Customer(id="b", x=20, y=0, service=5, patterns=[[1, 2]], window=[0, 30], demand=3),
    ]
    return Instance(**{"days": 2, "vehicles": 2, "depot": {"x": 0, "y": 0}, "customers": customers} | changes)


GOOD = [Route(1, 1, "ab"), Route(2, 1, "b")]


@pytest.mark.parametrize(
    ("objective", "value"), [("f1", 50), ("f2", 25), ("f3", 80), ("total-duration", 95), ("Max_Duration", 50)]
)
def test_values(objective, value):
    verdict = check(line_of_shops(), GOOD, objective)
    assert verdict.ok
    assert verdict.value == value


@pytest.mark.parametrize(
    ("changes", "plan", "expected"),
    [
        ({"day_length": 47}, GOOD, [("day-length", 3)]),
        ({"capacity": 5}, GOOD, [("capacity", 2)]),
        ({"min_stops": 2}, GOOD, [("min-stops", 1)]),
        ({}, [Route(1, 1, "ab"), Route(2, 2, "b")], [("consistency", 1)]),
        ({}, [Route(1, 1, "ab"), Route(2, 1, "ab")], [("pattern", 1)]),
        ({}, [Route(1, 1, "a")], [("unvisited", 2)]),
        ({}, [Route(1, 1, "aba"), Route(2, 1, "b")], [("repeated-visit", 1)]),
        ({}, [Route(1, 1, "a"), Route(1, 1, "b"), Route(2, 1, "b")], [("two-routes", 1)]),
        ({}, [*GOOD, Route(2, 2, "z")], [("unknown-customer", 1)]),
        ({}, [Route(1, 1, "b"), Route(2, 1, "b"), Route(1, 3, "a")], [("unknown-vehicle", 1)]),
        ({}, [Route(1, 1, "b"), Route(2, 1, "b"), Route(0, 1, "a")], [("unknown-day", 1), ("pattern", 2)]),
    ],
)
def test_each_violation_has_its_kind_and_size(changes, plan, expected):
    violations = check(line_of_shops(**changes), plan).violations
    assert [(each.kind, each.size) for each in violations] == expected


def test_a_violation_names_its_place():
    verdict = check(
        line_of_shops(depot={"x": 0, "y": 0, "service": 12}), [Route(1, 1, "b"), Route(2, 1, "ab")]
    )
    assert str(verdict.violations[-1]) == "day 2, vehicle 1: b ends 12.0 after its window closes"


def test_a_fixed_vehicle_is_a_rule():
    a, b = line_of_shops().customers
    violations = check(line_of_shops(customers=[a.replace(vehicle=2), b]), GOOD).violations
    assert [(each.kind, each.customer) for each in violations] == [("fixed-vehicle", "a")]


def one_shop(traffic, speeds, **changes):
    return Instance(
        days=1,
        vehicles=1,
        customers=[Customer(id="a", service=2, patterns=[[1]])],
        travel=[[0, 8], [8, 0]],
        speeds=[{"from": start, "speed": speed} for start, speed in speeds],
        traffic=traffic,
        **changes,
    )


def times(instance, objective):
    (route,) = check(instance, [Route(1, 1, "a")], objective).routes
    return route.stops[0].start, route.end


def test_step_traffic_waits_for_a_faster_interval():
    instance = one_shop("step", [(0, 1), (9, 0.25), (15, 2)])
    assert times(instance, "max-duration") == (13, 19)
    assert times(instance, "last-visit") == (8, 42)
    assert times(instance.replace(day_length=30), "last-visit") == (13, 19)


def test_a_service_that_ends_on_a_boundary_gets_the_new_speed():
    assert times(one_shop("step", [(0, 1), (10, 0.5)]), "f1") == (8, 26)


def test_fifo_speed_changes_during_the_leg():
    assert times(one_shop("fifo", [(0, 1), (4, 0.5), (16, 2)]), "f1") == (12, 19.5)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_any_single_route_is_judged_as_brute_force_does(objective):
    feasible = 0
    for seed in range(400):
        instance = random_instance(seed, days=1, vehicles=1)
        order = random.Random(seed).sample(range(1, 5), 4)
        verdict = check(instance, [Route(1, 1, [f"c{node - 1}" for node in order])], objective)
        expected = brute_force.route_values(instance, instance.vehicle_types[0], 1, order).get(
            objective, float("inf")
        )
        assert (verdict.value if verdict.ok else float("inf")) == pytest.approx(expected), seed
        feasible += verdict.ok
    assert 100 < feasible < 350


def test_a_route_under_any_mix_of_rules_is_judged_as_brute_force_does():
    feasible = 0
    for seed in range(200):
        instance, rng = random_fleet_instance(seed), random.Random(seed)
        order, day = rng.sample(range(1, 5), rng.randint(1, 4)), rng.randint(1, instance.days)
        route = Route(day, 1, [f"c{node - 1}" for node in order])
        expected = brute_force.route_values(instance, instance.vehicle_types[0], day, order)
        for objective in ALL_OBJECTIVES:
            verdict = check(instance, [route], objective)
            assert all(it.day is None for it in verdict.violations) == bool(expected), (seed, objective)
            if expected:
                value = verdict.objective.of_route(instance, verdict.routes[0])
                assert value == pytest.approx(expected[objective], abs=1e-5), (seed, objective)
        feasible += bool(expected)
    assert 40 < feasible < 160
