import csv
import datetime
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

import conpvrp
from conpvrp import read_plan

NAMES = {"Café Zoë", "=1+1", "<script>alert(1)</script>", "{=2+2}"}


def sheet_rows():
    with Path("plan.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def save(rows, **form):
    with Path("plan.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), **form)
        writer.writeheader()
        writer.writerows(rows)


def test_every_format_holds_the_same_plan_and_names_stay_text(run, planned):
    planned("json", "csv", "xlsx", "geojson", "png", "svg")
    assert read_plan("plan.csv") == read_plan("plan.xlsx") == read_plan("plan.json")
    header, *cells = openpyxl.load_workbook("plan.xlsx")["Routes"].rows
    column = {cell.value: number for number, cell in enumerate(header)}
    assert {(row[column["Name"]].value, row[column["Name"]].data_type) for row in cells} == {
        (it, "s") for it in NAMES
    }
    assert {row[column["Opens"]].value for row in cells} >= {datetime.timedelta(hours=8.5)}
    assert {row["Name"] for row in sheet_rows()} == NAMES - {"=1+1"} | {"'=1+1"}
    assert {(row["Day"], row["Date"]) for row in sheet_rows()} & {("2", "2027-01-05"), ("7", "2027-01-12")}
    features = json.loads(Path("plan.geojson").read_text(encoding="utf-8"))["features"]
    assert (
        features[0]["geometry"]["coordinates"] == features[-1]["geometry"]["coordinates"][0] == [13.4, 52.5]
    )
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse("plan.svg").getroot().tag.endswith("svg")


def test_check_takes_a_sheet_that_a_spreadsheet_has_saved_again(run, planned):
    planned("csv")
    rows = sheet_rows()
    for row in rows:
        row |= {"Id": row["Id"].lstrip("0"), "Date": "{2}/{1}/{0}".format(*row["Date"].split("-"))}
    save(rows[::-1], delimiter=";")
    assert run("check", "shops.json", "plan.csv").returncode == 0
    assert run("check", "shops.csv", "plan.csv").returncode == 0


def test_check_finds_what_an_edit_broke(run, planned):
    planned("csv")
    rows = sheet_rows()
    next(row for row in rows if row["Id"] == "a2")["Vehicle"] = "1"
    save(rows)
    done = run("check", "shops.json", "plan.csv")
    assert (done.returncode, bool(re.search(r"\[fixed-vehicle] \w+ 2027-01-0", done.stdout))) == (1, True)
    assert run("render", "shops.json", "plan.csv", "--out", "broken.html").returncode == 1
    assert "Breaks rules" in Path("broken.html").read_text(encoding="utf-8")
    rows[0]["Date"] = "2027-01-29"
    save(rows)
    assert "plan.csv: row 2, column 'Date': day " in run("check", "shops.json", "plan.csv").stderr


def test_without_a_plan_the_report_says_why_and_old_sheets_stay(run, shops):
    Path("plan.csv").write_text("last month")
    done = run("solve", shops, "--hours", "8:00-12:00", "--out", "plan.html", "--out", "plan.csv")
    assert (done.returncode, Path("plan.csv").read_text()) == (1, "last month")
    assert "Proved: customer a3" in Path("plan.html").read_text(encoding="utf-8")


def test_no_plan_is_lost_to_a_failed_run_and_no_list_to_a_plan(run, shops, planned):
    planned("json", "html", "csv")
    planned("csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert (
        run("solve", shops, "--hours", "8:00-12:00", "--out", "plan.json", "--out", "plan.html").returncode
        == 1
    )
    assert run("solve", "shops.json", "--out", shops).returncode == 2
    assert run("solve", shops, "--out", "shops.json").returncode == 2
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_an_edit_of_the_weekday_alone_is_noticed(run, planned):
    planned("csv")
    first, *others = sheet_rows()
    save([first | {"Weekday": "Sat"}, *others])
    assert "row 2, column 'Weekday'" in run("check", "shops.json", "plan.csv").stderr


def test_without_coordinates_there_is_everything_but_the_map(run, browse):
    Path("a.json").write_text(
        '{"days":1,"vehicles":1,"travel":[[0,2],[2,0]],"customers":[{"id":"a","patterns":[[1]]}]}'
    )
    assert "needs coordinates" in run("solve", "a.json", "--out", "a.geojson").stderr
    assert run("solve", "a.json", "--out", "a.html", "--out", "a.png", "--out", "a.xlsx").returncode == 0
    page, _ = browse("a.html")
    assert (page.locator("canvas").count(), page.locator(".sheet").count()) == (0, 1)


def test_the_report_works_offline_in_a_browser(planned, browse):
    planned("html", "json")
    page, requests = browse("plan.html")
    page.fill("#search", "ALERT")
    page.keyboard.press("Enter")
    assert "a3 <script>alert(1)</script>" in page.inner_text("#customer")
    page.click("#customer button")
    assert page.locator(".sheet").count() == 1
    assert "from 13:00" in page.inner_text(".sheet")
    page.click("#reset")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".sheet").count() == len(read_plan("plan.json"))
    assert not requests
    with page.expect_request("**/*.png") as tile:
        page.check("#streets")
    level, column, row = map(int, tile.value.url.removesuffix(".png").split("/")[-3:])
    assert (column / 2**level, row / 2**level) == pytest.approx((0.5372, 0.3280), abs=0.001)  # Berlin


def test_the_report_finds_and_prints_details_and_its_clock_passes_midnight(run, planned, browse):
    fields = json.loads(Path("shops.json").read_bytes())
    fields["calendar"]["day_starts"] = "20:00"
    fields["customers"][2]["details"] = {"Dirección": "Calle 07 <img src=x onerror=alert(1)>"}
    Path("shops.json").write_text(json.dumps(fields))
    planned("html")
    page, _ = browse("plan.html")
    page.fill("#search", "calle 07")
    page.keyboard.press("Enter")
    page.click("#customer button")
    for part in ("#customer", ".sheet"):
        assert "Dirección: Calle 07 <img src=x onerror=alert(1)>" in page.inner_text(part)
        assert "from 01:00" in page.inner_text(part)
    assert "km in straight lines" in page.inner_text(".sheet")


def test_the_report_shows_promises_holidays_and_waiting_for_a_steady_time(run, browse):
    customer = {"id": "a", "x": 10, "y": 0, "patterns": [[1, 3]], "day_windows": {"3": [[120, 300]]}}
    calendar = {"start": "2027-01-04", "holidays": {"2027-01-05": "<b>Feast"}}
    fields = {
        "days": 5,
        "vehicles": 2,
        "depot": {"x": 0, "y": 0},
        "customers": [customer],
        "calendar": calendar,
    }
    Path("a.json").write_text(json.dumps(fields))
    Path("plan.csv").write_text("Day,Vehicle,Id\n1,1,a\n3,1,a")
    assert run("render", "a.json", "plan.csv", "--max-spread", "30", "--out", "a.html").returncode == 0
    page, _ = browse("a.html")
    assert "Mondays and Wednesdays, 9:30 to 10:00, with vehicle 1\t30 min\t30 min" in page.inner_text(
        "#customers"
    )
    assert "<b>Feast" in page.inner_text("#calendar .holiday")
    assert page.get_attribute("#timeline .steady", "title").startswith("Waits 1 h 20 min")
    assert "-100%\t0 of 4" in page.inner_text("#workload")


def test_a_line_over_the_antimeridian_is_cut_there(tmp_path):
    shop = {"id": "east", "lat": -18, "lon": -179, "patterns": [[1]]}
    instance = conpvrp.Instance(days=1, vehicles=1, depot={"lat": -16, "lon": 179}, customers=[shop])
    conpvrp.write(tmp_path / "a.geojson", instance, conpvrp.solve(instance))
    assert json.loads((tmp_path / "a.geojson").read_text())["features"][-1]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[179, -16], [180, -17]],
            [[-180, -17], [-179, -18], [-180, -17]],
            [[180, -17], [179, -16]],
        ],
    }
