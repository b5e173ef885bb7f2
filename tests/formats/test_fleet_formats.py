import csv
import re

import pytest

import conpvrp
from cases import DATA, needs_data
from conpvrp import InputError, Route

MDVRP = "2 2 2 2\n0 10\n30 12\n1 0 3 1 4 1 2 1 2\n2 9 4 2 7 1 2 1 2\n3 0 0 0 0 0 0\n4 9 0 0 0 0 0\n"
MDVRPTW = "6 1 1 2\n20 10\n20 10\n1 0 3 2 4 1 2 1 2 50 60\n2 0 0 0 0 0 0 0 100\n3 9 0 0 0 0 0 5 100\n"
PVRPTW = "5 2 1 2\n20 10\n20 10\n0 0 0 0 0 0 0 0 100\n1 0 3 2 4 1 2 1 2 50 60\n"
MDPVRP = "8 1 1 2 2\n" + "20 10\n" * 4 + "0 0 0 0 0 0 0 0 99\n1 9 0 0 0 0 0 0 99\n2 9 4 1 4 2 1 3 50 60\n"
TAILLARD = " //a comment\n 2 2 999999.0 0.0 1 2\n 2 5 0 1.0\n 1 9 7 1.5\n 0 0\n 1 1 4\n 3 4 8\n"
PLACES = "DIMENSION: 3\nVEHICLES: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n3 3 4\n"
PLACES += "DEMAND_SECTION\n1 0\n2 4\n3 8\nCAPACITY_SECTION\n1 5\n2 5\n3 9\n"
HFVRP = f"TYPE: HFVRP\n{PLACES}VEHICLES_FIXED_COST_SECTION\n1 0\n2 0\n3 700\n"
HFVRP += "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 100\n2 100\n3 150\nDEPOT_SECTION\n1\nEOF"
SDVRPTW = f"TYPE: SDVRPTW\nVEHICLES_MAX_DURATION: 20\n{PLACES}TIME_WINDOW_SECTION\n1 0 99\n2 0 9\n3 50 60\n"
SDVRPTW += "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2\n3 3\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "case").write_text(text)
        return conpvrp.read(tmp_path / "case", **options)

    return read


def judged(instance, tours, objective=None):
    verdict = conpvrp.check(instance, [Route(1, *each) for each in tours.items()], objective)
    return [each.kind for each in verdict.violations], verdict.value


@pytest.mark.parametrize("rounding", [None, "nearest"])
def test_each_depot_has_its_own_vehicles_and_limits(read, rounding):
    instance = read(MDVRP, rounding=rounding)
    assert [(it.count, it.capacity) for it in instance.fleet] == [(2, 10), (2, 12)]
    assert [instance.shift(vehicle, 1).closes for vehicle in (2, 3)] == [float("inf"), 30]
    assert judged(instance, {2: "1", 3: "2"}) == ([], 14)


def test_a_duration_counts_from_a_free_departure(read):
    assert judged(read(MDVRPTW), {1: "1"}) == judged(read(PVRPTW), {2: "1"}) == ([], 6)
    assert judged(read(MDVRPTW), {2: "1"})[0] == ["max-duration"]
    assert (read(MDVRPTW).shift(2, 1).opens, read(PVRPTW, vehicles=5).vehicles) == (5, 5)


def test_the_windows_of_a_periodic_file_with_depots_are_ignored(read):
    instance = read(MDPVRP)
    verdict = conpvrp.check(instance, [Route(1, 2, "2"), Route(2, 2, "2")])
    assert (verdict.ok, verdict.value, instance.has_windows, instance.day_length) == (True, 16, False, 20)


@pytest.mark.parametrize(("text", "ids"), [(HFVRP, "23"), (TAILLARD, "12")])
def test_a_mixed_fleet_has_its_costs_and_says_so(read, caplog, text, ids):
    caplog.set_level("INFO", "conpvrp")
    instance = read(text)
    assert [it.count for it in instance.fleet] == [2, 1]
    assert judged(instance, {2: ids[0], 3: ids[1]}, "total-cost") == ([], pytest.approx(22 + 2 * 2**0.5))
    assert "--objective total-cost" in caplog.text


def test_allowed_clients_become_skills(read):
    instance = read(SDVRPTW)
    assert judged(instance, {1: "2", 3: "3"}) == ([], pytest.approx(10 + 2 * 2**0.5))
    assert sorted(judged(instance, {1: "3", 3: "2"})[0]) == ["capacity", "skills", "skills"]


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (MDVRP, "4 9 0 0 0 0 0\n", "", "take 6 lines after the first, not 5"),
        (MDPVRP, "8 1 1 2 2", "8 1 1 2", "line 1: should hold 5 numbers"),
        (TAILLARD, " 3 4 8", " 3 4", "line 7: should hold 3 numbers"),
        (HFVRP, "3 700\n", "", "VEHICLES_FIXED_COST_SECTION has 2 rows, but VEHICLES is 3"),
        (HFVRP, "VEHICLES: 3\n", "", "VEHICLES is missing"),
        (SDVRPTW, "\n3 3\n", "\n3 4\n", "a node should be a whole number from 1 to 3"),
    ],
)
def test_faults_are_named(read, text, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text.replace(old, new))


