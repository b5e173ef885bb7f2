"""Cordeau's periodic VRP files."""

from __future__ import annotations

from itertools import dropwhile
from typing import Any

from conpvrp.formats.number_lines import Line, split_lines
from conpvrp.formats.rounding import rounded_travel
from conpvrp.problem import limits
from conpvrp.problem.errors import InputError
from conpvrp.problem.instance import Instance

_TYPES = ("VRP", "PVRP", "MDVRP", "SDVRP", "VRPTW", "PVRPTW", "MDVRPTW", "SDVRPTW")
_LONGEST_HORIZON = 52  # a pattern is the bits of one number, which must be exact as a float


def looks_like_cordeau(text: str) -> bool:
    return [len(line.words) for line in _without_title(text[:2000])[:2]] == [4, 2]


def parse_instance(text: str, rounding: str | None) -> Instance:
    head, *lines = _without_title(text)
    kind, vehicles, count, days = head.values(4, "type, vehicles, customers, days")
    name = _TYPES[head.whole(kind, "the type", 0, len(_TYPES) - 1)]
    if name not in ("PVRP", "PVRPTW"):
        raise head.error(f"type {kind:g} ({name}) is not supported; only 1 (PVRP) and 5 (PVRPTW) are")
    count, days = (
        head.whole(count, "customers", 1, limits.MAX_CUSTOMERS),
        head.whole(days, "days", 1, _LONGEST_HORIZON),
    )
    if len(lines) != days + 1 + count:
        raise InputError(
            f"line {[head, *lines][-1].number}: {days} days, a depot and {count} customers take"
            f" {days + 1 + count} lines after the first, not {len(lines)}"
        )
    duration, capacity = _daily_limits(lines[:days])
    depot, *customers = (_place(line, days, name == "PVRPTW") for line in lines[days:])
    points = [(each["x"], each["y"]) for each in (depot, *customers)]
    return Instance(
        days=days,
        vehicles=vehicles,
        day_length=_day_length(lines[days], depot, duration, lines[0]),
        capacity=capacity or None,
        depot={key: depot[key] for key in ("x", "y", "service")},
        customers=customers,
        travel=rounded_travel(points, rounding, "none", "as in the records of Cordeau's files"),
    )


def _without_title(text: str) -> list[Line]:
    return list(dropwhile(lambda line: not line.is_numeric, split_lines(text)))


def _daily_limits(lines: list[Line]) -> list[float]:
    first = lines[0].values(2, "duration and capacity")
    for line in lines:
        if line.values(2, "duration and capacity") != first:
            raise line.error("a duration or capacity that differs from day to day is not supported")
    return first


def _place(line: Line, days: int, has_window: bool) -> dict[str, Any]:
    values = line.values()
    listed = line.whole(values[6], "the number of patterns", 0, limits.MAX_PATTERNS) if len(values) > 6 else 0
    meaning = (
        "id, x, y, service, demand, visits, the number of patterns, the patterns"
        + ", the window" * has_window
    )
    _, x, y, service, demand, *_ = line.values(7 + listed + 2 * has_window, meaning)
    codes = [line.whole(code, "a pattern", 1, 2**days - 1) for code in values[7 : 7 + listed]]
    patterns = [[day for day in range(1, days + 1) if code >> (days - day) & 1] for code in codes]
    window = (values[-2], values[-1] + service) if has_window else None  # theirs bounds the start of service
    place = {"id": line.words[0], "x": x, "y": y, "service": service}
    return place | {"demand": demand, "patterns": patterns, "window": window}


def _day_length(line: Line, depot: dict[str, Any], duration: float, duration_line: Line) -> float | None:
    if depot["window"] is None:
        return duration or None
    opens, closes = depot["window"]
    if opens:
        raise line.error("a depot that opens after 0 is not supported")
    if 0 < duration < closes:
        raise duration_line.error(
            "a duration limit beside time windows is not supported, since every route here starts at 0"
        )
    return closes
