import csv
import datetime
import io
from pathlib import Path

import openpyxl
import pytest

from conpvrp import InputError, read, read_sheet, write


def one_shop(frequency, days="", **options):
    Path("one.csv").write_text(f'id,x,y,frequency,allowed days\na,3,4,"{frequency}","{days}"\n')
    return read_sheet("one.csv", depot="0,0", **options)


def test_a_list_becomes_the_instance_that_it_describes(shops):
    instance = read_sheet(
        shops, vehicles=2, start_date="2027-01-02", rush_hours="7:00-9:00=0.5", capacity=2000
    )
    first, second, third, fourth = instance.customers
    assert (first.id, first.name, first.service, first.window) == ("007", "Café Zoë", 12.5, (30, 360))
    assert (second.service, second.demand, second.vehicle) == (15, 1200, 2)
    assert (third.patterns, third.window) == (((2, 12), (7, 17)), (300, None))
    assert (len(fourth.patterns), instance.days, instance.day_length) == (20, 20, 540)
    assert [(it.start, it.speed) for it in instance.speeds] == [(0, 0.5), (60, 1)]
    assert (instance.traffic, instance.day_name(6)) == ("fifo", "Mon 2027-01-11")
    assert instance.matrix[0, 1] == pytest.approx(1.302 * 1.3 / 40 * 60, rel=1e-3)
    write("shops.json", instance)
    assert read("shops.json") == instance


@pytest.mark.parametrize(
    ("frequency", "options", "patterns"),
    [
        ("Semiweekly", {}, [(1, 4), (2, 5)]),
        ("2x/week", {"semiweekly": "Mon+Wed,Wed+Fri"}, [(1, 3), (3, 5)]),
        ("twice a week", {"days": "Mon, Wed"}, [(1, 3)]),
        ("twice a week", {"working_days": "Mon-Sat"}, [(1, 4), (2, 5), (3, 6)]),
        ("twice a week", {"start_date": "2027-01-06"}, [(2, 4), (3, 5)]),
        ("three times a week", {}, [(1, 3, 5)]),
        ("Mon or Thu", {}, [(1,), (4,)]),
        ("weekly Tue", {"days": "weekdays"}, [(2,)]),
        ("DAILY", {}, [(1, 2, 3, 4, 5)]),
        ("Tuesday and Friday", {}, [(2, 5)]),
        ("weekly", {"days": "Thu-Sat", "weeks": 2}, [(4, 9), (5, 10)]),
        ("bi-weekly", {"biweekly": "twice-a-week"}, [(1, 4), (2, 5)]),
        ("biweekly", {"biweekly": "every-two-weeks", "days": "Mon", "weeks": 4}, [(1, 11), (6, 16)]),
        ("monthly", {"days": "Fri", "weeks": 4}, [(5,), (10,), (15,), (20,)]),
    ],
)
def test_frequencies_become_patterns(run, frequency, options, patterns):
    assert list(one_shop(frequency, **{"weeks": 1} | options).customers[0].patterns) == patterns


@pytest.mark.parametrize("word", ["biweekly", "bimonthly"])
def test_a_word_with_two_meanings_is_asked_about(run, word):
    with pytest.raises(InputError, match=f"row 2, column 'frequency': does '{word}' mean .* --{word}"):
        one_shop(word)


def respelt(text):
    rows = list(csv.reader(io.StringIO(text)))
    rows[0] = [
        "Shop No",
        "SHOP NAME",
        "Lat",
        "Lng",
        "Visit frequency",
        "Duration (min)",
        "Open",
        "Close",
        "Qty",
        "Weekdays",
        "Truck",
    ]
    lines = [
        ";".join(row).replace(".", ",").replace("14:00", "2:00 PM").replace("1200", "1.200") for row in rows
    ]
    return "\r\n".join(["Our shops, January", "", lines[0], ";;;", *lines[1:], "", "Total;;;;;;;;1203"])


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_a_file_as_people_save_it_gives_the_same_instance(shops, encoding):
    clean = read_sheet(shops)
    shops.write_bytes(respelt(shops.read_text(encoding="utf-8")).encode(encoding))
    assert read_sheet(shops) == clean


def test_a_cyrillic_code_page_is_recognised(run):
    Path("a.csv").write_bytes(
        "id,name,x,y,frequency\n1,Магазин Ромашка,1,1,weekly\n2,Продукты,2,1,weekly".encode("cp1251")
    )
    assert read_sheet("a.csv", depot=(0, 0)).customers[0].name == "Магазин Ромашка"