@needs_data
@pytest.mark.parametrize("folder", ["hfvrp", "sdvrptw", "uchoa_x", "homberger_1000"])
def test_published_solutions_have_their_records(folder):
    with (DATA / folder / "bks.csv").open() as file:
        records = {row["instance"]: float(row["value"]) for row in csv.DictReader(file)}
    assert records
    for name, record in records.items():
        tours = re.findall(r"#(\d+):(.*)", (DATA / folder / f"{name}.sol").read_text())
        plan = {int(vehicle): [int(node) + 1 for node in tour.split()] for vehicle, tour in tours}
        instance = conpvrp.read(DATA / folder / f"{name}.vrp")
        assert judged(instance, plan, "total-cost") == ([], pytest.approx(record, abs=0.01)), name


@needs_data
@pytest.mark.parametrize(
    ("folder", "sizes"),
    [
        ("cordeau_mdvrp", (50, 1, 16, 3)),
        ("cordeau_mdvrptw", (48, 1, 8, 3)),
        ("cordeau_pvrptw", (48, 4, 3, 0)),
        ("vidal_mdpvrp", (48, 4, 4, 3)),
        ("hfvrp_taillard", (50, 1, 17, 0)),
    ],
)
def test_every_file_of_a_set_is_read(folder, sizes):
    first, *_ = [conpvrp.read(path) for path in sorted((DATA / folder).glob("*[0-9].txt"))]
    assert (len(first.customers), first.days, first.vehicles, len(first.bases)) == sizes


CONTSP = "TYPE: CONTSP\nDIMENSION: 4\nNUM_DAYS: 2\nDISTANCE: 30\nMAXIMUM_ALLOWABLE_DIFFERENTIAL: 2\n"
CONTSP += "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 9 9\n3 1 1\n4 3 4\n"
CONTSP += "DEMAND_SECTION\n1 1 1\n2 -1 -1\n3 1 1\n4 -1 1\nDEPOT_SECTION\n1\n-1\nEOF\n"


def test_a_consistent_tsp_and_its_tours(read, tmp_path):
    instance = read(CONTSP)
    assert [(it.id, it.patterns) for it in instance.customers] == [("3", ((1, 2),)), ("4", ((2,),))]
    assert (instance.vehicles, instance.day_length, instance.max_spread) == (1, 30, 2)
    (tmp_path / "tours").write_text("case\n\n2\n3\n1 3 1\n4\n1 4 3 1\n12\n10\n")
    verdict = conpvrp.check(instance, conpvrp.read_plan(tmp_path / "tours"))
    assert (verdict.ok, verdict.value, verdict.routes[0].stops[0].start) == (True, 12, 7)
    (tmp_path / "tours").write_text("case\n2\n3\n1 3 1\n4\n1 4\n")
    with pytest.raises(InputError, match="a node of day 2 is missing"):
        conpvrp.read_plan(tmp_path / "tours")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("4 -1 1", "4 0 1", "line 16: a day should be 1"),
        ("4 -1 1", "4 1", "line 16: should hold 3 numbers"),
        ("MAXIMUM_ALLOWABLE_DIFFERENTIAL: 2\n", "", "DIFFERENTIAL is missing"),
    ],
)
def test_a_faulty_consistent_tsp_is_refused(read, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(CONTSP.replace(old, new))


@needs_data
def test_the_published_tours_of_a_consistent_tsp_have_their_value():
    path = DATA / "contsp" / "burma14_p3_f50_lH.contsp"
    verdict = conpvrp.check(conpvrp.read(path), conpvrp.read_plan(path.with_suffix(".sol")))
    assert (verdict.ok, verdict.value) == (True, 7308)


def test_a_vrplib_solution_is_a_plan(read, tmp_path):
    instance, path = read(HFVRP), tmp_path / "best.sol"
    path.write_text("Route #1: 1\nRoute #2:\nRoute #3: 2\nCost: 24.83\n")
    assert conpvrp.read_plan(path, instance) == [Route(1, 1, ["2"]), Route(1, 3, ["3"])]
    path.write_text("Route #1: 1\nRoute #2: 3\n")
    with pytest.raises(InputError, match="line 2: clients are 1 to 2, not '3'"):
        conpvrp.read_plan(path, instance)
