import datetime
import json
import random
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import pytest

import brute_force
from conpvrp import InputError, Instance, Route, check, read_plan, solve, write
from conpvrp.solving.planning.whole_cycles import weeks_to_plan

MONDAY = datetime.date(2027, 1, 4)
QUICK = {"method": "search", "iterations": 300, "threads": 1}


def horizon(weeks, cycles, after=0, weekdays=range(5), **fields):
    """One customer for each cycle, in a horizon that starts `after` days past MONDAY."""
    rng = random.Random(1)
    customers = [
        {
            "id": f"c{number}",
            "x": rng.randint(1, 20),
            "y": rng.randint(1, 20),
            "demand": 1,
            "cycle": cycle if weeks % cycle else None,
            "patterns": [
                [5 * week + day + 1 for week in range(first, weeks, cycle)]
                for first in range(min(cycle, weeks))
                for day in weekdays
            ],
        }
        for number, cycle in enumerate(cycles)
    ]
    calendar = {"start": MONDAY + datetime.timedelta(after)}
    given = {"days": 5 * weeks, "vehicles": 2, "capacity": 2, "depot": {"x": 0, "y": 0}, "calendar": calendar}
    return Instance(customers=customers, **given | fields)


def stored(instance, result, kind, folder):
    if kind == "result":
        return result
    write(folder / f"plan.{kind}", instance, result)
    return read_plan(folder / f"plan.{kind}")


def follow(chain, cycles, kind, folder, **fields):
    """The gaps between each customer's visits over a chain of horizons, and the vehicles that came."""
    dates, vehicles, previous = defaultdict(set), defaultdict(set), None
    for weeks, after in chain:
        instance = horizon(weeks, cycles, after, **fields)
        result = solve(instance, previous=previous, **QUICK)
        assert not result.changes
        assert check(instance, result).value == result.value
        assert check(instance, result, previous=previous, max_changes=previous and 0).ok
        for route in result.routes:
            for each in route.ids:
                dates[each].add(instance.calendar.date(route.day))
                vehicles[each].add(route.vehicle)
        previous = stored(instance, result, kind, folder)
    assert all(len(seen) == 1 for seen in vehicles.values())
    return [{(b - a).days for a, b in pairwise(sorted(dates[f"c{n}"]))} for n in range(len(cycles))]


@pytest.mark.parametrize("kind", ["result", "json", "xlsx", "csv"])
@pytest.mark.parametrize("chain", [[(5, 0), (4, 35), (5, 63), (4, 98)], [(4, 0), (5, 23), (6, 53), (4, 88)]])
def test_gaps_stay_over_a_chain_of_horizons(chain, kind, tmp_path):
    cycles = [1, 2, 2, 2, 3, 3, 4, 4, 4]
    assert follow(chain, cycles, kind, tmp_path) == [{7 * cycle} for cycle in cycles]


def test_a_gap_between_horizons_keeps_the_phase(tmp_path):
    cycles = [2, 2, 3, 4, 4]
    for cycle, gaps in zip(cycles, follow([(5, 0), (4, 45)], cycles, "json", tmp_path), strict=True):
        assert {gap % (7 * cycle) for gap in gaps} == {0}


@pytest.mark.parametrize("kind", ["result", "json", "xlsx"])
def test_a_cycle_longer_than_the_horizon_loses_nobody(kind, tmp_path):
    cycles, chain = [1, 8, 8, 13], [(4, 0), (5, 28), (4, 63), (4, 91), (5, 119), (4, 154), (4, 182)]
    assert follow(chain, cycles, kind, tmp_path, capacity=4) == [{7 * cycle} for cycle in cycles]


def test_check_knows_who_is_due():
    first = solve(horizon(4, [1, 8]), **QUICK)
    second = solve(horizon(4, [1, 8], 28), previous=first, **QUICK)
    assert [visit.id for visit in second.not_due] == ["c1"]
    too_soon = check(horizon(4, [1, 8], 28), first, previous=first, max_changes=0)
    assert [it.kind for it in too_soon.violations] == ["changes"]
    lost = check(horizon(4, [1, 8], 56), second, previous=second)
    assert [(it.kind, it.customer) for it in lost.violations] == [("unvisited", "c1")]
    with pytest.raises(InputError, match="no customer is due before 2027-03"):
        solve(horizon(4, [8], 28), previous=solve(horizon(4, [8]), **QUICK))


def test_a_new_frequency_is_forced():
    first = solve(horizon(5, [1, 2, 2]), **QUICK)
    second = solve(horizon(4, [2, 1, 2], 35), previous=first, **QUICK)
    assert [(it.id, it.kind) for it in second.changes] == [("c0", "forced"), ("c1", "forced")]


