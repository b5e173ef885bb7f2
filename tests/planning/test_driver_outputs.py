"""Details, units and failures: what reaches the driver and the planner."""

import csv
import datetime
import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

import conpvrp
from conpvrp import Instance, Route, check, read_plan
from conpvrp.problem.limits import NO_ROAD
from conpvrp.problem.wording import wording
from conpvrp.proof.bounds.cheap import CheapBounds
from conpvrp.proof.bounds.obstacles import obstacles
from conpvrp.report import fonts, plan_figure

DETAILS = {"Phone": "+57 300", "Zip": "00501", "{=1}": "=1+1", "Note": "<r>a\n<b>&</r>", "Frequency": "x"}
CLASHES = dict.fromkeys(
    ["Day", "date", "Vehicle", "Stop", "ID", "Truck", "Order (no)", "Name", "Weekday"], "9"
)
NIGHT = {"start": "2027-01-04", "day_starts": "22:00"}
PLAN = [Route(1, 1, ["a", "b"])]


def night(**changes):
    first = {"id": "a", "name": "北京 Zoë", "lat": 0, "lon": 1, "window": [180, 300], "service": 10}
    second = {"id": "b", "lat": 0, "lon": 0.5, "patterns": [[1]]}
    customers = [first | {"patterns": [[1]], "details": DETAILS | CLASHES}, second]
    fields = {"days": 2, "vehicles": 1, "day_length": 480, "calendar": NIGHT, "depot": {"lat": 0, "lon": 0}}
    return Instance(**fields | {"customers": customers} | changes)


def store(instance, routes=PLAN):
    conpvrp.write("in.json", instance)
    plan = [{"day": it.day, "vehicle": it.vehicle, "stops": it.ids} for it in routes]
    Path("stored.json").write_text(json.dumps({"routes": plan}))


def render(run, *names):
    return run("render", "in.json", "stored.json", *(word for name in names for word in ("--out", name)))


def test_details_stay_text_and_leave_the_plan_alone(run):
    store(night())
    for _ in range(2):  # the second run must not take the sheets for customer lists
        assert render(run, "p.csv", "p.xlsx", "p.geojson").returncode == 0
    assert read_plan("p.csv", night()) == read_plan("p.xlsx", night()) == PLAN
    header, first, _ = openpyxl.load_workbook("p.xlsx")["Routes"].rows
    cells = {title.value: cell.value for title, cell in zip(header, first, strict=True)}
    assert cells.items() >= (DETAILS | {f"List: {title}": "9" for title in CLASHES}).items()
    assert "f" not in {cell.data_type for cell in (*header, *first)}
    assert cells["Start"] == datetime.timedelta(hours=1)
    with Path("p.csv").open(encoding="utf-8-sig") as file:
        row = next(csv.DictReader(file))
    assert (row["Zip"], row["Phone"], row["Day"], row["Start"]) == ("00501", "'+57 300", "1", "01:00")
    point = json.loads(Path("p.geojson").read_bytes())["features"][1]["properties"]
    assert point.items() >= (DETAILS | {"id": "a", "List: ID": "9"}).items()


def test_text_gives_names_clock_times_hours_and_kilometres(run):
    store(night())
    assert "total-travel: 3 h 42 min; 222.4 km in straight lines" in render(run, "p.txt").stdout
    assert "a (北京 Zoë) at 01:00" in Path("p.txt").read_text(encoding="utf-8")
    assert [str(it) for it in check(night(day_length=240), [Route(2, 1, ["a"])]).violations] == [
        "Tue 2027-01-05, vehicle 1: returns 1 h 01 min after the day ends at 02:00",
        "a (北京 Zoë) is visited on Tue 2027-01-05; its nearest pattern is Mon 2027-01-04",
        "b is never visited",
    ]
    assert "1 h 01 min after the day, which ends at 02:00" in obstacles(CheapBounds(night(day_length=240)))[0]
    spans = [wording(night()).span(it) for it in (0, 1e-4, 0.5, 5, 59.7)]
    assert spans == ["0 min", "under 1 s", "30 s", "5 min", "1 h 00 min"]


