"""Whole lists, as people keep them."""

import datetime
import json
import random
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
import typer

from cases import ROOT
from conpvrp import InputError, read, read_sheet
from conpvrp.cli.app import app
from conpvrp.formats.settings_file import COMMAND_OPTIONS
from conpvrp.formats.sheets.settings import SheetSettings

LISTS = ROOT / "tests" / "data" / "lists"
USUAL = {"depot": "6.25,-75.56", "vehicles": 2, "start_date": "2027-01-04"}
OWN = ["id=KLNR", "latitude=GPS_B", "longitude=GPS_L", "frequency=RITME", "service=STOPDUUR"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def customers(name, **options):
    return read_sheet(LISTS / name, **USUAL | options).customers


def typed(text, **options):
    Path("a.csv").write_text(text, encoding="utf-8")
    return read_sheet("a.csv", **USUAL | options)


def weekdays(customer):
    return {(day - 1) % 5 for pattern in customer.patterns for day in pattern}


@pytest.mark.parametrize(
    ("name", "options", "visits"),
    [
        ("cycle-in-weeks.csv", {}, [4, 2, 1]),
        ("counts.csv", {}, [12, 4, 8]),
        ("six-day-week.csv", {"working_days": "Mon-Sat"}, [20, 20, 24]),
        ("cycles.csv", {"weeks": 12}, [4, 6, 2]),
        ("shorthand.csv", {}, [8, 8, 4, 2]),
        ("spanish.csv", {}, [4, 2, 1]),
        ("own-headers.csv", {"column": OWN}, [4, 1]),
    ],
)
def test_numbers_of_visits(name, options, visits):
    assert [{len(each) for each in it.patterns} for it in customers(name, **options)] == [{n} for n in visits]


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("ticked-days.csv", [{0, 3}, {2}]),
        ("closed-on.csv", [{1, 2, 3, 4}, {0, 1, 3}]),
        ("spanish.csv", [{0, 1, 2}, {3}, {0, 1, 2, 3, 4}]),
        ("merged-cells.xlsx", [{1}, {1}, {4}]),
    ],
)
def test_weekdays(name, days):
    assert list(map(weekdays, customers(name))) == days


def test_hours_round_midnight(run):
    assert [it.window for it in customers("past-midnight.csv")] == [(180, 1080), None]
    assert customers("same-times.csv", unit="hours=24h")[0].window is None
    assert [it.window for it in customers("night-shift.csv", hours="22:00-06:00")] == [(60, 180), (240, 420)]
    night = typed(
        "id,lat,lon,frequency,opens,closes\na,6,-75,weekly,02:00,\nb,6,-75,weekly,,05:00\nc,6,-75,weekly,06:00,23:00",
        hours="22:00-06:00",
        rush_hours="5:00-7:00=0.5",
    )
    assert [it.window for it in night.customers] == [(240, None), (0, 420), (0, 60)]
    assert (night.day_length, [it.start for it in night.speeds]) == (480, [0, 420, 540])


def test_a_question_names_the_cell_the_readings_and_the_option(run):
    Path("a.csv").write_text("id,lat,lon,frequency,service\na,6,-75,2,05:30\nb,6,-75,4,12:00\n")
    words = ["import", "a.csv", "--depot", "6,-75", "--vehicles", 1, "--out", "a.json"]
    done = run(*words)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 2)
    assert (
        "rows 2, 3, column 'frequency': does '2' mean 2 a week or 2 a month or every 2 weeks" in done.stderr
    )
    done = run(*words, "--unit", "frequency=weeks", "--unit", "service=mm:ss")
    assert "'2' is 1 visit every 2 weeks: 1 row" in done.stderr
    assert [(len(it.patterns[0]), it.service) for it in read("a.json").customers] == [(2, 5.5), (1, 12)]


def test_errors_are_refused_by_cell(run):
    with pytest.raises(InputError, match="cell E3 holds the error #N/A"):
        customers("error-cell.xlsx")
    with pytest.raises(InputError, match="cell B2 holds the error #¡REF!"):
        typed("id,name,lat,lon,frequency\na,#¡REF!,6,-75,weekly")
    book = openpyxl.Workbook()
    for row in (["id", "lat", "lon", "frequency", "service"], ["a", 6, -75, "weekly", "=2*5"]):
        book.active.append(row)
    book.save("a.xlsx")
    with pytest.raises(InputError, match="E2 holds a formula that was never calculated"):
        read_sheet("a.xlsx", **USUAL)


