"""Solomon's VRPTW files, as one-day instances."""

from __future__ import annotations

import re
from typing import Any

from conpvrp.formats.benchmarks.number_lines import Line, split_lines
from conpvrp.formats.benchmarks.rounding import rounded_travel
from conpvrp.problem import limits
from conpvrp.problem.errors import InputError
from conpvrp.problem.instance import Instance

_FLEET_HEADER = re.compile(r"^\W*NUMBER\W+CAPACITY\W*$", re.IGNORECASE | re.MULTILINE)


def looks_like_solomon(text: str) -> bool:
    return _FLEET_HEADER.search(text[:2000]) is not None


def parse_instance(text: str, rounding: str | None) -> Instance:
    lines = split_lines(text)
    header = next(at for at, line in enumerate(lines) if _FLEET_HEADER.match(" ".join(line.words)))
    rows = [line for line in lines[header + 1 :] if not line.words[0].upper().startswith("CUST")]
    if len(rows) < 3:
        raise InputError(f"line {lines[-1].number}: the fleet, the depot or the customers are missing")
    if len(rows) - 2 > limits.MAX_CUSTOMERS:
        raise rows[-1].error(f"there are more than {limits.MAX_CUSTOMERS:,} customers, which is the limit")
    vehicles, capacity = rows[0].values(2, "vehicles and capacity")
    depot, *customers = map(_place, rows[1:])
    if depot["id"] != "0" or depot["window"][0]:
        raise rows[1].error("the first place should be the depot, with number 0 and ready time 0")
    points = [(each["x"], each["y"]) for each in (depot, *customers)]
    return Instance(
        days=1,
        vehicles=vehicles,
        capacity=capacity,
        day_length=depot["window"][1] - depot["service"],
        depot={key: depot[key] for key in ("x", "y", "service")},
        customers=customers,
        travel=rounded_travel(points, rounding, "tenths", "as in the records of Solomon's files"),
    )


def _place(line: Line) -> dict[str, Any]:
    _, x, y, demand, ready, due, service = line.values(7, "number, x, y, demand, ready, due, service")
    window = (ready, due + service)  # a due date bounds the start of service, and our window its end
    place = {"id": line.words[0], "x": x, "y": y, "service": service}
    return place | {"demand": demand, "window": window, "patterns": [[1]]}
