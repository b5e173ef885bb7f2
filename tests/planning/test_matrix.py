import datetime
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import brute_force
from cases import BACKENDS, OBJECTIVES, assert_proved, random_instance
from conpvrp import InputError, PaperFormulation, read_sheet, solve
from conpvrp.formats.sheets.matrix_file import read_matrix
from conpvrp.problem.limits import NO_ROAD
from conpvrp.problem.objective import Objective
from conpvrp.proof.bounds.cheap import CheapBounds
from conpvrp.search.space import Space


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, ids=("depot", "a"), column=None):
    Path("m.csv").write_text(text, encoding="utf-8")
    return read_matrix(Path("m.csv"), ids, column)


def pairs(header, row):
    """`row` has {} for the origin and the destination, or {1} and {0} to swap them."""
    return "\n".join([header, row.format("depot", "a"), row.format("a", "depot")])


@pytest.mark.parametrize(
    "matrix",
    [",B,depot,7,other\ndepot,2,0,1,9\n7,4,3,,9\nB,0,5,6.5,9",
     "Minutes\n\nid;depot;007;b\nDepot;0;1;2\n007;3;0;4\nb;5;6,5;0",
     "depot,007,b,id\n0,1,2,depot\n3,0,4,007\n5,6.5,0,b", "depot,007,b\ndepot,0,1,2\n007,3,0,4\nb,5,6.5,0",
     "Times at 8 h\n,Yard,Km 5,H and S\n,depot,007,b\ndepot,0,1,2\n007,3,0,4\nb,5,6.5,0",
     "Segundos,depot,007,b\ndepot,-,60,120\n007,180,-,240\nb,300,390,-",
     "from,to,minutes\ndepot,007,1\ndepot,b,2\n007,depot,3\n007,b,4\nb,depot,5\nb,007,6.5",
     "to,km,min,from\n007,9,1,depot\nb,9,2,depot\ndepot,9,3,007\nb,9,4,007\ndepot,9,5,b\n007,9,6.5,b"],
)  # fmt: skip
def test_a_matrix_is_matched_by_id_and_needs_no_coordinates(matrix):
    Path("a.csv").write_text("id,frequency\n007,weekly\nb,weekly\n")
    Path("m.csv").write_text(matrix)
    assert read_sheet("a.csv", matrix="m.csv").matrix.tolist() == [[0, 1, 2], [3, 0, 4], [5, 6.5, 0]]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("from,to,km,minutes", "{},{},4,90"),
        ("from,to,seconds", "{},{},5400"),
        ("from,to,rijtijd", "{},{},90"),
        (",from,to,cost", "1,{},{},90"),
        ("from_name,from_id,to_name,to_id,distance_m,duration_s", "x,{},y,{},4000,5400"),
        ("OriginID,DestinationID,Total_TravelTime,speed (km/h)", "{},{},90,30"),
        ("from,to,time in rush hours", "{},{},90"),
        ("Origen;Destino;Distancia (km);Tiempo de viaje (h)", "{};{};4,2;1,5"),
        ("De;Para;Duração (seg);Distância", "{};{};5400;4"),
        ("De;À;Distance;Durée", "{};{};4;1:30"),
        ("Von;Nach;Entfernung;Fahrzeit", "{};{};4;01:30:00"),
        ("from,to,time (mm:ss)", "{},{},90:00"),
        ("from,to,time (h:min)", "{},{},1:30"),
        ("from,to,distance,duration", "{},{},4 km,1 hour 30 mins"),
    ],
)
def test_the_time_column_is_found_with_its_unit(header, row):
    assert read(pairs(header, row))[0, 1] == pytest.approx(90)


def test_a_column_can_be_named():
    assert read(pairs("from,to,afstand,rijtijd", "{},{},4,20"), column="Rijtijd")[0, 1] == 20
    with pytest.raises(InputError, match="exactly one of 'afstand', 'rijtijd'"):
        read(pairs("from,to,afstand,rijtijd", "{},{},4,20"), column="tijd")


def test_a_workbook_may_hold_times():
    book = openpyxl.Workbook()
    book.active.append(["", "depot", "a"])
    book.active.append(["depot", 0, datetime.time(0, 20, 30)])
    book.active.append(["a", datetime.timedelta(minutes=75), 0])
    book.save("m.xlsx")
    assert read_matrix(Path("m.xlsx"), ["depot", "a"]) == pytest.approx(np.array([[0, 20.5], [75, 0]]))


