"""An instance given by coordinates is bounded, planned and written without a table of all its legs."""

import numpy as np
import pytest

import brute_force
import conpvrp
from cases import ALL_OBJECTIVES
from conpvrp import Instance
from conpvrp.problem.objective import Objective
from conpvrp.proof.bounds.cheap import CheapBounds
from conpvrp.proof.bounds.obstacles import obstacles

LAYOUTS = {
    "scattered": lambda rng, size: rng.uniform(-40, 40, (size, 2)),
    "villages": lambda rng, size: (
        rng.choice(rng.uniform(-40, 40, (12, 2)), size) + rng.random((size, 2)) / 50
    ),
    "ties and twins": lambda rng, size: rng.integers(-8, 8, (size, 2)),
    "one street": lambda rng, size: rng.exponential(5, (size, 1)).repeat(2, axis=1),
    "one spot": lambda _, size: np.ones((size, 2)),
}
HOMES = [{"start": "a", "count": 20}, {"start": "b", "end": "anywhere"}, {"end": "a"}]


def shops(size, layout="scattered", axes=("x", "y"), seed=0, scale=1.0, **fields):
    rng = np.random.default_rng(seed)
    depot, a, b, *places = (
        dict(zip(axes, point, strict=True)) for point in (LAYOUTS[layout](rng, size + 3) * scale).tolist()
    )
    weeks = [[[1], [2]], [[1, 2]]]
    customers = [
        place | {"id": n, "demand": 1 + n % 3, "service": 1, "patterns": weeks[n % 2]}
        for n, place in enumerate(places)
    ]
    fields = {"bases": [a | {"id": "a"}, b | {"id": "b"}]} | fields if "fleet" in fields else fields
    return Instance(days=2, depot=depot, customers=customers, **fields)


def bounds_of(instance, objective):
    return [bound for bound, _ in CheapBounds(instance).bounds(Objective(objective))]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("axes", [("x", "y"), ("lat", "lon")])
@pytest.mark.parametrize("fleet", [{"vehicles": 1}, {"vehicles": 30, "capacity": 40}, {"fleet": HOMES}])
def test_the_bounds_are_those_of_the_matrix(layout, axes, fleet):
    instance = shops(300, layout, axes, travel_scale=1.3, **fleet)
    found = {objective: bounds_of(instance, objective) for objective in ("total-travel", "max-duration")}
    assert "matrix" not in vars(instance)
    tabled = instance.replace(travel=instance.matrix, travel_scale=1)
    for objective, bounds in found.items():
        assert bounds == pytest.approx(bounds_of(tabled, objective), rel=1e-11)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("size", [1, 2, 4])
def test_the_bounds_are_true(layout, size):
    fleet = [{"start": "a"}, {"start": "b", "end": "anywhere" if size == 2 else "depot"}]
    instance = shops(size, layout, seed=size, fleet=fleet, capacity=5)
    assert not obstacles(CheapBounds(instance))
    for objective in ALL_OBJECTIVES:
        assert max(bounds_of(instance, objective)) <= brute_force.optimum(instance, objective) + 1e-9


def test_a_bound_out_of_time_is_only_weaker():
    instance = shops(50, vehicles=1)
    assert 0 < CheapBounds(instance, is_late=lambda: True).travel < CheapBounds(instance).travel


@pytest.fixture
def town(monkeypatch):
    """A solve makes copies of its instance, and none of them may build a matrix."""
    monkeypatch.setattr(Instance, "matrix", property(lambda _: pytest.fail("the matrix was built")))
    return lambda **fields: shops(700, axes=("lat", "lon"), scale=0.002, day_length=480, **fields)


def quickly(instance, **options):
    return conpvrp.solve(instance, threads=1, iterations=20, **options)


def test_a_plan_is_made_kept_and_written_without_a_matrix(town, tmp_path):
    instance = town(fleet=HOMES, max_stops=60)
    result = quickly(instance, previous=quickly(instance), max_changes=3)
    assert conpvrp.check(instance, result)
    for extension in ("json", "html", "xlsx", "geojson", "csv"):
        conpvrp.write(tmp_path / f"plan.{extension}", instance, result)


def test_a_fleet_is_sized_without_a_matrix(town):
    assert quickly(town(vehicles=1, max_stops=100), smallest_fleet=True).vehicles >= 6


def test_a_partial_plan_needs_no_matrix(town):
    assert quickly(town(vehicles=5, max_stops=100), partial=True).status == "partial"


def test_rules_across_routes_need_no_matrix(town):
    instance = town(vehicles=6, max_stops=100, max_spread=400, balance={"vehicles": 0.9})
    assert quickly(instance).value is not None
