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


@pytest.mark.parametrize("text", [CORDEAU, SOLOMON, CVRP, ATSP])
def test_as_people_save_it(read, text):
    saved = [text.lower(), f"My cases\n{text}", text.replace("\n", "\r\n\r\n"), text.replace(" ", "\t")]
    assert all(read(each) == read(text) for each in saved)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (CORDEAU, "1 2 2 3", "2 2 2 3", "line 1: type 2 (MDVRP) is not supported"),
        (CORDEAU, "90 10\n0", "90 11\n0", "line 4: a duration or capacity that differs"),
        (CORDEAU, "2 3 4 6 7 1 1 4\n", "", "take 6 lines after the first, not 5"),
        (CORDEAU, "1 1 4\n", "1 1 8\n", "line 7: a pattern should be a whole number from 1 to 7"),
        (SOLOMON, "50 6", "50", "line 11: should hold 7 numbers"),
        (SOLOMON, "3.5", "x", "line 11: 'x' is not a number"),
        (CVRP, ": CVRP", ": PDPTW", "line 2: TYPE PDPTW is not supported"),
        (CVRP, "EUC_2D", "GEO", "line 4: EDGE_WEIGHT_TYPE GEO is not supported"),
        (CVRP, "DEPOT_S", "PRIZE_S", "line 14: PRIZE_SECTION is not supported"),
        (CVRP, "CAPACITY", "VEHICLES_MAX_DURATION", "line 5: VEHICLES_MAX_DURATION is not supported"),
        (CVRP, "1\n-1", "1\n2\n-1", "only one depot"),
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
