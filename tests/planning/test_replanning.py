import json
import random
from pathlib import Path

import pytest

import brute_force
from cases import OBJECTIVES, random_instance
from conpvrp import Instance, Route, check, read_plan, solve
from conpvrp.problem.changes import assignments
from conpvrp.study.generating.months import month_instance


def moved(before, after):
    before, after = assignments(before), assignments(after)
    return {each for each in before.keys() & after.keys() if before[each] != after[each]}


def scattered(instance, seed):
    rng, slots = random.Random(seed), {}
    for customer in instance.customers:
        vehicle = customer.vehicle or rng.randint(1, instance.vehicles)
        for day in rng.choice(customer.patterns):
            slots.setdefault((day, vehicle), []).append(customer.id)
    return [Route(*slot, ids) for slot, ids in slots.items()]


def best_with_one_change(instance, objective, previous):
    homes = assignments(previous)
    pinned = [
        it.replace(vehicle=homes[it.id].vehicle, patterns=[homes[it.id].days]) for it in instance.customers
    ]
    freed = [[*pinned[:n], it, *pinned[n + 1 :]] for n, it in enumerate(instance.customers)]
    values = [brute_force.optimum(instance.replace(customers=customers), objective) for customers in freed]
    return min((value for value in values if value is not None), default=None)


@pytest.mark.parametrize("seed", range(16))
def test_one_change_is_the_best_one(seed):
    instance, objective = random_instance(seed, 5), OBJECTIVES[seed % 4]
    previous = scattered(instance, seed)
    result = solve(instance, objective, previous=previous, max_changes=1, iterations=20_000, threads=1)
    assert result.value == pytest.approx(best_with_one_change(instance, objective, previous))
    assert len(moved(previous, result.routes)) <= 1
    assert result.bound is None or result.bound <= (brute_force.optimum(instance, objective) or 1e9) + 1e-6


@pytest.mark.parametrize("most", [None, 0, 6])
def test_a_changed_list_keeps_its_customers_in_place(most):
    whole = month_instance(200, 1, windows=True, rush_hours=False)
    previous = solve(whole.replace(customers=whole.customers[:190]), method="search", iterations=0).routes
    now = whole.replace(customers=whole.customers[3:])
    result = solve(now, previous=previous, max_changes=most, iterations=3000, threads=2)
    kinds = [change.kind for change in result.changes]
    assert {it.id for it in result.changes if it.kind == "moved"} == moved(previous, result.routes)
    assert (kinds.count("new"), kinds.count("removed")) == (10, 3)
    assert kinds.count("moved") <= (most or 0)
    assert (result.saved > 0) == bool(most) == ("moved" in kinds)


def test_customers_move_unasked_only_if_they_must(run):
    shop = {"x": 1, "y": 0, "demand": 1, "patterns": [[1], [2]]}
    customers = [shop | {"id": "a"}, shop | {"id": "b", "patterns": [[1]]}]
    fields = {"days": 2, "vehicles": 1, "capacity": 1, "depot": {"x": 0, "y": 0}, "customers": customers}
    Path("now.json").write_text(json.dumps(fields))
    Path("old.json").write_text('{"routes": [{"day": 1, "vehicle": 1, "stops": ["a"]}]}')
    assert (
        "Proved: no plan keeps"
        in run("solve", "now.json", "--previous", "old.json", "--max-changes", 0).stdout
    )
    assert "1 moved, 0 forced, 1 new" in run("solve", "now.json", "--previous", "old.json").stdout


@pytest.mark.parametrize("stored", ["json", "xlsx"])
def test_weekdays_are_kept_when_the_next_month_starts_on_another(run, shops, planned, stored):
    planned(stored, "csv")
    done = run(
        "solve", shops, "--start-date", "2027-02-03", "--previous", f"plan.{stored}", "--out", "next.csv"
    )
    assert "0 moved, 0 forced, 0 new" in done.stdout
    weekdays = [
        sorted(
            (cells[5], cells[2], cells[3])
            for cells in (line.split(",") for line in Path(name).read_text("utf-8").splitlines())
        )
        for name in ("plan.csv", "next.csv")
    ]
    assert weekdays[0] == weekdays[1]


@pytest.mark.parametrize("seed", range(12))
def test_the_smallest_fleet_is_that_of_brute_force(seed):
    instance = random_instance(seed, 4, days=2).replace(capacity=6)
    least = max(customer.vehicle or 1 for customer in instance.customers)
    sizes = [
        n
        for n in range(least, least + 5)
        if brute_force.optimum(instance.replace(vehicles=n), "total-travel") is not None
    ]
    result = solve(instance, smallest_fleet=True)
    if sizes:
        assert f"Proved: the smallest fleet is {sizes[0]}." in result.notes
        assert check(instance.replace(vehicles=sizes[0]), result).ok
    else:
        assert result.status == "infeasible"


def test_a_failed_search_does_not_claim_a_proof(run):
    shops = [{"id": n, "x": 1, "y": 0, "demand": 2, "patterns": [[1]]} for n in range(3)]
    fields = {"days": 1, "vehicles": 2, "capacity": 3, "depot": {"x": 0, "y": 0}, "customers": shops}
    Path("a.json").write_text(json.dumps(fields))
    done = run("solve", "a.json", "--method", "search", "--iterations", 200)
    assert "does not prove" in done.stdout and "carries 1.0 more than the capacity" in done.stdout
    assert "It is proved" in run("solve", "a.json").stdout
    assert run("solve", "a.json", "--vehicles", "auto", "--out", "plan.json").returncode == 0
    assert len(read_plan("plan.json")) == 3


def test_a_wide_gap_does_not_overstate_what_is_proved():
    instance = random_instance(10, 9, vehicles=2)
    previous = solve(instance, method="search", iterations=0, threads=1).routes or scattered(instance, 10)
    best = solve(instance, previous=previous, max_changes=0).value
    backwards = [Route(it.day, it.vehicle, sorted(it.ids)) for it in previous]
    (note,) = solve(instance, previous=backwards, max_changes=0, gap=0.6).notes
    assert float(note.split()[4]) <= best


def test_a_previous_result_finds_its_vehicles_by_name(caplog):
    customers = [
        {"id": name, "x": x, "y": 0, "patterns": [[1]], "vehicle": x} for x, name in enumerate("abc", 1)
    ]
    fleet = [{"name": name} for name in ("Ana", "José", "Eva")]
    before = Instance(days=1, depot={"x": 0, "y": 0}, customers=customers, fleet=fleet)
    after = before.replace(
        fleet=[{"name": "jose"}, {"name": "Ana", "count": 2}],
        customers=[it | {"vehicle": None} for it in customers],
    )
    result = solve(after, previous=solve(before, threads=1), max_changes=0, threads=1, iterations=200)
    vehicles = {each: route.vehicle for route in result.routes for each in route.ids}
    assert (vehicles["a"], vehicles["b"], [(it.id, it.kind) for it in result.changes]) == (
        2,
        1,
        [("c", "forced")],
    )
    assert "'Eva' of the previous plan" in caplog.text
