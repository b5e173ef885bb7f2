"""Taillard's files with a mixed fleet, in the form of Prins, as one-day instances."""

from __future__ import annotations

from conpvrp.formats.benchmarks.fleets import Fields, fleet_fields, working_time
from conpvrp.formats.benchmarks.number_lines import Line, lines_after_title
from conpvrp.formats.benchmarks.rounding import rounded_travel
from conpvrp.problem import limits
from conpvrp.problem.instance import Instance

_NO_RANGE = 999_999


def looks_like_taillard(text: str) -> bool:
    return [len(line.words) for line in lines_after_title(text[:2000])[:2]] == [6, 4]


def parse_instance(text: str, rounding: str | None) -> Instance:
    head, *lines = lines_after_title(text)
    count, kinds, reach, service, _, _ = head.values(6, "customers, types, range, service, two bounds")
    count = head.whole(count, "customers", 1, limits.MAX_CUSTOMERS)
    kinds = head.whole(kinds, "vehicle types", 1, limits.MAX_VEHICLES)
    if len(lines) != kinds + 1 + count:
        raise lines[-1].error(
            f"{kinds} vehicle types, a depot and {count} customers take {kinds + 1 + count} lines after"
            f" the first, not {len(lines)}"
        )
    hours = working_time(None, reach if reach < _NO_RANGE else None)
    depot = lines[kinds].values(2, "x and y of the depot")
    rows = [line.values(3, "x, y, demand") for line in lines[kinds + 1 :]]
    points = [depot, *(row[:2] for row in rows)]
    return Instance(
        days=1,
        depot={"x": depot[0], "y": depot[1]},
        customers=[
            {"id": str(number), "x": x, "y": y, "demand": demand, "service": service, "patterns": [[1]]}
            for number, (x, y, demand) in enumerate(rows, 1)
        ],
        travel=rounded_travel(points, rounding, "none", "as in the records of Taillard's files"),
        **fleet_fields([vehicle | hours for line in lines[:kinds] for vehicle in _vehicles(line)]),
    )


def _vehicles(line: Line) -> list[Fields]:
    count, capacity, fixed, unit = line.values(4, "count, capacity, fixed cost, cost of distance")
    vehicle = {"capacity": capacity, "fixed_cost": fixed, "travel_cost": unit}
    return [vehicle] * line.whole(count, "the number of vehicles", 1, limits.MAX_VEHICLES)