@pytest.mark.parametrize("unit", ["min", "s", "h", "h:mm"])
@pytest.mark.parametrize("cell", ["-", "\u2014", "inf", "∞", "X", "N/A", "2147483647", "999999", "1.7e308"])
def test_a_leg_without_a_road(caplog, unit, cell):
    assert read(f"{unit},depot,a\ndepot,0,{cell}\na,0,0").tolist() == [[0, NO_ROAD], [0, 0]]
    assert "no road leads from the depot to 'a' and back" in caplog.text


@pytest.mark.parametrize(
    ("matrix", "complaint"),
    [
        (",depot\ndepot,0", "m.csv: row 1: there is no column for 'a'"),
        (",depot,a\ndepot,0,-1\na,1,0", "m.csv: row 2, to 'a': should be minutes, not '-1'"),
        (",depot,a\ndepot,0,#N/A\na,1,0", "row 2, to 'a': should be minutes, not '#N/A'"),
        (",depot,a\ndepot,0,4 km\na,1,0", "row 2, to 'a': should be minutes, not '4 km'"),
        (",depot,a\ndepot,0,\na,1,0", "row 2, to 'a': is empty"),
        (",depot,a\ndepot,0,1", "m.csv: there is no time from 'a' to 'depot'"),
        (",depot,a\ndepot,0,1\na,1,0\na,2,0", "row 4: 'a' is given twice"),
        ("km,depot,a\ndepot,0,1\na,1,0", "names distances"),
        (",zoo,depto,a\ndepot,1,0,1\na,1,1,0", "'depto' in row 1 is not in the list: did you mean 'depot'?"),
        (",depot,a\nzoo,1,1\ndepto,0,1\na,1,0", "'depto' in row 3 is not in the list: did you mean 'depot'?"),
        ("from,to,min\ndepot,a,1\na,zoo,1\na,depto,1", "'depto' in row 4 is not in the list: did you mean"),
        (pairs("from,to,min", "{},{},1") + "\na,depot,2", "row 4: 'a' to 'depot' is given twice"),
        (pairs("from,to,distance_km", "{},{},1"), "names distances"),
        (pairs("from,to,minutes", "{},{},5:30"), "put h:mm or mm:ss in the title"),
        (pairs("from,to,afstand,rijtijd", "{},{},4,20"), "'afstand', 'rijtijd' holds the travel times? Give"),
        (pairs("from,to,km,toll", "{},{},4,20"), "--matrix-column HEADER"),
        (pairs("from,to,car time,bike time", "{},{},4,20"), "--matrix-column HEADER"),
    ],
)
def test_a_bad_matrix_names_the_place(matrix, complaint):
    with pytest.raises(InputError, match=re.escape(complaint)):
        read(matrix)


def with_closed_roads(seed):
    instance = random_instance(seed, traffic=("none", "step"))
    is_closed = np.random.default_rng(seed).random((5, 5)) < 0.25
    np.fill_diagonal(is_closed, False)
    return instance.replace(travel=np.where(is_closed, NO_ROAD, instance.matrix), day_length=120)


@pytest.mark.parametrize("seed", range(16))
def test_no_method_drives_where_there_is_no_road(seed):
    instance, objective = with_closed_roads(seed), OBJECTIVES[seed % 4]
    optimum = brute_force.optimum(instance, objective)
    for method, backend in [("auto", None), ("routes", None), ("paper", BACKENDS[seed // 4 % 4])]:
        assert_proved(solve(instance, objective, method=method, backend=backend, threads=1), optimum)
    if optimum is not None:
        assert max(it for it, _ in CheapBounds(instance).bounds(Objective(objective))) <= optimum + 1e-9
        found = solve(instance, objective, method="search", time_limit=0.5, threads=1)
        assert found.value == pytest.approx(optimum)


def test_the_size_of_a_closed_leg_sets_no_scale():
    instance = with_closed_roads(1)
    assert Space(instance, Objective.TOTAL_TRAVEL).typical_leg <= 30
    lp = PaperFormulation(instance).model.arrays()
    assert abs(lp.matrix).max() < 1000
