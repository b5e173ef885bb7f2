from itertools import combinations

import pytest

import brute_force
from cases import random_fleet_instance
from conpvrp import Instance, Route, check, solve, write

QUICK = {"method": "search", "iterations": 400, "threads": 1}
MIXED = [it for seed in range(40) if len((it := random_fleet_instance(seed)).fleet) > 1][:15]


def town(fleet, *needs, days=2, **fields):
    customers = [
        {"id": f"c{x}", "x": x, "y": 0, "demand": 1, "patterns": [[1], [2]]} | each
        for x, each in enumerate(needs, 1)
    ]
    return Instance(days=days, fleet=fleet, depot={"x": 0, "y": 0}, customers=customers, **fields)


def best_with(instance, crew):
    idle = {"days_off": range(1, instance.days + 1)}
    fleet = [
        it.replace(count=1, **({} if n in crew else idle)) for n, it in enumerate(instance.vehicle_types, 1)
    ]
    return brute_force.optimum(instance.replace(fleet=fleet), "total-duration")


@pytest.mark.parametrize("instance", MIXED, ids=lambda it: it.name)
def test_the_fewest_vehicles_of_a_mixed_fleet_and_the_best_of_them(instance):
    result = solve(instance, "total-duration", smallest_fleet=True, time_limit=20, threads=1)
    fleet = range(1, instance.vehicles + 1)
    for size in fleet:
        if values := [
            it for crew in combinations(fleet, size) if (it := best_with(instance, crew)) is not None
        ]:
            assert check(instance, result).ok and len({it.vehicle for it in result.routes}) == size
            assert (result.status, result.value) == ("optimal", pytest.approx(min(values), rel=2e-4))
            return
    assert result.status == "infeasible"


def test_vehicles_keep_their_numbers_and_names(run):
    write(
        "town.json",
        town([{"name": "Van", "count": 2}, {"name": "Fridge", "skills": ["cold"]}], {}, {"needs": ["cold"]}),
    )
    assert (
        "the plan uses Fridge."
        in run("solve", "town.json", "--vehicles", "auto", "--out", "plan.json").stdout
    )
    assert run("check", "town.json", "plan.json", "--vehicles", "auto").returncode == 0
    refused = run("solve", "town.json", "--vehicles", 2)
    assert refused.returncode == 2 and "one entry" in refused.stderr


def test_a_fleet_of_one_entry_is_resized():
    instance = town([{"capacity": 1, "days_off": [2]}], {}, {}, {})
    assert solve(instance, smallest_fleet=True, time_limit=10).vehicles == 3


def test_a_plan_without_routes_is_a_plan(run):
    write("town.json", town([{"fixed_cost": 50}], {"skip_cost": 3}))
    for options in ([], ["--vehicles", "auto"], ["--previous", "plan.json"]):
        solved = run(
            "solve",
            "town.json",
            "--objective",
            "total-cost",
            "--json",
            "--out",
            f"plan{len(options) or ''}.json",
            *options,
        )
        assert solved.returncode == 0 and '"skipped": ["c1"]' in solved.stdout


@pytest.mark.parametrize(
    ("first", "customer", "now"),
    [
        ({}, {"needs": ["cold"]}, (2, (1,))),
        ({"days_off": [1]}, {}, (1, (2,))),
        ({"days_off": [1, 2]}, {}, (2, (1,))),
        ({}, {"day_windows": {1: []}}, (1, (2,))),
    ],
)
def test_a_home_that_is_now_ruled_out_is_forced(first, customer, now):
    instance = town([first, {"skills": ["cold"]}], customer)
    (change,) = solve(instance, previous=[Route(1, 1, ["c1"])], max_changes=0, **QUICK).changes
    assert (change.kind, change.vehicle, change.days) == ("forced", *now)


@pytest.mark.parametrize("days_off", [[11], [1, 6, 11], [2, 12]])
def test_days_off_and_closed_days_hold_when_a_cycle_is_cut(days_off):
    fortnightly = {"cycle": 2, "patterns": [[1, 11], [2, 12], [3, 13], [4, 14]], "day_windows": {13: []}}
    instance = town(
        [{"days_off": days_off, "capacity": 1}],
        fortnightly,
        fortnightly,
        days=15,
        calendar={"start": "2027-01-04"},
    )
    result = solve(instance, **QUICK)
    assert check(instance, result).ok and "chosen over 4 weeks" in result.notes[0]
