import csv
import datetime
import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import conpvrp
from conpvrp import InputError, Instance, Result, Route
from conpvrp.formats.reading import read_stored_plan
from conpvrp.problem.plan import Visit
from conpvrp.problem.result import Status

ANA = {"name": "Ana", "start": "home", "hours": [60, 540], "break": {"duration": 30, "window": [240, 330]}}
VAN = {"name": "Van", "count": 2, "end": "anywhere", "fixed_cost": 1000}
FIELDS = {
    "days": 2,
    "day_length": 540,
    "calendar": {"start": "2027-01-04"},
    "depot": {"x": 0, "y": 0, "service": 10},
    "bases": [{"id": "home", "name": "Ana's home", "x": 30, "y": 0}],
    "fleet": [ANA, VAN],
    "customers": [
        {"id": "a", "x": 30, "y": 40, "service": 20, "patterns": [[1]], "day_windows": {"2": []}},
        {"id": "b", "x": 60, "y": 40, "service": 20, "patterns": [[1]], "windows": [[0, 60], [300, 480]]},
        {"id": "c", "x": 0, "y": 25, "service": 15, "patterns": [[2]]},
        {"id": "d", "name": "<b>Far</b>", "x": 70, "y": 5, "patterns": [[2]], "skip_cost": 50},
    ],
}
ROUTES = [Route(1, 1, "ab"), Route(2, 3, "c")]
KINDS = ("json", "csv", "xlsx")


def write_all(instance, routes, **fields):
    verdict = conpvrp.check(instance, routes, "total-cost")
    assert verdict.ok
    found = {"objective": verdict.objective, "value": verdict.value, "routes": verdict.routes}
    result = replace(Result(status=Status.FEASIBLE, bound=None, seconds=0, **found), **fields)
    for kind in (*KINDS, "txt", "html", "geojson", "png"):
        conpvrp.write(f"plan.{kind}", instance, result)


def text_of(kind):
    return Path(f"plan.{kind}").read_text(encoding="utf-8-sig")


@pytest.fixture
def instance(run):
    return Instance.from_dict(FIELDS)


def test_outputs_show_names_homes_breaks_and_open_ends(instance):
    write_all(instance, ROUTES)
    titles = ("Vehicle", "Stop", "Name", "Arrival", "Start", "Opens")
    rows = list(csv.DictReader(text_of("csv").splitlines()))
    assert [",".join(row[title] for title in titles) for row in rows] == [
        "Ana,Start,Ana's home,,09:00,",
        "Ana,1,,09:40,09:40,",
        "Ana,Break,,,12:00,",
        "Ana,2,,12:30,13:00,13:00",
        "Ana,End,Ana's home,14:10,,",
        "Van 2,Start,Depot,,08:00,",
        "Van 2,1,,08:35,08:35,",
        "Van 2,End,Anywhere,08:50,,",
    ]
    assert rows[3]["All windows"] == "08:00-09:00, 13:00-16:00"
    for words in (
        "Ana:  from Ana's home at 09:00, a at 09:40, break 12:00-12:30",
        "done at 08:50",
        "1,195.00",
    ):
        assert words in text_of("txt")
    _, ana, *_ = openpyxl.load_workbook("plan.xlsx")["Workload"].values
    assert [ana[0], *(time.seconds // 60 for time in ana[4:9])] == ["Ana", 120, 40, 120, 30, 310]
    *_, home, first, second = json.loads(text_of("geojson"))["features"]
    assert (home["properties"]["kind"], first["properties"]["duration"]) == ("base", 310)
    assert (first["geometry"]["coordinates"][0], second["geometry"]["coordinates"]) == (
        [30, 0],
        [[0, 0], [0, 25]],
    )
    assert [route["vehicle_name"] for route in json.loads(text_of("json"))["routes"]] == ["Ana", "Van 2"]


def test_plans_read_back_by_name(instance, caplog):
    write_all(instance, ROUTES, not_due=(Visit("z", 1, datetime.date(2027, 2, 1)),))
    swapped, smaller = instance.replace(fleet=[VAN, ANA]), instance.replace(fleet=[VAN])
    for kind in KINDS:
        path = f"plan.{kind}"
        assert conpvrp.read_plan(path, instance) == ROUTES
        assert conpvrp.read_plan(path, swapped) == [Route(1, 3, "ab"), Route(2, 2, "c")]
        assert [it.vehicle for it in read_stored_plan(path, swapped).not_due] == [3] * (kind != "csv")
        assert [it.vehicle for it in read_stored_plan(path, smaller, is_earlier_month=True)] == [0, 2]
        with pytest.raises(InputError, match="the fleet has no 'Ana'"):
            conpvrp.read_plan(path, smaller)
    assert "'Ana' of the previous plan is not in the fleet" in caplog.text


def test_a_sheet_may_give_numbers_but_no_name_passes_for_one(instance):
    Path("own.csv").write_text("Day,Vehicle,Id\n1,ANA,a\n1,1,b\n2,vehicle 3,c\n")
    assert conpvrp.read_plan("own.csv", instance) == ROUTES
    Path("own.csv").write_text("Day,Vehicle,Id\n1,Van 3,a\n")
    with pytest.raises(InputError, match="the fleet has no 'Van 3'"):
        conpvrp.read_plan("own.csv", instance)


def test_a_partial_plan_says_who_is_left_out_and_why(instance):
    write_all(instance, ROUTES, status=Status.PARTIAL, skipped=("d",), reasons={"d": "too far away"})
    assert list(openpyxl.load_workbook("plan.xlsx")["Left out"].values)[1] == (
        "d",
        "<b>Far</b>",
        "too far away",
    )
    assert all("too far away" in text_of(kind) for kind in ("txt", "html", "geojson", "json"))
    assert "Partial: 1 left out" in text_of("html")
    assert "<b>Far" not in text_of("html")


@pytest.mark.parametrize("has_map", [True, False])
def test_a_plan_without_routes(instance, has_map):
    only = {"id": "d", "patterns": [[2]], "skip_cost": 50} | ({"x": 1, "y": 1} if has_map else {})
    instance = instance.replace(customers=[only], travel=[[0, 1, 1]] * 3)
    verdict = conpvrp.check(instance, [], "total-cost")
    result = Result(
        status=Status.FEASIBLE, objective=verdict.objective, value=50, bound=None, seconds=0, routes=()
    )
    for kind in (*KINDS, "txt", "html", "svg"):
        conpvrp.write(f"plan.{kind}", instance, result)
    assert [conpvrp.read_plan(f"plan.{kind}", instance) for kind in KINDS] == [[], [], []]
    assert all("skipped at a cost of 50.00" in text_of(kind) for kind in ("txt", "html"))