def test_a_leg_without_a_road_is_named_in_place_of_lateness():
    travel = [[0, NO_ROAD, 5], [5, 0, 5], [5, NO_ROAD, 0]]
    (found,) = check(night(travel=travel), PLAN).violations
    assert (found.kind, found.cause) == ("no-road", "there is no road from the depot to a (北京 Zoë)")
    assert "there is no road from the depot to it" in obstacles(CheapBounds(night(travel=travel)))[0]
    assert check(night(travel=travel, calendar=None), PLAN).violations[0].kind == "window"
    assert check(night(travel=travel, speeds=[{"from": 0, "speed": 1000}]), PLAN).ok  # metres


def test_a_locked_workbook_loses_neither_the_plan_nor_the_other_outputs(run, monkeypatch):
    def replace(draft, target, replace=Path.replace):
        if target.suffix == ".xlsx":
            raise PermissionError(13, "Permission denied")
        return replace(draft, target)

    store(night())
    monkeypatch.setattr(Path, "replace", replace)
    Path("p.xlsx").write_text("open in Excel")
    Path("p-rescued.json").write_text("an earlier one")
    done = run("solve", "in.json", "--method", "paper", "--out", "p.xlsx", "--out", "p.html")
    assert (done.returncode, Path("p.html").exists(), "back at" in done.stdout) == (2, True, True)
    assert "p.xlsx: cannot be written" in done.stderr
    assert "safe in p-rescued-2.json" in done.stderr
    assert check(night(), read_plan("p-rescued-2.json")).ok
    assert (render(run, "p.xlsx", "p.csv").returncode, read_plan("p.csv")) == (2, PLAN)


def test_json_is_utf8_under_a_code_page(run):
    store(night(), [Route(1, 1, ["b"])])
    command = [sys.executable, "-m", "conpvrp", "check", "in.json", "stored.json", "--json"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert json.loads(done.stdout.decode())["violations"][0]["message"] == "a (北京 Zoë) is never visited"


def test_routes_past_the_page_breaks_go_on_in_another_sheet(run):
    customers = [{"id": it, "lat": 0, "lon": 0.1, "patterns": [list(range(1, 351))]} for it in "abc"]
    plan = [Route(day, vehicle, [it]) for day in range(1, 351) for vehicle, it in enumerate("abc", 1)]
    store(night(days=350, vehicles=3, customers=customers), plan)
    assert render(run, "p.xlsx").returncode == 0
    book = openpyxl.load_workbook("p.xlsx")
    assert [len(book[name].row_breaks.brk) for name in ("Routes", "Routes 2")] == [1023, 25]
    assert read_plan("p.xlsx") == plan
    book["Routes 2"]["A2"] = "soon"
    book.save("p.xlsx")
    assert "sheet 'Routes 2', row 2" in run("check", "in.json", "p.xlsx").stderr


def test_a_timeline_shows_the_clock(run, monkeypatch):
    figures = []
    monkeypatch.setattr(plan_figure, "figure_bytes", lambda figure, _: figures.append(figure) or b"")
    customers = [{"id": it, "patterns": [[1]]} for it in "ab"]
    store(night(depot={}, customers=customers, travel=[[0, 90, 90], [90, 0, 90], [90, 90, 0]]))
    assert "km" not in render(run, "p.png").stdout
    assert {"23:30", "00:00", "01:00"} <= {label.get_text() for label in figures[0].axes[0].get_xticklabels()}


@pytest.fixture
def rare_font(tmp_path, monkeypatch):
    """Installs a font with one character that no other font has."""
    builder, names = FontBuilder(1000), [".notdef", "rare"]
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({0x10FF00: "rare"})
    builder.setupGlyf({name: TTGlyphPen(None).glyph() for name in names})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (500, 0)))
    builder.setupHorizontalHeader()
    builder.setupNameTable({"familyName": "Rare", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "rare.ttf")
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", lambda: [str(tmp_path / "rare.ttf")])
    monkeypatch.setattr(fonts.font_manager.fontManager, "ttflist", [*fonts.font_manager.fontManager.ttflist])
    monkeypatch.setattr(fonts, "_installed", fonts._installed.__wrapped__)


def test_figures_use_a_font_that_has_the_name_or_leave_it_out(rare_font):
    assert fonts.fonts_for("Zoë \U0010ff00") == ["DejaVu Sans", "Rare"]
    assert fonts.legible("Zoë \U0010ff00 \U0010ff01\U0010ff02") == "Zoë \U0010ff00 …"
