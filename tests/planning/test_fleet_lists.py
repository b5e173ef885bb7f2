"""Vehicles, names and a week's hours, as planners type them."""

import json
from pathlib import Path

import openpyxl
import pytest

from conpvrp import InputError, read, read_sheet
from conpvrp.formats.locating import examples

LIST = "id,lat,lon,frequency\ndepot,6.2,-75.5,\nnorth,6.3,-75.5,depot\na,6.21,-75.51,weekly\n"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def typed(fleet=None, customers=LIST, **options):
    Path("a.csv").write_text(customers, encoding="utf-8")
    if fleet:
        Path("f.csv").write_text(fleet, encoding="utf-8")
    return read_sheet("a.csv", start_date="2027-01-04", weeks=2, fleet=fleet and "f.csv", **options)


def listing(titles, *cells):
    rows = [f"c{n};6.21;-75.51;weekly;{it}" for n, it in enumerate(cells)]
    return "\n".join([f"id;lat;lon;frequency;{titles}", "depot;6.2;-75.5;", *rows])


@pytest.mark.parametrize(
    "titles",
    [
        "Driver;Count;Start;End;Hours;Max hours;Days off;Capacity;Max stops;Skills;Break;Fixed"
        " cost;Day cost;Cost per km;Cost per hour",
        "Conductor;Cantidad;Inicio;Fin;Horario;Horas máximas;Días libres;Capacidad;Máx"
        " paradas;Habilidades;Descanso;Costo fijo;Costo por día;Costo por km;Costo por hora",
        "Motorista;Quantidade;Origem;Destino;Horário;Máximo de horas;Folgas;Capacidade;Máx"
        " paradas;Habilidades;Almoço;Custo fixo;Custo diário;Custo por km;Custo por hora",
        "Nom;Nombre;Départ;Arrivée;Horaires;Heures max;Jours de repos;Capacité;Arrêts"
        " max;Compétences;Pause;Coût fixe;Coût par jour;Coût par km;Coût horaire",
        "Fahrer;Anzahl;Start;Ziel;Arbeitszeit;Max Stunden;Freie Tage;Kapazität;Max"
        " Stopps;Fähigkeiten;Pause;Fixkosten;Tageskosten;Kosten pro km;Stundensatz",
    ],
)
def test_every_column_in_every_language(titles):
    row = (
        "Ana;2;North;anywhere;7-15;7;Wed, 2027-01-11 to 2027-01-12;20;9;cold,"
        " lift;30@12:00-14:00;900;40;0.6;30"
    )
    instance = typed(f"{titles}\n{row}")
    assert instance.to_dict()["fleet"] == [
        {"name": "Ana", "count": 2, "start": "north", "end": "anywhere", "hours": [0, 480],
         "max_duration": 420, "capacity": 20, "max_stops": 9, "days_off": [3, 6, 7, 8],
         "break": {"duration": 30, "window": [300, 420]}, "fixed_cost": 900, "day_cost": 40,
         "skills": ["cold", "lift"], "travel_cost": 0.4, "time_cost": 0.5}
    ]  # fmt: skip


def test_an_early_shift_moves_the_day_and_nobody_else():
    fleet = "Name,Home lat,Home lon,Start,End,Working days\nAna,6.25,-75.55,6:30,14:00,Mon-Thu\nLuis,,,,,"
    instance = typed(fleet, listing("hours", "9-12"), break_="30@12-14")
    (ana, luis), (home,) = instance.fleet, instance.bases
    assert (instance.calendar.clock(0), ana.hours, instance.shift(2, 1)[4:6]) == (
        "06:30",
        (0, 450),
        (90, 630),
    )
    assert (instance.customers[0].window, luis.break_.window) == ((150, 330), (330, 450))
    assert (ana.start, home.lat, luis.start, ana.days_off) == (home.id, 6.25, "depot", (5, 10))


@pytest.mark.parametrize(
    ("fleet", "complaint"),
    [
        ("Name,Travel cost\nA,2", "--unit travel-cost=per-km"),
        ("Name,Max duration\nA,8", "--unit max-duration=hours"),
        ("Name,Days off\nA,01/02/2027", "--unit dates=day-first"),
        ("Name,Days off\nA,soon", "weekdays or dates"),
        ("Name,Start\nA,nort", "f.csv: row 2, column 'Start'.*did you mean 'north'"),
        ("Name,Break\nA,30", "says not when"),
        ("Name,Count\nA,1.5", "whole number"),
    ],
)
def test_what_is_unclear_is_asked(fleet, complaint):
    with pytest.raises(InputError, match=complaint):
        typed(fleet)


