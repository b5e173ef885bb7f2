"""The places and the fleet of a file. A customer's id is its node number."""

from __future__ import annotations

from typing import Any

from conpvrp.formats.tsplib import distances
from conpvrp.formats.tsplib.outline import Outline
from conpvrp.problem import limits
from conpvrp.problem.geometry import Floats
from conpvrp.problem.instance import Instance

_TOURS = ("TSP", "ATSP")
_TYPES = (*_TOURS, "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW")
_FLEET_KEYS = ("VEHICLES", "CAPACITY", "DISTANCE")
_PLACE_KEYS = (
    "DEPOT_SECTION",
    "DEMAND_SECTION",
    "SERVICE_TIME",
    "SERVICE_TIME_SECTION",
    "TIME_WINDOW_SECTION",
)


def parse_instance(text: str, vehicles: int | None, rounding: str | None) -> Instance:
    outline = Outline(text, ("TYPE", "DIMENSION", *_FLEET_KEYS, *_PLACE_KEYS, *distances.KEYS))
    is_tour = outline.choice("TYPE", _TYPES) in _TOURS
    points, first = distances.coordinates(outline), _depot_node(outline)
    order = [first, *(node for node in range(outline.size) if node != first)]
    places = _places(outline, points)
    depot, *customers = (places[node] for node in order)
    fleet = _fleet(outline, depot, vehicles, is_tour)
    return Instance(
        days=1,
        depot={"x": depot["x"], "y": depot["y"]},
        customers=customers,
        travel=distances.travel(outline, points, order, rounding, fleet["vehicles"] if is_tour else None),
        **fleet,
    )


def _depot_node(outline: Outline) -> int:
    if "DEPOT_SECTION" not in outline:
        return 0
    heading, nodes = outline.line("DEPOT_SECTION"), outline.numbers("DEPOT_SECTION")
    if not nodes or nodes[1:] not in ([], [-1]):
        raise heading.error("DEPOT_SECTION: only one depot, given by its node number, is supported")
    return heading.whole(nodes[0], "the depot", 1, outline.size) - 1


def _places(outline: Outline, points: Floats | None) -> list[dict[str, Any]]:
    def rows(section: str, *default: float | None) -> list[Any]:
        is_needed = section in outline or (section == "DEMAND_SECTION" and "CAPACITY" in outline)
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


def _fleet(outline: Outline, depot: dict[str, Any], vehicles: int | None, is_tour: bool) -> dict[str, Any]:
    if not vehicles and "VEHICLES" in outline:
        vehicles = outline.whole("VEHICLES", 1, limits.MAX_VEHICLES)
    return {
        "vehicles": vehicles or (1 if is_tour else min(outline.size - 1, limits.MAX_VEHICLES)),
        "capacity": outline.number("CAPACITY"),
        "day_length": _day_length(outline, depot),
    }


def _day_length(outline: Outline, depot: dict[str, Any]) -> float | None:
    if depot["window"] is None:
        return outline.number("DISTANCE")
    if depot["window"][0] or "DISTANCE" in outline:
        raise outline.line("TIME_WINDOW_SECTION").error(
            "TIME_WINDOW_SECTION: a depot that opens after 0, or DISTANCE as well, is not supported"
        )
    return depot["window"][1] - depot["service"]