def test_a_title_two_rows_of_header_and_headings_in_a_workbook(run):
    book = openpyxl.Workbook()
    rows = [
        ["Customer list"],
        ["id", "lat", "lon", "frequency", "Opening hours"],
        [None, None, None, None, "from", "to"],
        ["North"],
        ["a", 6, -75, "weekly", datetime.time(9), datetime.timedelta(1)],
    ]
    for row in rows:
        book.active.append(row)
    for cells in ("A1:F1", "A2:A3", "B2:B3", "C2:C3", "D2:D3", "E2:F2", "A4:F4"):
        book.active.merge_cells(cells)
    book.save("a.xlsx")
    assert [(it.id, it.window) for it in read_sheet("a.xlsx", **USUAL).customers] == [("a", (60, 960))]


def test_merged_cells_and_errors_in_an_open_document(run):
    def cell(text, more=""):
        return (
            f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>'
        )

    def save(last):
        rows = [
            "".join(map(cell, ["id", "lat", "lon", "frequency", "service"])),
            "".join(map(cell, ["a", 6, -75])) + cell("monthly", 'table:number-rows-spanned="2"'),
            "".join(map(cell, ["b", 6, -75])) + "<table:covered-table-cell/>" + last,
        ]
        spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext"))
        body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        with zipfile.ZipFile("a.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest/>")
            archive.writestr(
                "content.xml", f'<a {spaces}><table:table table:name="s">{body}</table:table></a>'
            )

    save("")
    assert [len(it.patterns) for it in read_sheet("a.ods", **USUAL).customers] == [20, 20]
    save(cell("#N/A", 'office:string-value="" calcext:value-type="error"'))
    with pytest.raises(InputError, match="E3 holds the error #N/A"):
        read_sheet("a.ods", **USUAL)


@pytest.mark.parametrize(
    "footer",
    [
        "Total,,,,3,20",
        ",Gesamt:,,,3,20",
        ",,,,3,20",
        "TOTAL,,12.4,-151,3,20",
        "Subtotal Norte,,,,3,",
        "Source: CRM,,,,,",
    ],
)
def test_a_totals_row_is_no_customer_but_a_filling_station_is(run, footer):
    text = (
        f"id,name,lat,lon,visits per"
        f" week,demand\nTotal,Total,6.1,-75.5,1,5\nb,Bodega,6.3,-75.5,2,15\n{footer}"
    )
    assert [it.id for it in typed(text).customers] == ["Total", "b"]


@pytest.mark.parametrize(
    "days", ["M,T,W,T,F", "L,M,X,J,V", "Mo,Di,Mi,Do,Fr", "Segunda,Terça,Quarta,Quinta,Sexta"]
)
def test_tick_columns_beside_a_frequency_are_the_days_allowed(run, days):
    first, second = typed(
        f"id,lat,lon,frequency,{days}\na,6,-75,weekly,0,1,0,✓,no\nb,6,-75,monthly,,,,,"
    ).customers
    assert (weekdays(first), len(first.patterns[0]), len(second.patterns)) == ({1, 3}, 4, 20)


def test_an_unused_column_that_looks_like_a_rule_is_named_and_kept(run, caplog):
    header = "id,lat,lon,frequency,Dag,Venster,Actief,Phone,Notes"
    (shop,) = typed(f"{header}\na,6,-75,weekly,Mon,8:00-12:00,x,0301-555,Ring twice").customers
    assert [record.message.split("'")[1] for record in caplog.records if "seems" in record.message] == [
        "Dag", "Venster", "Actief"
    ]  # fmt: skip
    assert dict(shop.details)["Phone"] == "0301-555"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("id,Dirección,frequency\na,Calle 10,weekly", "addresses .* Geocode them first"),
        ("id,lat,lon,RITME,days\na,6,-75,monthly,Mon", '--column "frequency=RITME"'),
        ("id,x,y,frequency\na,-75.51,6.21,weekly", "--unit xy=degrees"),
        ("id,x,y,frequency\na,835100,1182000,weekly", "--unit xy=metres"),
        ("id,lat,lon,frequency,service\na,6,-75,weekly,0.25", "--unit service=hours"),
        ("id,lat,lon,frequency\na,6.210.345,-75,weekly", "has lost its decimal mark"),
    ],
)
def test_what_cannot_be_read_says_what_to_do(run, text, complaint):
    with pytest.raises(InputError, match=complaint):
        typed(text)


def test_the_settings_file_knows_every_option_of_the_commands():
    commands = typer.main.get_command(app).commands
    flags = {
        it.opts[0]
        for name in ("solve", "check", "import", "render", "tradeoff")
        for it in commands[name].params
    }
    names = {flag[2:].replace("-", "_") for flag in flags if flag.startswith("--")}
    assert names - {"settings"} == COMMAND_OPTIONS | {name.strip("_") for name in SheetSettings.names()}