@pytest.mark.parametrize("title", ["Vehículos", "Sheet1"])
def test_a_second_sheet_is_found(title):
    book = openpyxl.Workbook()
    book.active.title = title
    for row in (
        ["Name", "Lat", "Lon", "Hours", "Days", "Capacity"],
        ["Ana", 6.2, -75.5, "8-16", "Mon-Fri", 5],
    ):
        book.active.append(row)
    shops = book.create_sheet("Data")
    for row in (["Name", "Lat", "Lon", "Driver"], ["a", 6.21, -75.51, "ANA"]):
        shops.append(row)
    book.save("a.xlsx")
    instance = read_sheet("a.xlsx", frequency="weekly")
    assert [(it.id, it.vehicle) for it in instance.customers] == [("a", 1)]
    assert instance.fleet[0].capacity == 5


def test_a_number_of_a_type_and_two_columns_of_days_off():
    (kind,) = typed("Type,Number,Days off,Vacation\nVan,3,Fri,2027-01-05").fleet
    assert (kind.name, kind.count, kind.days_off) == ("Van", 3, (2, 5, 10))


def test_names_and_needs():
    fleet = "Driver,Count,Skills\nVan,2,\nJosé,1,Frío"
    instance = typed(fleet, listing("Driver;Needs;Skip cost", "JOSE;frio;$50", "van 2;;"))
    assert [(it.vehicle, it.needs, it.skip_cost) for it in instance.customers] == [
        (3, ("Frío",), 50),
        (2, (), None),
    ]
    with pytest.raises(InputError, match="'Jsoe' is not in the fleet; did you mean 'José'"):
        typed(fleet, listing("Driver", "Jsoe"))


@pytest.mark.parametrize(
    ("titles", "cells", "numbers", "names"),
    [
        ("Driver", ["Ana", "Luis", "ana"], [1, 2, 1], ["Ana", "Luis", None]),
        ("Driver", ["3", "1"], [3, 1], []),
        ("Driver", ["4711", "815"], [1, 2], ["4711", "815", None]),
        ("Vehicle;Driver", ["2;Ana", "1;Luis"], [2, 1], []),
    ],
)
def test_drivers_without_a_fleet(titles, cells, numbers, names):
    instance = typed(None, listing(titles, *cells), vehicles=3)
    assert ([it.vehicle for it in instance.customers], [it.name for it in instance.fleet]) == (numbers, names)


SPLIT, MORNING = ((60, 300), (420, 660)), ((60, 300),)


@pytest.mark.parametrize(
    ("titles", "cells", "week"),
    [
        ("Hours", "9-13, 15-19", [SPLIT] * 5),
        ("Opens;Closes;Opens 2;Closes 2", "9:00;13:00;15:00;19:00", [SPLIT] * 5),
        ("Window 1;Window 2", "9-13;15-19", [SPLIT] * 5),
        ("Opens 1;Closes 1;Opens 2;Closes 2", "9;13;3;7", [SPLIT] * 5),
        ("Hours", '"Mon-Wed 9-13, 15-19; Fri: 9am-1pm"', [SPLIT] * 3 + [(), MORNING]),
        ("Horario", "lunes a miércoles de 9 a 13 y de 15 a 19, viernes 9-13", [SPLIT] * 3 + [(), MORNING]),
        ("Mon;Tue;Wed;Thu;Fri", "9-13, 15-19;closed;9-13;;9-13", [SPLIT, (), MORNING, (), MORNING]),
        ("Hours;Fri hours", "9-13, 15-19;9-13", [SPLIT] * 4 + [MORNING]),
        (
            "Hours;Mon open;Mon close;Tue open;Tue close",
            "9-13, 15-19;9:00;13:00;closed;",
            [MORNING, (), *[SPLIT] * 3],
        ),
    ],
)
def test_hours_by_weekday(titles, cells, week):
    (customer,) = typed(None, listing(titles, cells), vehicles=1).customers
    assert [customer.windows_on(day) for day in range(1, 11)] == week * 2
    assert [days[0] for days in customer.patterns] == [day for day, it in enumerate(week, 1) if it]


