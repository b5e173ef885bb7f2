"""The checker under `max_spread` and `balance`."""

import math
import random
from itertools import islice, pairwise

import pytest

import brute_force
from cases import ALL_OBJECTIVES, cases_across_routes, random_balance_instance, random_spread_instance
from conpvrp import Instance, Route, check
from conpvrp.problem.spread import fixpoint
from conpvrp.problem.spread.ways import UndecidedError

# The other balance cases have tens of thousands of plans below their optimum.
LISTED = [
    it for it in cases_across_routes() if it[0].max_spread is not None or it[0].name == "balance-vehicles-2"
]


def routes_of(instance, plan):
    return [Route(*slot, [instance.customers[node - 1].id for node in nodes]) for slot, nodes in plan.items()]


def value_of(instance, plan, objective):
    verdict = check(instance, routes_of(instance, plan), objective)
    assert {it.kind for it in verdict.violations} <= {"spread", "balance", "balance-days"}
    for route in verdict.routes:
        assert all(stop.arrival <= stop.start + 1e-7 for stop in route.stops)
        assert all(stop.end <= following.arrival for stop, following in pairwise(route.stops))
    return verdict.value if verdict else math.inf


def assert_agrees_with_brute_force(instance, seed, count):
    plans = list(islice(brute_force.plans(instance, "total-travel"), 200))
    for plan in random.Random(seed).sample(plans, min(count, len(plans))):
        for objective in ALL_OBJECTIVES:
            expected = brute_force.plan_value(instance, objective, plan)
            assert value_of(instance, plan, objective) == pytest.approx(expected, abs=1e-5)


def line(*days, **fields):
    """Customers a, b and c lie 10, 20 and 30 from the depot. Each day is a string of them."""
    customers = [
        {"id": each, "x": 10 * place, "y": 0, "patterns": [pattern]} | fields.pop(each, {})
        for place, each in enumerate("abc", 1)
        if (pattern := [day for day, ids in enumerate(days, 1) if each in ids])
    ]
    given = {"days": len(days), "depot": {"x": 0, "y": 0}} | ({} if "fleet" in fields else {"vehicles": 1})
    routes = [Route(day, 1, list(ids)) for day, ids in enumerate(days, 1)]
    return Instance(customers=customers, **given | fields), routes


@pytest.mark.parametrize("seed", range(24))
def test_spreads_agree_with_brute_force_under_any_mix_of_rules(seed):
    assert_agrees_with_brute_force(random_spread_instance(seed), seed, 1)


@pytest.mark.parametrize("seed", range(24, 36))
def test_the_integer_program_alone_agrees_too(seed, monkeypatch):
    original = fixpoint.Web.schedule

    def undecided_at_first(web, draft, branches):
        if branches >= 1_000:
            raise UndecidedError
        return original(web, draft, branches)

    monkeypatch.setattr(fixpoint.Web, "schedule", undecided_at_first)
    assert_agrees_with_brute_force(random_spread_instance(seed), seed, 1)


@pytest.mark.parametrize("seed", range(12))
def test_balance_agrees_with_brute_force(seed):
    assert_agrees_with_brute_force(random_balance_instance(seed), seed, 2)


@pytest.mark.parametrize(("instance", "optima"), LISTED, ids=[it.name for it, _ in LISTED])
def test_listed_optima_come_out_of_enumerating_plans(instance, optima):
    def travel(plan):
        return sum(instance.matrix[leg] for nodes in plan.values() for leg in pairwise([0, *nodes, 0]))

    plans = sorted(brute_force.plans(instance, "total-travel"), key=travel)
    values = (value_of(instance, plan, "total-travel") for plan in plans)
    assert next((it for it in values if it < math.inf), None) == optima["total-travel"]


@pytest.mark.parametrize(("departure", "begin", "total"), [("fixed", 0, 100), ("free", 20, 80)])
def test_a_vehicle_waits_or_begins_later(departure, begin, total):
    instance, routes = line("ba", "a", max_spread=0, departure=departure, a={"service": 10})
    for objective in ALL_OBJECTIVES:
        first, second = check(instance, routes, objective).routes
        assert (first.stops[1].start, second.stops[0].start, second.begin) == (30, 30, begin)
        assert first.duration + second.duration == total


@pytest.mark.parametrize("limit", [0, 10 - 1e-5])
def test_opposite_orders_in_an_endless_day_have_no_schedule(limit):
    verdict = check(*line("ab", "ba", max_spread=limit))
    assert {it.kind for it in verdict.violations} == {"spread"}
    assert sum(it.size for it in verdict.violations) == pytest.approx(20 - 2 * limit, abs=0.1)
    assert check(*line("ab", "ba", max_spread=10 - 1e-8))


def test_only_those_who_cannot_keep_their_spread_are_named():
    windows = {"day_windows": {1: [(0, 50)], 2: [(100, 200)]}, "max_spread": 35}
    (violation,) = check(*line("ac", "bac", max_spread=0, c=windows)).violations
    assert (violation.kind, violation.customer, violation.size) == ("spread", "c", 15)
    assert str(violation) == "the visits to c start up to 50 apart, 15.0 more than the 35 allowed"


def test_a_route_that_overruns_is_not_blamed_for_spreads():
    verdict = check(*line("ca", "a", max_spread=0, day_length=50))
    assert [it.kind for it in verdict.violations] == ["day-length"]


def test_balance_counts_idle_vehicles_and_empty_shifts():
    instance, routes = line("a", "c", vehicles=2, balance={"vehicles": 0.1, "days": 1.5})
    assert [(it.kind, it.size, str(it)) for it in check(instance, routes).violations] == [
        ("balance", 0.9, "vehicle 1 works 100% above a fair share, and 10% is allowed"),
        ("balance", 0.9, "vehicle 2 works 100% below a fair share, and 10% is allowed"),
        ("balance-days", 0.5, "day 2, vehicle 1: works 200% above a fair share, and 150% is allowed"),
    ]


def test_work_under_speeds_is_the_time_driven():
    speeds = {"speeds": [{"from": 0, "speed": 1}, {"from": 100, "speed": 3}], "traffic": "fifo"}
    late = {"departure": "free", "c": {"window": (110, None)}, "a": {"window": (0, 10)}}
    assert check(*line("a", "c", balance={"days": 0}, **speeds, **late))
    assert not check(*line("a", "c", balance={"days": 0.4}, **late))