def test_a_large_foreign_list_goes_to_checked_route_sheets_in_one_command(run):
    rng, lines = random.Random(0), ["Ruta de clientes;;;", "KLNR;Razón social;Coordenadas;Clase;Teléfono"]
    for number in range(1100):
        where = f"{6.2 + rng.random() / 10:.5f}, {-75.6 + rng.random() / 10:.5f}"
        lines.append(f" {number:04} ;Tienda {number}  ; {where} ;\xa0{rng.choice('AbC')} ;+57 300 {number}")
    Path("month").mkdir()
    Path("month/shops.csv").write_bytes("\r\n".join(lines).encode("cp1252"))
    Path("month/rules.toml").write_text(
        "depot = [6.25, -75.56]\nvehicles = 8\nstart-date = 2027-01-04\niterations = 200\n"
        'weeks = 8\nout = "plan.csv"\n'
        '[columns]\nid = "KLNR"\nfrequency = "Clase"\n[codes]\nA = "weekly"\nB = "quincenal"\nC = "weekly"\n'
    )
    given = ["month/shops.csv", "--settings", "month/rules.toml", "--code", "C=monthly", "--weeks", 4]
    done = run("solve", *given, "--json")
    assert max(route["day"] for route in json.loads(done.stdout)["routes"]) == 20
    assert "+57 300 1099" in Path("month/plan.csv").read_text(encoding="utf-8")
    assert run("check", given[0], "month/plan.csv", *given[1:]).returncode == 0
    instance = read_sheet(given[0], settings=given[2], code={"C": "monthly"})
    assert (instance.vehicles, {len(it.patterns[0]) for it in instance.customers}) == (8, {8, 4, 2})


@pytest.mark.parametrize(
    "line", ["weks = 4", "hours = 8", "hours = 8:00", "matrix = 3", 'weeks = "four"', "column = 3"]
)
def test_a_bad_settings_file_is_named(run, line):
    shutil.copy(LISTS / "counts.csv", "a.csv")
    Path("s.toml").write_text(f'depot = "6,-75"\n{line}')
    done = run("solve", "a.csv", "--settings", "s.toml")
    assert (done.returncode, "s.toml" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("id;lat;lon;days\na;6.2;-75.5;todos los martes", {1}),
        ("id;lat;lon;frequency\na;6.2;-75.5;daily except Wed", {0, 1, 3, 4}),
        ("id;lat;lon;Mon;Tue;Wed\na;6.2;-75.5;x;✓;x", {1}),
        ("id;lat;lon;Days;;\n;;;Mon;Tue;Wed\na;6.2;-75.5;;x;", {1}),
        (";;;Closed;;\nid;lat;lon;Mon;Tue;Wed\na;6.2;-75.5;;x;", {0, 2, 3, 4}),
        ("id;lat;lon;Closed Mon;Closed Tue\na;6.2;-75.5;;x", {0, 2, 3, 4}),
        ("id;lat;lon;Route day\n--;---;---;---\na;6.2;-75.5;Tue\n(1 rows affected)\nPage 1 of 1", {1}),
    ],
)
def test_layouts_of_weekdays(text, days):
    assert [weekdays(each) for each in typed(text, frequency="weekly").customers] == [days]


def test_of_two_columns_for_one_field_the_one_that_fits_is_taken():
    listed = typed("id,lat,lon,Service,Service time\na,6.2,-75.5,Premium,20", frequency="weekly")
    assert listed.customers[0].service == 20


def test_inactive_customers_draw_a_warning(caplog):
    typed("id,lat,lon,Estado\na,6.2,-75.5,Activo\nb,6.3,-75.5,Inactivo", frequency="weekly")
    assert "'Estado' seems to hold customers who get no visit" in caplog.text


def test_an_id_written_as_a_formula_keeps_its_zeros():
    assert typed('id,lat,lon\n="007",6.2,-75.5', frequency="weekly").customers[0].id == "007"


def test_a_merged_heading_over_some_columns_counts():
    book = openpyxl.Workbook()
    for row in (["", "", "", "Closed"], ["id", "lat", "lon", "Mon", "Tue", "Wed"], ["a", 6, -75, "", "x"]):
        book.active.append(row)
    book.active.merge_cells("D1:F1")
    book.save("a.xlsx")
    assert weekdays(read_sheet("a.xlsx", **USUAL, frequency="weekly").customers[0]) == {0, 2, 3, 4}
