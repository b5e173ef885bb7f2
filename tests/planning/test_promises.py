"""What the outputs tell of each customer's time and each driver's hours."""

import datetime
import json
from pathlib import Path

import openpyxl
import pytest

from conpvrp import Customer, Instance, Route, check, read_plan
from conpvrp.problem.holidays import with_holidays
from conpvrp.report.fairness import fairness_hints
from conpvrp.report.promises import promises

MONDAYS = [1, 6, 11, 16]


def month(days, /, cycle=None, **changes):
    customer = Customer(id="a", x=101, y=0, patterns=[days], cycle=cycle)
    fields = {"days": 20, "fleet": [{"name": "van", "count": 2}], "calendar": {"start": "2027-01-04"}}
    return Instance(depot={"x": 0, "y": 0}, customers=[customer], **fields | changes)


def promise(instance, days):
    return promises(instance, check(instance, [Route(day, 2, "a") for day in days]).routes)["a"]


@pytest.mark.parametrize(
    ("days", "changes", "words"),
    [
        ([2, 7, 12, 17], {}, "Tuesdays"),
        ([1, 4, 6, 9, 11, 14, 16, 19], {}, "Mondays and Thursdays"),
        (range(1, 21), {}, "Mondays to Fridays"),
        ([7, 17], {}, "Every other Tuesday from 12 Jan"),
        ([13], {}, "Wednesday every 4 weeks from 20 Jan"),
        ([2], {"days": 5, "cycle": 2}, "Every other Tuesday from 5 Jan"),
        ([2, 12, 22], {"days": 25, "cycle": 2}, "Every other Tuesday from 5 Jan"),
        ([2, 7, 17], {}, "Tue 5 Jan, Tue 12 Jan and Tue 26 Jan"),
        (MONDAYS, {"calendar": {"start": "2027-01-06"}}, "Wednesdays"),
    ],
)
def test_a_promise_names_the_rhythm(days, changes, words):
    assert promise(month(list(days), **changes), days) == f"{words}, 9:40 to 9:45, with van 2"


def test_a_promise_names_what_a_holiday_changes():
    for drop, days, aside in [(False, [1, 7, 11, 16], "Tue 12 Jan instead of"), (True, [1, 11, 16], "not")]:
        instance = with_holidays(month(MONDAYS), [datetime.date(2027, 1, 11)], drop)
        assert promise(instance, days).startswith(f"Mondays ({aside} Mon 11 Jan), 9:40")


def test_a_promise_at_night_and_without_a_calendar():
    night = month(MONDAYS, calendar={"start": "2027-01-04", "day_starts": "23:04"})
    assert promise(night, MONDAYS) == "Tuesdays, at 0:45, with van 2"
    assert promise(month([1, 4], calendar=None), [1, 4]) == "Days 1 and 4, time 101, with van 2"


def test_a_hint_names_an_option_only_while_it_is_not_set():
    instance = month([1, 6])
    instance = instance.replace(customers=[instance.customers[0].replace(day_windows={6: [[300, 400]]})])
    routes = check(instance, [Route(1, 1, "a"), Route(6, 1, "a")]).routes
    work, times = fairness_hints(instance, routes)
    assert "van 1 has 100% more than its fair share. See --balance" in work
    assert "for 1 of 1 customers with several visits. See --max-spread" in times
    assert promises(instance, routes)["a"] == "Mon 4 Jan and Mon 11 Jan, 9:40 to 13:00, with van 1"
    assert not list(fairness_hints(instance.replace(balance={"vehicles": 1}, max_spread=200), routes))


def test_the_workbook_and_the_map_hold_promises_and_idle_vehicles(run, shops):
    done = run("solve", shops, "--vehicles", 9, "--out", "plan.xlsx", "--out", "plan.geojson")
    book = openpyxl.load_workbook("plan.xlsx")
    lines = {row[0]: row[2] for row in list(book["Promises"].values)[1:]}
    features = json.loads(Path("plan.geojson").read_bytes())["features"]
    assert lines == {it["properties"]["id"]: it["properties"]["promise"] for it in features[1:5]}
    header, *rows = book["Workload"].values
    idle = [dict(zip(header, row, strict=True)) for row in rows][-1]
    assert (idle["Work"], idle["Shift time"], idle["Against fair share"]) == (
        datetime.timedelta(0),
        datetime.timedelta(hours=180),
        -1,
    )
    assert "of 180 vehicle-days used" in done.stdout
    again = run("solve", shops, "--vehicles", 9, "--start", "plan.xlsx", "--out", "plan.xlsx")
    assert (again.returncode, "the sheet '" in again.stderr) == (0, False)
    assert {each for route in read_plan("plan.xlsx") for each in route.ids} == set(lines)