@pytest.mark.parametrize("method", ["auto", "search", "routes", "paper"])
@pytest.mark.parametrize("objective", ["total-travel", "max-duration"])
@pytest.mark.parametrize(("weeks", "whole", "cycles"), [(3, 2, [1, 2, 2]), (3, 6, [3, 2, 2])])
def test_the_plan_is_best_over_whole_cycles_and_the_bound_is_true(method, objective, weeks, whole, cycles):
    instance, cyclic = (
        horizon(count, cycles, weekdays=[0], vehicles=1, capacity=3) for count in (weeks, whole)
    )
    result = solve(instance, objective, method=method, iterations=2000, threads=1)
    best = brute_force.optimum(instance, objective)
    assert check(instance, result).ok and result.bound <= best + 1e-6
    assert result.status == "feasible" or result.value == pytest.approx(best, rel=1e-4)
    kept = solve(cyclic, objective, previous=result, max_changes=0, threads=1)
    assert kept.value == pytest.approx(brute_force.optimum(cyclic, objective), rel=1e-4)


def test_a_cut_cycle_does_not_bias_the_phase():
    """Alone, five weeks would put the shop in weeks 2 and 4, although it lies on the way in the others."""
    instance = horizon(5, [2, 2, 2], weekdays=[0], vehicles=1)
    odd, even, free = instance.customers
    customers = [
        odd.replace(x=10, y=1, patterns=[[1, 11, 21]]),
        even.replace(x=8, y=-1.2, patterns=[[6, 16]]),
        free.replace(x=20, y=0),
    ]
    instance = instance.replace(customers=customers)
    biased = [Route(day, 1, ["c0"]) for day in (1, 11, 21)] + [Route(day, 1, ["c1", "c2"]) for day in (6, 16)]
    for options in ({}, {"start": biased}, {"smallest_fleet": True}):
        moments = []
        result = solve(instance, progress=moments.append, **options)
        assert [route.day for route in result.routes if "c2" in route.ids] == [1, 11, 21]
        assert (result.status, result.bound) == ("feasible", pytest.approx(check(instance, biased).value))
        assert moments[-1].value == result.history[-1].value == result.value


def test_a_clash_past_the_horizon_is_not_infeasible():
    instance = horizon(3, [2, 3], weekdays=[0], vehicles=1, capacity=1)
    result = solve(instance)
    assert result.status == "optimal" and "own weeks alone" in result.notes[-1]
    assert solve(horizon(3, [1, 2], weekdays=[0], vehicles=1, capacity=1)).status == "infeasible"


@pytest.mark.parametrize(
    ("weeks", "cycles", "planned"),
    [(4, [1, 2, 8], 4), (5, [2, 4], 4), (4, [2, 3, 4], 12), (5, [2, 4, 13], 8), (7, [3, 3, 4, 4, 5], 12)],
)
def test_the_weeks_that_are_planned(weeks, cycles, planned):
    assert weeks_to_plan(horizon(weeks, cycles)) == planned


@pytest.mark.parametrize("kind", ["json", "xlsx", "csv"])
def test_the_commands_count_changes(run, kind):
    cycles, quick = [1, 2, 2, 4, 8], ["--method", "search", "--iterations", 300]
    write("jan.json", horizon(5, cycles))
    write("feb.json", horizon(4, cycles, 37))
    assert run("solve", "jan.json", "--vehicles", "auto", *quick, "--out", f"a.{kind}").returncode == 0
    done = run("solve", "feb.json", "--previous", f"a.{kind}", *quick, "--out", "b.json")
    assert "0 moved, 0 forced, 0 new, 0 removed" in done.stdout
    compare = ["check", "feb.json", "b.json", "--previous", f"a.{kind}", "--max-changes"]
    assert run(*compare, 0).returncode == 0
    plan = json.loads(Path("b.json").read_text())
    moved = {stop["id"] for route in plan["routes"] for stop in route["stops"]}
    plan["routes"] = [route | {"vehicle": 3 - route["vehicle"]} for route in plan["routes"]]
    Path("b.json").write_text(json.dumps(plan))
    (violation,) = json.loads(run(*compare, 1, "--json").stdout)["violations"]
    assert (violation["kind"], violation["size"]) == ("changes", len(moved) - 1)
    assert f"{len(moved)} moved, 0 forced" in run(*compare, len(moved)).stdout
    assert run("check", "feb.json", "b.json", "--max-changes", 1).returncode == 2
