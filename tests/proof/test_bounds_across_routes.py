"""No method claims more than is true under `max_spread` and `balance`."""

import datetime

import pytest
from proving import proved_alone

import brute_force
from cases import ALL_OBJECTIVES, cases_across_routes, random_balance_instance, random_spread_instance
from conpvrp import InputError, Instance, Route, check, solve
from conpvrp.proof.bounds.cheap import CheapBounds
from conpvrp.proof.bounds.obstacles import obstacles

QUICK = {"iterations": 4000, "threads": 1}


def assert_true(result, optimum):
    assert not [note for note in result.notes if note.startswith("Fault")]
    if optimum is None:
        assert result.value is None
    else:
        assert result.status != "infeasible" and result.bound <= optimum + 1e-5
        assert result.value is None or result.value >= optimum - 1e-5


def shops(*places, **fields):
    customers = [{"id": str(n), "x": x, "y": 0, "patterns": [[1]]} for n, x in enumerate(places, 1)]
    return Instance(**{"days": 1, "depot": {"x": 0, "y": 0}, "customers": customers} | fields)


@pytest.mark.parametrize("make", [random_spread_instance, random_balance_instance])
@pytest.mark.parametrize("seed", range(5))
def test_bounds_are_true_under_any_mix_of_rules(make, seed):
    instance, objective = make(seed), ALL_OBJECTIVES[seed % 5]
    optimum = brute_force.optimum(instance, objective)
    assert_true(proved_alone(instance, objective), optimum)
    assert optimum is None or not obstacles(CheapBounds(instance))


def test_the_proof_ends_with_the_optimum_that_ignores_the_rules():
    for instance, optima in list(cases_across_routes())[::3]:
        customers = [it.replace(max_spread=None) for it in instance.customers]
        loose = instance.replace(max_spread=None, balance=None, customers=customers)
        result = proved_alone(instance, "total-travel")
        assert_true(result, optima["total-travel"])
        assert result.bound == pytest.approx(brute_force.optimum(loose, "total-travel"))
        assert "without" in result.bound_source or not result.bound


@pytest.mark.parametrize("rule", [{"max_spread": 5}, {"balance": {"days": 0.5}}])
def test_the_papers_model_refuses_by_name(rule):
    with pytest.raises(InputError, match=next(iter(rule))):
        solve(shops(1, vehicles=1, **rule), method="paper")


def test_plain_obstacles():
    def reasons(instance):
        return " ".join(obstacles(CheapBounds(instance)))

    assert "each of 3 vehicles" in reasons(shops(1, 2, vehicles=3, balance={"vehicles": 0.9}))
    assert "day 2" in reasons(shops(1, 2, vehicles=1, days=2, balance={"days": 0.9}))
    assert not reasons(shops(1, 2, vehicles=3, balance={"vehicles": 1}))
    assert not reasons(shops(0, 0, vehicles=3, balance={"vehicles": 0}))
    torn = {"id": "a", "x": 1, "y": 0, "patterns": [[1, 2]], "day_windows": {1: [(0, 10)], 2: [(40, 50)]}}
    assert "30 apart" in reasons(shops(vehicles=1, days=2, customers=[torn], max_spread=29))
    assert not reasons(shops(vehicles=1, days=2, customers=[torn], max_spread=30))


def test_the_smallest_fleet_may_be_larger_for_the_balance():
    instance = shops(10, 10, 10, vehicles=1, max_stops=2, balance={"vehicles": 0.1})
    instance = instance.replace(customers=[it.replace(service=20) for it in instance.customers])
    result = solve(instance, smallest_fleet=True, **QUICK)
    assert (result.vehicles, result.value) == (3, 60)
    assert "Proved: the smallest fleet is 3." not in result.notes


def test_a_mixed_fleet_is_not_thinned_under_balance():
    with pytest.raises(InputError, match="balance"):
        solve(shops(1, 2, fleet=[{}, {"capacity": 1}], balance={"vehicles": 0.1}), smallest_fleet=True)


def test_a_partial_plan_keeps_the_balance():
    instance = shops(10, -10, 50, vehicles=2, balance={"vehicles": 0.1})
    result = solve(instance, partial=True, start=[Route(1, 1, ["1"]), Route(1, 2, ["2"])], **QUICK)
    assert (result.status, result.value, list(result.reasons)) == ("partial", 40, ["3"])
    assert "a fair share" in result.reasons["3"]


def test_a_partial_plan_keeps_the_spreads():
    customers = [
        {"id": "a", "x": 10, "y": 0, "patterns": [[1, 2]], "window": (0, 35), "service": 5},
        {"id": "b", "x": -10, "y": 0, "patterns": [[1]], "window": (0, 10)},
        {"id": "c", "x": 20, "y": 0, "patterns": [[2]], "window": (25, 25)},
    ]
    instance = shops(vehicles=1, days=2, customers=customers, max_spread=1)
    result = solve(instance, partial=True, **QUICK)
    assert result.status == "partial" and "apart" in "".join(result.reasons.values())
    assert [it.kind for it in check(instance, result).violations] == ["unvisited"]


def test_a_horizon_that_cuts_a_cycle_is_balanced_by_itself():
    calendar = {"start": datetime.date(2027, 1, 4), "working_days": ["Mon"]}
    customers = [
        {"id": str(n), "x": 0, "y": 0, "service": service, "cycle": 2, "patterns": [pattern]}
        for n, (service, pattern) in enumerate([(10, [1, 3]), (10, [1, 3]), (10, [2]), (10, [2])])
    ]
    instance = shops(days=3, vehicles=2, calendar=calendar, customers=customers, balance={"vehicles": 0})
    instance = instance.replace(
        travel=[[0, 1, 1, 1, 1], [1, 0, 0, 2, 2], [1, 0, 0, 2, 2], [1, 2, 2, 0, 0], [1, 2, 2, 0, 0]]
    )
    result = solve(instance, **QUICK)
    assert_true(result, 12)
    assert result.value == 12 and any("keep the balance" in note for note in result.notes)
