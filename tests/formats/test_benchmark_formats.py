import csv
import re

import pytest

import conpvrp
from cases import DATA, needs_data
from conpvrp import InputError, Route

CORDEAU = """1 2 2 3
90 10
90 10
90 10
0 0 0 0 0 0 0
1 1 1 5 4 2 2 5 3
2 3 4 6 7 1 1 4
"""
SOLOMON = """tiny

VEHICLE
NUMBER CAPACITY
2 10

CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 90 0
1 1 2 4 10 20 5
2 3.5 4 7 0 50 6
"""
CVRP = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
3 3 4
2 1 1
DEMAND_SECTION
1 0
2 4
3 7
DEPOT_SECTION
1
-1
EOF
"""
TSP = CVRP[: CVRP.index("DEMAND_S")].replace("CVRP", "TSP").replace("CAPACITY : 10\n", "")
ATSP = "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
ATSP += "EDGE_WEIGHT_SECTION\n9999 1 2 3\n9999 4 5 6 9999\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "case").write_bytes(text.encode())
        return conpvrp.read(tmp_path / "case", **options)

    return read


def test_cordeau_patterns_are_bits_from_the_left(read):
    instance = read(CORDEAU)
    assert [customer.patterns for customer in instance.customers] == [((1, 3), (2, 3)), ((1,),)]
    assert (instance.vehicles, instance.day_length, instance.capacity) == (2, 90, 10)
    assert instance.matrix[0, 1] == pytest.approx(2**0.5)


def test_a_solomon_window_is_moved_to_the_end_of_service(read):
    instance = read(SOLOMON)
    assert (instance.customers[0].window, instance.customers[1].x, instance.day_length) == ((10, 25), 3.5, 90)
    assert instance.matrix[0, 1] == 2.2


def test_each_family_has_its_rounding(read):
    options = [(CVRP, {}), (TSP, {}), (TSP, {"vehicles": 2}), (TSP, {"rounding": "up"})]
    assert [read(text, **extra).matrix[0, 1] for text, extra in options] == pytest.approx([1, 1, 2**0.5, 2])
    assert [read(text, **extra).vehicles for text, extra in options] == [2, 1, 2, 1]
    assert [(each.id, each.x, each.demand) for each in read(CVRP).customers] == [("2", 1, 4), ("3", 3, 7)]


def test_an_explicit_matrix_may_wrap_anywhere(read):
    assert read(ATSP).matrix.tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


@pytest.mark.parametrize(
    ("forms", "numbers"),
    [
        ("UPPER_ROW LOWER_COL", "1 2\n3 4 5\n6"),
        ("LOWER_ROW UPPER_COL", "1 2 4 3\n5 6"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 1 2\n3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6\n0"),
    ],
)
def test_every_triangle_gives_the_same_matrix(read, forms, numbers):
    for form in forms.split():
        text = ATSP[: ATSP.index("9999")].replace("FULL_MATRIX", form).replace(": 3", ": 4") + numbers
        assert read(text).matrix.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
        assert read(text + "\nDEPOT_SECTION\n3\n-1").matrix[0].tolist() == [0, 2, 4, 6]


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("MAN_2D", "3 -4.4", 7), ("MAX_2D", "3 -4.6", 5), ("CEIL_2D", "3 4.1", 6), ("ATT", "30 10", 10),
        ("ATT", "30 11", 11), ("EUC_3D", "2 3 6", 7), ("MAN_3D", "2 3 6", 11), ("MAX_3D", "2 3 6", 6),
        ("GEO", "0 -1.30", 167),  # a degree and a half of the equator
    ],
)  # fmt: skip
def test_each_kind_of_distance(read, kind, point, distance):
    origin = "0 " * len(point.split())
    text = f"TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {origin}\n2 {point}"
    assert read(text).matrix.tolist() == [[0, distance], [distance, 0]]


def test_any_node_may_be_the_depot(read):
    instance = read(CVRP.replace("1\n-1", "3\n-1"))
    assert [(each.id, each.demand) for each in instance.customers] == [("1", 0), ("2", 4)]
    assert (instance.depot.x, instance.matrix[0].tolist()) == (3, [0, 5, 4])


@pytest.mark.parametrize(
    ("text", "rounding", "leg"),
    [
        (CVRP, "nearest", 1),
        *((CVRP.replace("tiny", name), "none", 2**0.5) for name in ("CMT1", "Golden_9", "Li_21")),
        (CVRP.replace("tiny", "lin105"), "nearest", 1),
        (CVRP.replace("3 3 4", "3 3.0 4.0"), "nearest", 1),
        (CVRP.replace("3 3 4", "3 3.5 4"), "none", 2**0.5),
        (CVRP.replace("3 3 4", "3 3.5 4").replace("tiny", "F-n45-k4"), "nearest", 1),
        (TSP.replace("3 3 4", "3 3.5 4"), "nearest", 1),
        (ATSP, "none", 1),
        (CORDEAU, "none", 2**0.5),
        (SOLOMON, "tenths", 2.2),
    ],
)
def test_the_rounding_is_chosen_and_stated(read, caplog, text, rounding, leg):
    caplog.set_level("INFO", "conpvrp")
    assert read(text).matrix[0, 1] == pytest.approx(leg)
    assert read(text, rounding="down").matrix[0, 1] == int(leg)
    assert [each.split(";")[0] for each in caplog.messages] == [f"Rounding: {rounding}", "Rounding: down"]


@pytest.mark.parametrize("text", [CORDEAU, SOLOMON, CVRP, ATSP])
def test_as_people_save_it(read, text):
    saved = [text.lower(), f"My cases\n{text}", text.replace("\n", "\r\n\r\n"), text.replace(" ", "\t")]
    assert all(read(each) == read(text) for each in saved)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (CORDEAU, "1 2 2 3", "3 2 2 3", "line 1: type 3 (SDVRP) is not supported"),
        (CORDEAU, "90 10\n0", "90 11\n0", "line 4: a duration or capacity that differs"),
        (CORDEAU, "2 3 4 6 7 1 1 4\n", "", "take 6 lines after the first, not 5"),
        (CORDEAU, "1 1 4\n", "1 1 8\n", "line 7: a pattern should be a whole number from 1 to 7"),
        (SOLOMON, "50 6", "50", "line 11: should hold 7 numbers"),
        (SOLOMON, "3.5", "x", "line 11: 'x' is not a number"),
        (CVRP, ": CVRP", ": PDPTW", "line 2: TYPE PDPTW is not supported"),
        (CVRP, "EUC_2D", "XRAY1", "line 4: EDGE_WEIGHT_TYPE XRAY1 is not supported"),
        (CVRP, "DEPOT_S", "PRIZE_S", "line 14: PRIZE_SECTION is not supported"),
        (CVRP, "CAPACITY", "VEHICLES_MAX_RELOADS", "line 5: VEHICLES_MAX_RELOADS is not supported"),
        (CVRP, "1\n-1", "1\n2\n-1", "only one depot"),
        (CVRP, "1\n-1", "4\n-1", "line 14: the depot should be a whole number from 1 to 3"),
        (ATSP, "FULL_MATRIX", "UPPER_ROW", "line 5: EDGE_WEIGHT_SECTION should hold 3 numbers, not 9"),
        (CVRP, "2 1 1\n", "", "line 6: NODE_COORD_SECTION has 2 rows, but DIMENSION is 3"),
        (CVRP, "DIMENSION : 3", "DIMENSION : 85900", "DIMENSION should be a whole number from 2 to 20,001"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(read, text, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text.replace(old, new))


@needs_data
@pytest.mark.parametrize(("folder", "column", "shift"), [("solomon", "distance", 0), ("cvrplib", "value", 1)])
def test_published_solutions_have_their_published_values(folder, column, shift):
    with (DATA / folder / "bks.csv").open() as file:
        records = {row["instance"]: float(row[column]) for row in csv.DictReader(file)}
    solutions = sorted((DATA / folder).glob("*.sol"))
    assert len(solutions) >= 12
    for path in solutions:
        instance = conpvrp.read(path.with_suffix(".vrp" if shift else ".txt"))
        tours = [
            line.split(":")[1].split()
            for line in path.read_text().splitlines()
            if ":" in line and "#" in line
        ]
        routes = [
            Route(1, number, [int(node) + shift for node in tour]) for number, tour in enumerate(tours, 1)
        ]
        verdict = conpvrp.check(instance, routes)
        assert (verdict.violations, verdict.value) == ((), pytest.approx(records[path.stem])), path.name


@needs_data
@pytest.mark.parametrize(("name", "record"), [("CMT1", 524.61), ("Golden_9", 579.71)])
def test_unrounded_records_with_the_depot_last(name, record):
    path = DATA / "tsplib_kinds" / f"{name}.sol"
    tours = [line.split()[7:-1] for line in path.read_text().splitlines()[4:] if line.strip()]
    routes = [Route(1, number, tour) for number, tour in enumerate(tours, 1)]
    verdict = conpvrp.check(conpvrp.read(path.with_suffix(".vrp")), routes)
    assert (verdict.violations, verdict.value) == ((), pytest.approx(record, abs=0.005))
