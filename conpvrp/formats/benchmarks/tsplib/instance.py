"""The places of a file. A customer's id is its node number."""

from __future__ import annotations

from typing import Any

from conpvrp.formats.benchmarks.fleets import fleet_fields
from conpvrp.formats.benchmarks.tsplib import distances
from conpvrp.formats.benchmarks.tsplib.consistent import looks_like_consistent_tsp, parse_consistent_tsp
from conpvrp.formats.benchmarks.tsplib.outline import Outline, depot_node
from conpvrp.formats.benchmarks.tsplib.vehicles import KEYS as FLEET_KEYS
from conpvrp.formats.benchmarks.tsplib.vehicles import add_skills, vehicles_of
from conpvrp.problem.geometry import Floats
from conpvrp.problem.instance import Instance

_TOURS = ("TSP", "ATSP")
_TYPES = (*_TOURS, "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", "HFVRP", "SDVRP", "SDVRPTW")
_PLACE_KEYS = (
    "DEPOT_SECTION",
    "DEMAND_SECTION",
    "SERVICE_TIME",
    "SERVICE_TIME_SECTION",
    "TIME_WINDOW_SECTION",
)


def parse_instance(text: str, vehicles: int | None, rounding: str | None) -> Instance:
    if looks_like_consistent_tsp(text):
        return parse_consistent_tsp(text, rounding)
    outline = Outline(text, ("TYPE", "DIMENSION", *FLEET_KEYS, *_PLACE_KEYS, *distances.KEYS))
    is_tour = (kind := outline.choice("TYPE", _TYPES)) in _TOURS
    points, first = distances.coordinates(outline), depot_node(outline)
    order = [first, *(node for node in range(outline.size) if node != first)]
    places = _places(outline, points)
    depot, *customers = (places[node] for node in order)
    fleet = vehicles_of(outline, kind, depot, vehicles, 1 if is_tour else len(customers))
    add_skills(outline, fleet, customers)
    return Instance(
        days=1,
        depot={"x": depot["x"], "y": depot["y"]},
        customers=customers,
        travel=distances.travel(outline, points, order, rounding, len(fleet) if is_tour else None),
        **fleet_fields(fleet),
    )


def _places(outline: Outline, points: Floats | None) -> list[dict[str, Any]]:
    has_capacity = "CAPACITY" in outline or "CAPACITY_SECTION" in outline

    def rows(section: str, *default: float | None) -> list[Any]:
        is_needed = section in outline or (section == "DEMAND_SECTION" and has_capacity)
        return outline.table(section, len(default)).tolist() if is_needed else [default] * outline.size

    columns = zip(
        [(None, None)] * outline.size if points is None else points[:, :2].tolist(),
        rows("SERVICE_TIME_SECTION", outline.number("SERVICE_TIME") or 0),
        rows("DEMAND_SECTION", 0),
        rows("TIME_WINDOW_SECTION", None, None),
        strict=True,
    )
    return [
        {"id": str(node), "x": x, "y": y, "service": service, "demand": demand, "patterns": [[1]]}
        | {"window": None if due is None else (ready, due + service)}  # theirs bounds the start of service
        for node, ((x, y), (service,), (demand,), (ready, due)) in enumerate(columns, 1)
    ]
