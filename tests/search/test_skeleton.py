import datetime

import pytest
from searching import search

from conpvrp import Instance, Route
from conpvrp.problem.holidays import with_holidays
from conpvrp.problem.objective import Objective
from conpvrp.search.skeleton import skeleton_of
from conpvrp.search.space import Space
from conpvrp.study.generating.months import month_instance

WEEKLY, FORTNIGHTLY = [[1, 3], [2, 4]], [[1], [2], [3], [4]]


def skeleton(instance):
    return skeleton_of(Space(instance, Objective.TOTAL_COST))


def two_weeks(**fields):
    customers = [
        {"id": "weekly", "x": 9, "y": 0, "patterns": WEEKLY, "service": 5},
        {"id": "a", "x": 10, "y": 0, "patterns": FORTNIGHTLY, "service": 10, "demand": 2},
        {"id": "b", "x": 11, "y": 0, "patterns": FORTNIGHTLY, "service": 20, "demand": 4, "window": [0, 99]},
    ]
    return Instance(**{"days": 4, "vehicles": 1, "depot": {"x": 0, "y": 0}, "customers": customers} | fields)


def test_neighbours_who_take_turns_share_a_stop():
    week = skeleton(two_weeks(fleet=[{"fixed_cost": 100, "days_off": [4]}])).week
    stops = [(it.id, it.patterns, it.service, it.demand, it.window) for it in week.customers]
    assert stops == [("weekly", ((1,), (2,)), 5, 0, None), ("a", ((1,), (2,)), 15, 3, (0, 99))]
    assert (week.days, week.fleet[0].fixed_cost, week.fleet[0].days_off) == (2, 50, (2,))


def test_only_weekly_customers_are_unfolded():
    routes = skeleton(two_weeks()).unfold([Route(2, 1, ["a", "weekly"])])
    assert routes == [Route(2, 1, ["weekly"]), Route(4, 1, ["weekly"])]


def test_weeks_that_differ_are_not_folded():
    month = month_instance(60, 0, windows=False, rush_hours=False).replace(calendar={"start": "2027-01-04"})
    assert skeleton(month) is not None
    assert skeleton(with_holidays(month, [datetime.date(2027, 1, 11)])) is None


@pytest.mark.parametrize(
    ("objective", "changes"),
    [
        ("total-travel", {}),
        ("total-duration", {"departure": "free", "max_stops": 22, "min_stops": 2}),
        (
            "total-cost",
            {"fleet": [{"count": 3, "fixed_cost": 500}, {"count": 2, "end": "anywhere", "days_off": [7]}]},
        ),
    ],
)
@pytest.mark.parametrize("as_matrix", [False, True])
def test_a_month_is_planned_through_its_week(objective, changes, as_matrix):
    month = month_instance(220, 1, windows=True, rush_hours=False).replace(**changes)
    month = month.replace(travel=month.matrix) if as_matrix else month
    assert skeleton(month).week.days == 5
    early, late = (search(month, objective, iterations=count, threads=2).value for count in (500, 12_000))
    assert late < 0.99 * early