def test_one_plain_window_needs_no_new_rule():
    assert not typed(None, listing("Hours", "Mon-Thu 9-13"), vehicles=1).further_rules


def test_a_matrix_covers_the_bases():
    Path("m.csv").write_text(",Ana,a,north,depot\nAna,0,1,2,3\na,4,0,5,6\nnorth,7,8,0,9\ndepot,10,11,12,0")
    instance = typed('Driver,Home,End\nAna,"6.2, -75.4",north', matrix="m.csv")
    assert instance.route_legs(instance.shift(1, 1), [1]).tolist() == [1, 5]


def test_import_takes_the_example_fleet_whole(run):
    done = run("import", "shops", "--fleet", "drivers", "--out", "a.json")
    assert "Óscar: from depot and back; 08:00-13:00; off Wed" in done.stderr
    assert (read("a.json").vehicles, "drivers" in examples(), "not given" in done.stderr) == (4, False, False)


def test_flags_add_rules_to_an_instance_file(run):
    customers = [{"id": n, "x": 10 * n, "y": 0, "patterns": [[1]]} for n in (1, 2)]
    Path("a.json").write_text(
        json.dumps({"days": 1, "vehicles": 1, "depot": {"x": 0, "y": 0}, "customers": customers})
    )
    Path("p.json").write_text(
        json.dumps({"routes": [{"day": 1, "vehicle": 1, "stops": [{"id": "1"}, {"id": "2"}]}]})
    )
    Path("s.toml").write_text('break = "5@10-30"')
    flags = [[], ["--max-stops", 1], ["--settings", "s.toml"], ["--break", "5@10-30", "--departure", "free"]]
    statuses = [run("check", "a.json", "p.json", "--max-duration", 42, *it).returncode for it in flags]
    assert statuses == [0, 1, 1, 0]


def test_a_point_may_group_thousands_under_foreign_titles():
    with pytest.raises(InputError, match=r"'90\.000' can be read in two ways"):
        typed("Conductor;Capacidad;Costo fijo\nAna;900;90.000")
    assert typed("Conductor;Capacidad;Costo fijo\nAna;2,5;90.000").fleet[0].fixed_cost == 90_000


def test_a_placeholder_or_a_pair_of_names_is_no_driver():
    instance = typed(customers=listing("driver", "Ana", "TBD", "Sin asignar", "Pérez, Luis"))
    assert [it.vehicle for it in instance.customers] == [1, None, None, 2]
    for pair in ("Ana/Luis", "Ana or Luis"):
        with pytest.raises(InputError, match=f"'{pair}' names several"):
            typed(customers=listing("driver", pair, "Ana", "Luis"))


def test_dates_and_repeated_drivers_in_a_fleet_draw_warnings(caplog):
    typed("Driver;Available from;Staff\nAna;2027-01-11;41234\nana;2027-01-12;41235")
    assert "'Available from' seems to hold dates" in caplog.text and "'Staff' seems" not in caplog.text
    assert caplog.text.count("has several rows") == 1


@pytest.mark.parametrize(
    ("fleet", "advice"),
    [
        ("Driver;Hours\nAna;Mon-Thu 8-17, Fri 8-12", "the same hours each day"),
        ("Driver;Hours\nAna;8-12, 13-17", "its break"),
        ("Driver;Start;End\nAna;8;16", "fleet:closes=End"),
    ],
)
def test_hours_that_cannot_be_read_come_with_advice(fleet, advice):
    with pytest.raises(InputError, match=advice):
        typed(fleet)


def test_bare_hours_are_read_once_their_columns_are_named():
    instance = typed("Driver;Start;End\nAna;9;16", column=["fleet:opens=Start", "fleet:closes=End"])
    assert instance.fleet[0].hours == (60, 480)


def test_homes_are_named_as_places():
    instance = typed("Driver;Home\nAna;6.1, -75.5\nLuis;6.15, -75.5\nEva;6.15, -75.5\nJo;north")
    assert [it.name for it in instance.bases] == [None, "Ana's home", "home"]


def test_an_open_route_is_not_said_to_come_back(caplog):
    caplog.set_level("INFO", "conpvrp")
    typed("Driver;Start\nAna;anywhere")
    assert "Ana: from anywhere to anywhere" in caplog.text