def test_one_stray_byte_does_not_garble_every_name(shops):
    shops.write_bytes(shops.read_bytes().replace(b"=1+1", b"\xe9"))
    with pytest.raises(InputError, match="line 4: this is not UTF-8"):
        read_sheet(shops)


def test_a_workbook_gives_the_same_instance(shops):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Shops")
    for number, row in enumerate(csv.reader(io.StringIO(shops.read_text(encoding="utf-8"))), 3):
        for column, text in enumerate(row, 2):
            cell = sheet.cell(number, column, text or None)
            if text[:1].isdigit() and column > 2:
                cell.value = datetime.time(*map(int, text.split(":"))) if ":" in text else float(text)
            elif text:
                cell.data_type = "s"
    book.save("shops.xlsx")
    assert read_sheet("shops.xlsx") == read_sheet(shops)


def test_all_bad_cells_are_reported_at_once(run):
    Path("bad.csv").write_text(
        "id,lat,lon,frequency,opens,closes,service\n"
        "a,52,13,often,25:00,,-5\n\n"
        "a,113,,weekly,9:00,5:00,\n"
        ",52,east,Sun,,,1,5\n"
        ",52,east,Sun,,,nan\n"
    )
    done = run("import", "bad.csv", "--depot", "52,13", "--out", "out.json")
    places = {line.split(": ")[2] for line in done.stderr.splitlines()}
    wanted = {2: "frequency opens service", 4: "id lat lon closes", 6: "id lon frequency service"}
    assert places == {f"row {row}, column '{it}'" for row in wanted for it in wanted[row].split()} | {"row 5"}
    assert (done.returncode, Path("out.json").exists()) == (2, False)


def test_swapped_coordinates_are_warned_about_and_defaults_are_printed(run, shops):
    shops.write_text(
        shops.read_text(encoding="utf-8").replace("52.48,13.38", "13.38,52.48"), encoding="utf-8"
    )
    done = run("import", shops, "--vehicles", 2, "--out", "out.json")
    assert "Warning: row 6 (id 'a4') is 5," in done.stderr and "look swapped" in done.stderr
    assert "08:00-17:00" in done.stderr and "times 1.3, at 40 km/h" in done.stderr


@pytest.mark.parametrize(
    "option",
    ["--depot=52", "--hours=17:00-8:00", "--rush-hours=7:00-9:00=0", "--start-date=03/02/2027", "--weeks=0",
     "--working-days=Mo-Xy", "--semiweekly=Mon+Sun", "--biweekly=monthly", "--vehicles=few", "--osrm=ftp://x"],
)  # fmt: skip
def test_a_bad_option_is_named(run, shops, option):
    done = run("import", shops, option, "--out", "out.json")
    assert (done.returncode, option.split("=")[0] in done.stderr) == (2, True)


@pytest.mark.parametrize("frequency", ["4 weekly", "2-weekly", "2 monthly", "2 weeks", "2"])
def test_a_frequency_that_could_be_a_rate_or_an_interval_is_refused(run, frequency):
    with pytest.raises(InputError, match="row 2, column 'frequency'"):
        one_shop(frequency)


def test_units_are_heeded_or_refused(run):
    Path("a.csv").write_text("id,visits per week,service,demand\na,2,1.5 h,50 kg\n")
    Path("m.csv").write_text("from,to,seconds\ndepot,a,120\na,depot,30")
    instance = read_sheet("a.csv", matrix="m.csv")
    (shop,) = instance.customers
    assert (len(shop.patterns[0]), shop.service, shop.demand, instance.matrix[0, 1]) == (8, 90, 50, 2)
    Path("m.csv").write_text("from,to,distance_km\ndepot,a,120\na,depot,30")
    with pytest.raises(InputError, match="names distances"):
        read_sheet("a.csv", matrix="m.csv")


def test_a_hidden_sheet_is_passed_over_and_a_rival_is_named(run, caplog):
    book = openpyxl.Workbook()
    for name in ("old", "current", "copy"):
        sheet = book.create_sheet(name)
        sheet.append(["id", "x", "y", "frequency"])
        sheet.append([name, 1, 1, "weekly"])
    book["old"].sheet_state = "hidden"
    book.save("a.xlsx")
    assert read_sheet("a.xlsx", depot=(0, 0)).customers[0].id == "current"
    assert "'current' is read, not 'copy'" in caplog.text
    assert read_sheet("a.xlsx", depot=(0, 0), sheet="COPY").customers[0].id == "copy"
