"""Cordeau's files with several days or depots, and Vidal's with both."""

from __future__ import annotations

from typing import NamedTuple

from conpvrp.formats.benchmarks.fleets import Fields, fleet_fields, working_time
from conpvrp.formats.benchmarks.number_lines import Line, lines_after_title
from conpvrp.formats.benchmarks.rounding import rounded_travel
from conpvrp.problem import limits
from conpvrp.problem.fleet import DEPOT
from conpvrp.problem.instance import Instance

_TYPES = ("VRP", "PVRP", "MDVRP", "SDVRP", "VRPTW", "PVRPTW", "MDVRPTW", "SDVRPTW", "MDPVRP")
_SUPPORTED = (1, 2, 5, 6, 8)
_LONGEST_HORIZON = 52  # a pattern is the bits of one number, which must be exact as a float


class _Head(NamedTuple):
    kind: str
    vehicles: int  # of each depot
    customers: int
    days: int
    depots: int

    @property
    def is_periodic(self) -> bool:
        return "PVRP" in self.kind


def looks_like_cordeau(text: str) -> bool:
    return [len(line.words) for line in lines_after_title(text[:2000])[:2]] in ([4, 2], [5, 2])


def parse_instance(text: str, rounding: str | None) -> Instance:
    first, *lines = lines_after_title(text)
    head = _head(first)
    rules = head.days * head.depots
    if len(lines) != (expected := rules + head.depots + head.customers):
        raise [first, *lines][-1].error(
            f"the limits, the depots and {head.customers} customers take {expected} lines after the first,"
            f" not {len(lines)}"
        )
    places = [_place(line, head) for line in lines[rules:]]
    if not head.is_periodic:  # there the depots come last
        places = places[head.customers :] + places[: head.customers]
    depots, customers = places[: head.depots], places[head.depots :]
    starts = [DEPOT, *(f"depot {each['id']}" for each in depots[1:])]
    sites = [{key: each[key] for key in ("x", "y", "service")} for each in depots]
    vehicles = [
        {"start": start, "capacity": capacity or None} | working_time(depot["window"], duration)
        for start, depot, (duration, capacity) in zip(
            starts, depots, _limits(lines[:rules], head), strict=True
        )
    ]
    points = [(each["x"], each["y"]) for each in (depots[0], *customers, *depots[1:])]
    return Instance(
        days=head.days,
        depot=sites[0],
        bases=[site | {"id": start} for start, site in zip(starts[1:], sites[1:], strict=True)],
        customers=customers,
        travel=rounded_travel(points, rounding, "none", "as in the records of Cordeau's files"),
        **fleet_fields([vehicle for vehicle in vehicles for _ in range(head.vehicles)]),
    )


def _head(line: Line) -> _Head:
    number = line.whole(line.values()[0], "the type", 0, len(_TYPES) - 1)
    if number not in _SUPPORTED:
        known = ", ".join(f"{each} ({_TYPES[each]})" for each in _SUPPORTED)
        raise line.error(f"type {number} ({_TYPES[number]}) is not supported; only {known} are")
    kind = _TYPES[number]
    most = {"vehicles": limits.MAX_VEHICLES, "customers": limits.MAX_CUSTOMERS}
    most |= {"days": _LONGEST_HORIZON} if "PVRP" in kind else {}
    most |= {"depots": limits.MAX_VEHICLES} if kind.startswith("MD") else {}
    values = line.values(1 + len(most), ", ".join(["type", *most]))[1:]
    sizes = {name: line.whole(it, name, 1, most[name]) for name, it in zip(most, values, strict=True)}
    return _Head(kind, **{"days": 1, "depots": 1} | sizes)


def _limits(lines: list[Line], head: _Head) -> list[list[float]]:
    """The duration and the capacity at each depot."""
    rows = [line.values(2, "duration and capacity") for line in lines]
    for line, row in zip(lines, rows, strict=True):
        if head.is_periodic and row != rows[0]:
            raise line.error("a duration or capacity that differs from day to day is not supported")
    return rows[: head.depots]


def _place(line: Line, head: _Head) -> Fields:
    values, days = line.values(), head.days
    listed = line.whole(values[6], "the number of patterns", 0, limits.MAX_PATTERNS) if len(values) > 6 else 0
    has_window = head.kind.endswith("TW")
    has_idle_window = head.kind == "MDPVRP" and len(values) > 7 + listed  # its authors say to ignore it
    ends = 2 * (has_window or has_idle_window)
    meaning = "id, x, y, service, demand, visits, the number of patterns, the patterns"
    _, x, y, service, demand, *_ = line.values(7 + listed + ends, meaning + ", the window" * has_window)
    listing = values[7 : 7 + listed] if head.is_periodic else [1.0]
    codes = [line.whole(code, "a pattern", 1, 2**days - 1) for code in listing]
    patterns = [[day for day in range(1, days + 1) if code >> (days - day) & 1] for code in codes]
    window = (values[-2], values[-1] + service) if has_window else None  # theirs bounds the start of service
    place = {"id": line.words[0], "x": x, "y": y, "service": service}
    return place | {"demand": demand, "patterns": patterns, "window": window}
