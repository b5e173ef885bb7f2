import json
from itertools import combinations
from pathlib import Path

import pytest

import brute_force
from cases import random_fleet_instance
from conpvrp import Instance, Route, check, solve, write
from conpvrp.problem.objective import Objective

OBJECTIVES = list(map(str, Objective))
QUICK = {"method": "search", "iterations": 400, "threads": 1}


def shop(label, x, days=(1,), **fields):
    return {"id": label, "x": x, "y": 0, "demand": 1, "patterns": [list(days)]} | fields


def town(*customers, **fields):
    return Instance(customers=customers, **{"days": 2, "vehicles": 1, "depot": {"x": 0, "y": 0}} | fields)


def visits(customers):
    return sum(min(map(len, it.patterns)) for it in customers)


def fewest_left_out(instance, objective):
    due = [it for it in instance.customers if not Objective(objective).may_skip(it)]
    for absent in sorted((it for size in range(len(due) + 1) for it in combinations(due, size)), key=visits):
        rest = [it for it in instance.customers if it not in absent]
        if not rest or brute_force.optimum(instance.with_only(rest), objective) is not None:
            return visits(absent)


@pytest.mark.parametrize("seed", range(30))
def test_it_leaves_out_the_fewest_visits(seed):
    instance, objective = random_fleet_instance(seed).replace(max_stops=1 + seed % 2), OBJECTIVES[seed % 5]
    result = solve(instance, objective, partial=True, **QUICK)
    absent = [it for it in instance.customers if it.id in result.reasons]
    assert visits(absent) == fewest_left_out(instance, objective)
    verdict = check(instance, result)
    assert {(it.kind, it.customer) for it in verdict.violations} == {("unvisited", it.id) for it in absent}
    assert verdict.value == pytest.approx(result.value)
    assert set(result.skipped) == {it.id for it in instance.left_out_of(result.routes)}
    assert (result.status == "partial") == bool(absent) and all(result.reasons.values())
    if absent:
        assert result.bound is None and all(moment.bound is None for moment in result.history)


def test_visits_count_and_not_customers_and_each_has_its_reason():
    customers = shop("twice", 50, (1, 2), demand=2), shop("once", 1), shop("late", 9, window=[0, 5])
    result = solve(town(*customers, capacity=2), partial=True)
    assert (result.status, result.value, result.skipped) == ("partial", 200, ("once", "late"))
    assert "capacity" in result.reasons["once"] and "window" in result.reasons["late"]
    assert result.notes[0].endswith("Proved: no plan leaves out fewer visits.")


def test_if_everyone_fits_the_result_is_the_ordinary_one():
    result = solve(town(shop("a", 1), shop("b", 2)), partial=True)
    assert (result.status, result.value, result.bound, result.skipped, result.format) == (
        "optimal",
        4,
        4,
        (),
        1,
    )


def test_nobody_may_fit():
    result = solve(town(shop("a", 9, window=[0, 5])), partial=True)
    assert (result.status, result.value, result.routes, result.skipped) == ("partial", 0, (), ("a",))


@pytest.mark.parametrize("most", [None, 0])
def test_a_newcomer_does_not_push_out_an_old_customer_who_is_visited_more(most):
    instance = town(shop("old", 50, (1, 2)), shop("new", 1), capacity=1)
    previous = [Route(1, 1, ["old"]), Route(2, 1, ["old"])]
    result = solve(instance, partial=True, previous=previous, max_changes=most, **QUICK)
    assert (result.skipped, result.changes) == (("new",), ())


@pytest.mark.parametrize(("most", "left_out"), [(None, 0), (1, 0), (0, 1)])
def test_customers_move_to_make_room_within_the_limit(most, left_out):
    instance = town(shop("old", 5, patterns=[[1], [2]]), shop("new", 1), capacity=1)
    result = solve(instance, partial=True, previous=[Route(1, 1, ["old"])], max_changes=most, **QUICK)
    assert len(result.skipped) == left_out


def test_the_fleet_is_sized_for_those_who_can_be_served():
    instance = town(shop("a", 1), shop("b", 2), shop("heavy", 3, demand=5), capacity=1)
    result = solve(instance, partial=True, smallest_fleet=True, time_limit=10)
    assert (result.status, result.vehicles, result.skipped) == ("partial", 2, ("heavy",))


@pytest.mark.parametrize("others", [[shop("a", 1)], []])
def test_the_commands(run, others):
    write("town.json", town(*others, shop("late", 9, window=[0, 5])))
    assert "--partial" in run("solve", "town.json").stdout
    solved = run("solve", "town.json", "--partial", "--out", "plan.json", "--out", "plan.html")
    stored = json.loads(Path("plan.json").read_text())
    assert (solved.returncode, stored["status"], stored["bound"], stored["skipped"]) == (
        1,
        "partial",
        None,
        ["late"],
    )
    checked = run("check", "town.json", "plan.json")
    assert checked.returncode == 1 and "late is never visited" in checked.stdout
    assert run("render", "town.json", "plan.json", "--out", "again.json").returncode == 1
    assert json.loads(Path("again.json").read_text())["status"] == "partial"


@pytest.mark.parametrize("stored", ["plan.json", "plan.xlsx"])
def test_render_keeps_the_reasons(run, shops, stored):
    short_day = ("--hours", "8:00-12:00", "--vehicles", 2)
    solved = json.loads(run("solve", shops, *short_day, "--partial", "--out", stored, "--json").stdout)
    assert run("render", shops, stored, *short_day, "--out", "again.json").returncode == 1
    assert json.loads(Path("again.json").read_bytes())["reasons"] == solved["reasons"] != {}


def test_a_balance_out_of_reach_does_not_leave_everyone_out():
    instance = town(shop("a", 1), shop("b", 50), vehicles=2, balance={"vehicles": 0.1})
    for partial in (True, False):
        result = solve(instance, partial=partial, **QUICK)
        assert (result.status, result.skipped) == ("unknown", ())
        assert "try --balance" in result.notes[-1]


@pytest.mark.parametrize("holidays", [(), ("--holidays", "2027-01-04")])
def test_a_row_that_is_never_open_when_due_does_not_cost_the_month(run, holidays):
    rows = ["fine;weekly;9-12;", "dawn;weekly;5-6;", "sat;weekly;Sat 9-13;", "twice;twice a week;;Wed"]
    lines = ["id;frequency;hours;days;x;y", "depot;;;;0;0", *(f"{it};1;1" for it in rows)]
    Path("a.csv").write_text("\n".join(lines))
    listed = ["--weeks", 1, "--start-date", "2027-01-04", "--vehicles", 1, *holidays]
    refused = run("solve", "a.csv", *listed)
    assert refused.returncode == 2 and refused.stderr.count("--partial plans without this row") == 3
    assert run("solve", "a.csv", *listed, "--partial", "--out", "p.json", "--out", "p.xlsx").returncode == 1
    reasons = json.loads(Path("p.json").read_text())["reasons"]
    assert list(reasons) == ["dawn", "sat", "twice"] and all("closed" in it for it in reasons.values())
    assert run("check", "a.csv", "p.xlsx", *listed, "--partial").stdout.count("[unvisited]") == 3
