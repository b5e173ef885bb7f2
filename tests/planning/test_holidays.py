import datetime
import json
from pathlib import Path

import pytest

from conpvrp import InputError, Instance, Route, check, read, read_plan, read_sheet, solve, write
from conpvrp.formats.sheets.holidays import holidays_between
from conpvrp.problem.frequencies import Frequency, Weeks
from conpvrp.problem.holidays import Weekdays, with_holidays

MONDAY = datetime.date(2027, 1, 4)
QUICK = {"method": "search", "iterations": 300, "threads": 1}
WEEKLY, TWICE, FORTNIGHTLY, MONTHLY = Frequency(1), Frequency(2), Frequency(1, 2), Frequency(1, 4)


def on(*offsets):
    return [MONDAY + datetime.timedelta(it) for it in offsets]


def month(frequencies, after=0, weeks=4, allowed=None, **fields):
    customers = [
        {"id": f"c{x}", "x": x, "y": 1, "demand": 1, "patterns": Weeks(weeks).patterns(it, allowed)}
        | {"cycle": it.weeks if weeks % it.weeks else None}
        for x, it in enumerate(frequencies)
    ]
    calendar = {"start": on(after)[0]}
    return Instance(
        days=5 * weeks, vehicles=1, depot={"x": 0, "y": 0}, customers=customers, calendar=calendar, **fields
    )


@pytest.mark.parametrize(
    ("frequency", "weekdays", "patterns"),
    [
        (WEEKLY, None, {(1, 5), (1, 7), (1, 8)}),
        (WEEKLY, Weekdays(frozenset({0, 2})), {(1, 8)}),
        (WEEKLY, Weekdays(frozenset({0}), frozenset({1, 4})), {(1, 8)}),
        (Frequency(None, 1, ((0, 3),)), None, {(1, 4, 7, 9)}),
    ],
)
def test_a_visit_moves_to_the_days_that_suit(frequency, weekdays, patterns):
    instance = month([frequency], weeks=2, allowed=[0] if frequency is WEEKLY else None)
    assert set(with_holidays(instance, on(7), weekdays={"c0": weekdays}).customers[0].patterns) == patterns


def test_a_daily_visit_has_nowhere_to_go_and_many_holidays_give_few_patterns():
    daily, weekly = with_holidays(month([Frequency(None), WEEKLY], weeks=12), on(*range(0, 84, 7))).customers
    assert [len(it) for it in daily.patterns] == [48]
    assert len(weekly.patterns) <= 12 and {len(it) for it in weekly.patterns} == {12}


def test_holidays_are_stored_and_nobody_drives_on_them(tmp_path):
    usual = month([WEEKLY], allowed=[0])
    instance = with_holidays(usual, {on(7)[0]: "Reyes", on(5)[0]: "a Saturday"})
    for each, version, holidays in (usual, 1, None), (instance, 2, {"2027-01-11": "Reyes"}):
        write(tmp_path / "month.json", each.replace(name="month"))
        stored = json.loads((tmp_path / "month.json").read_text())
        assert (stored["format"], stored["calendar"].get("holidays")) == (version, holidays)
        assert read(tmp_path / "month.json") == each.replace(name="month")
    assert {it.kind for it in check(instance, solve(usual, **QUICK)).violations} == {"day-off", "pattern"}


def test_dropped_visits_do_not_draw_customers_to_the_holiday():
    usual = month([WEEKLY] * 2, allowed=[0, 1])
    free, tuesdays = usual.customers[0], usual.customers[1].replace(patterns=[[2, 7, 12, 17]], x=0.5, y=0)
    instance = with_holidays(usual.replace(customers=[free, tuesdays]), on(0, 7, 14), drop=True)
    lazy = check(instance, [Route(16, 1, ["c0"]), *(Route(day, 1, ["c1"]) for day in (2, 7, 12, 17))])
    result = solve(instance, **QUICK)
    assert [(it.day, len(it.ids)) for it in result.routes] == [(2, 2), (7, 2), (12, 2), (17, 2)]
    assert lazy.ok and result.bound <= lazy.value < result.value


