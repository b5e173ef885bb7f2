import csv

import numpy as np
import pytest

import brute_force
import conpvrp
from cases import BACKENDS, DATA, OBJECTIVES, assert_proved, needs_data, random_instance, small_cases
from conpvrp import Customer, InputError, Instance, PaperFormulation
from conpvrp.formulations.paper.build import estimated_nonzeros
from conpvrp.solving.api import model_text
from conpvrp.solving.settings import make_settings
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import get_backend

SMALL_CASES = [case for case in small_cases() if case[0].traffic != "fifo"]


def solve(instance, objective, **options):
    return conpvrp.solve(instance, objective, method="paper", threads=1, **options)


@pytest.mark.parametrize("number", range(0, len(SMALL_CASES), 3))
def test_a_spread_of_the_small_cases(number):
    """benchmarks/small_cases.py runs every objective on every backend."""
    instance, optima = SMALL_CASES[number]
    objective, backend = OBJECTIVES[number % 4], BACKENDS[(number + number // 4) % 4]
    assert_proved(solve(instance, objective, backend=backend), optima[objective])


@pytest.mark.parametrize("seed", range(96))
def test_random_instances_against_brute_force(seed):
    instance, objective = random_instance(seed, traffic=("none", "step"), days=2), OBJECTIVES[seed % 4]
    extra = [number for number in (29, 30, 31) if seed % (number - 26) == 0]
    result = solve(instance, objective, backend=BACKENDS[seed // 4 % 4], extra=extra)
    assert_proved(result, brute_force.optimum(instance, objective))


@pytest.mark.parametrize("seed", range(100, 124))
def test_a_plan_encodes_to_a_solution_of_the_same_value(seed):
    instance, objective = random_instance(seed, traffic=("none", "step")), OBJECTIVES[seed % 4]
    result = solve(instance, objective, backend="gurobi")
    assert_proved(result, brute_force.optimum(instance, objective))
    if result.routes:
        paper = PaperFormulation(instance, result.objective, extras=(29, 30, 31))
        arrays, values = paper.model.arrays(), paper.encode(result.routes)
        rows = arrays.matrix @ values
        assert np.all((arrays.row_lower - 1e-6 <= rows) & (rows <= arrays.row_upper + 1e-6))
        assert np.all((arrays.lower <= values) & (values <= arrays.upper + 1e-6))
        assert arrays.cost @ values == pytest.approx(result.value)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("day_length", [None, 20])
def test_a_service_that_ends_just_as_the_speed_drops_off_any_grid(backend, day_length):
    third = 1 / 3
    instance = Instance(
        days=1,
        vehicles=1,
        day_length=day_length,
        customers=[Customer(id="a", service=third, patterns=[[1]])],
        travel=[[0, 9], [9, 0]],
        speeds=[{"from": 0, "speed": 1}, {"from": 9 + third, "speed": 0.5}],
    )
    assert_proved(solve(instance, "f1", backend=backend), None if day_length else 27 + third)


def test_extra_28_is_min_stops_2():
    instance = random_instance(3, traffic=["none"], days=2, vehicles=2).replace(min_stops=1, day_length=None)
    changed = brute_force.optimum(instance.replace(min_stops=2), "max-duration")
    assert changed != brute_force.optimum(instance, "max-duration")
    assert_proved(solve(instance, "f1", extra=[28]), changed)


def test_gurobi_holds_the_parameters_of_table_8():
    def held(**options):
        tracker = Tracker(conpvrp.read("bakery"), make_settings(preset="paper", **options))
        names = ["Threads", "MIPFocus", "TimeLimit", "MIPGap"]
        return list(
            get_backend(tracker.settings.backend).read_parameters(tracker.backend_options(), names).values()
        )

    assert held() == [0, 3, 3600, 1e-4]
    assert held(time_limit=50, params={"mipfocus": "1"}) == [0, 1, pytest.approx(50, abs=20), 1e-4]


def test_fifo_is_refused_with_a_pointer():
    with pytest.raises(
        InputError, match="fifo: the paper's model lacks this rule; use --method auto, search or routes"
    ):
        solve(random_instance(0, traffic=["fifo"]), "f1")


def test_a_model_past_the_limit_is_refused_before_it_is_built():
    customers = [Customer(id=number, x=number, y=0, patterns=[[1]]) for number in range(3000)]
    instance = Instance(days=20, vehicles=9, depot={"x": 0, "y": 0}, customers=customers)
    with pytest.raises(InputError, match="past the limit of 10,000,000"):
        solve(instance, "f3")
    assert "matrix" not in vars(instance)


@pytest.mark.parametrize("seed", range(6))
def test_the_size_estimate_is_close(seed):
    instance, extras = random_instance(seed, size=30, traffic=("none", "step")), [31] * (seed % 2)
    model = PaperFormulation(instance, extras=extras).model
    assert model.arrays().matrix.nnz == pytest.approx(estimated_nonzeros(instance, extras), rel=0.3)


def published_six_customer_cells():
    with (DATA / "paper" / "published.csv").open() as file:
        cells = [row for row in csv.DictReader(file) if "12visits" in row["file"] and row["frequency"] == "S"]
    return [cell for cell in cells if cell["extra_constraint"] in ("", "28")]


@needs_data
def test_published_optima_of_the_six_customer_files():
    cells = published_six_customer_cells()
    assert len(cells) == 10
    for cell in cells:
        extra = [28] if cell["extra_constraint"] else []
        result = solve(
            conpvrp.read(DATA / "paper" / cell["file"]), cell["objective"], backend="gurobi", extra=extra
        )
        uncounted_service = cell["objective"] == "f1" or (cell["objective"] == "f2" and not extra)
        assert_proved(result, float(cell["value"]) + uncounted_service)


def test_further_rules_are_refused_by_name():
    instance = random_instance(1, traffic=("none",)).replace(
        fleet=[{"count": 3, "max_duration": 50}], departure="free"
    )
    with pytest.raises(InputError, match="departure, max_duration: the paper's model lacks these rules"):
        conpvrp.solve(instance, method="paper")


def test_a_plain_fleet_under_total_cost_is_the_papers_problem():
    instance = conpvrp.read("bakery")
    named = instance.replace(fleet=[{"name": "Van", "count": instance.vehicles}])
    assert model_text(named, "total-cost", (), "lp") == model_text(instance, "total-travel", (), "lp")