@pytest.mark.parametrize("drop", [False, True])
@pytest.mark.parametrize("kind", ["json", "xlsx", "csv"])
@pytest.mark.parametrize("weeks", [4, 5])
def test_the_rhythm_outlasts_holidays(kind, drop, weeks, tmp_path):
    frequencies = [WEEKLY] * 5 + [TWICE] * 2 + [FORTNIGHTLY] * 4 + [MONTHLY] * 8 * (kind != "csv")
    previous, plans = None, []
    for number, holidays in enumerate([[], [0, 10, 7 * weeks - 3], []]):
        after = 7 * weeks * number
        instance = with_holidays(
            month(frequencies, after, weeks, capacity=9 if holidays else 3 + 6 * bool(number)),
            on(*(after + it for it in holidays)),
            drop,
        )
        result = solve(instance, previous=previous, **QUICK)
        assert (
            not result.changes and check(instance, result, previous=previous, max_changes=previous and 0).ok
        )
        plans.append({(each, instance.calendar.date(it.day)) for it in result.routes for each in it.ids})
        write(tmp_path / f"plan.{kind}", instance, result)
        previous = read_plan(tmp_path / f"plan.{kind}")
    phases = [
        {(each, (date - MONDAY).days % (7 * frequencies[int(each[1:])].weeks)) for each, date in it}
        for it in plans
    ]
    assert phases[0] == phases[2]


def test_countries_regions_and_dates():
    def found(*given):
        return {str(it) for it in holidays_between(given, MONDAY, on(20)[0])}

    assert found("co") == {"2027-01-11"} and found("US-CA") == {"2027-01-18"}
    assert found("DE") == set() and found("DE-BY") == {"2027-01-06"}
    assert found("CO, 2027-01-05..2027-01-06", on(3)[0]) == {
        "2027-01-05",
        "2027-01-06",
        "2027-01-07",
        "2027-01-11",
    }
    for text, cause in (
        ("XX", "no known country"),
        ("DE-ZZ", "no region"),
        ("3/2/2027", "not clear"),
        ("Easter", "such as CO"),
    ):
        with pytest.raises(InputError, match=cause):
            found(text)


def test_a_list_with_holidays(run, shops):
    options = "--start-date", "2027-01-04", "--holidays", "CO", "--holidays", "2027-01-19", "--vehicles", 2
    solved = run("solve", shops, *options, "--method", "search", "--iterations", 200, "--out", "plan.json")
    assert solved.returncode == 0 and "Holidays    Mon 2027-01-11" in solved.stderr
    assert not {it["day"] for it in json.loads(Path("plan.json").read_text())["routes"]} & {6, 12}
    assert run("check", shops, "plan.json", *options).returncode == 0
    dropped = read_sheet(shops, start_date="2027-01-04", holidays="CO", holiday_visits="drop")
    assert (1, 11, 16) in dropped.customers[0].patterns


def test_a_visit_moves_to_a_day_on_which_its_driver_works():
    """It went only to the nearest days, all of them days off, and the month was proved infeasible."""
    part_time = {"days_off": [2, 3, 5, 7, 8, 10]}
    instance = with_holidays(month([WEEKLY], weeks=2, allowed=frozenset({0}), fleet=[part_time]), on(7))
    assert instance.customers[0].patterns == ((1, 9),)
    assert solve(instance, **QUICK).value is not None


def test_a_missed_pattern_is_told_by_the_dates_that_differ():
    verdict = check(month([WEEKLY]), [Route(day, 1, ["c0"]) for day in (1, 7, 11, 16)])
    assert str(verdict.violations[0]) == (
        "c0 is visited on Tue 2027-01-12 and is not visited on Mon 2027-01-11, unlike its nearest pattern"
    )
