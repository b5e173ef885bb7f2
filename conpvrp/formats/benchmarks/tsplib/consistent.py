"""The consistent TSP of Subramanyam and Gounaris, in its variant with waiting, and its solution files."""

from __future__ import annotations

import logging
import re

from conpvrp.formats.benchmarks.number_lines import Line, split_lines
from conpvrp.formats.benchmarks.tsplib import distances
from conpvrp.formats.benchmarks.tsplib.outline import Outline, depot_node
from conpvrp.problem import limits
from conpvrp.problem.errors import InputError
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route

_SPREAD = "MAXIMUM_ALLOWABLE_DIFFERENTIAL"
_KEYS = ("TYPE", "DIMENSION", "NUM_DAYS", "DISTANCE", _SPREAD, "DEMAND_SECTION", "DEPOT_SECTION")


def looks_like_consistent_tsp(text: str) -> bool:
    return re.search(r"^\s*TYPE\s*:\s*CONTSP\b", text[:5000], re.IGNORECASE | re.MULTILINE) is not None


def parse_consistent_tsp(text: str, rounding: str | None) -> Instance:
    outline = Outline(text, (*_KEYS, *distances.KEYS))
    days, depot = outline.whole("NUM_DAYS", 1, limits.MAX_DAYS), depot_node(outline)
    visits = [_days_visited(row, days) for row in outline.rows("DEMAND_SECTION", "node", "DIMENSION")]
    nodes = [node for node, its in enumerate(visits) if its and node != depot]
    if not nodes:
        raise outline.line("DEMAND_SECTION").error("DEMAND_SECTION: no node is ever visited")
    outline.line(_SPREAD)  # it is required
    logging.getLogger("conpvrp").info("Consistent TSP: the vehicle may wait before any visit")
    points = distances.coordinates(outline)
    places = [{}] * outline.size if points is None else [{"x": it[0], "y": it[1]} for it in points.tolist()]
    return Instance(
        days=days,
        vehicles=1,
        day_length=outline.number("DISTANCE") or None,
        max_spread=outline.number(_SPREAD),
        depot=places[depot],
        customers=[{"id": str(node + 1), "patterns": [visits[node]], **places[node]} for node in nodes],
        travel=distances.travel(outline, points, [depot, *nodes], rounding, 1),
    )


def looks_like_tours(text: str) -> bool:
    """A name, and then only whole numbers."""
    return re.fullmatch(r"\s*[^\s,;]+\s+\d[\d\s]*", text) is not None


def parse_tours(text: str) -> list[Route]:
    """After the number of days, each day has a count of nodes and its tour from the depot to the depot."""
    words = [(line, word) for line in split_lines(text) for word in line.words][:0:-1]  # without the name

    def take(meaning: str, lowest: int, highest: int) -> int:
        if not words:
            raise InputError(f"end of file: {meaning} is missing")
        line, word = words.pop()
        return line.whole(float(word), meaning, lowest, highest)

    routes, most = [], limits.MAX_CUSTOMERS + 2
    for day in range(1, take("the number of days", 1, limits.MAX_DAYS) + 1):
        count = take(f"the number of nodes of day {day}", 2, most)
        first, *nodes, last = (take(f"a node of day {day}", 1, most) for _ in range(count))
        if first != last:
            raise InputError(f"day {day}: the tour starts at node {first} and ends at node {last}")
        routes.append(Route(day, 1, list(map(str, nodes))))
    return routes


def _days_visited(row: Line, days: int) -> list[int]:
    marks = row.values(1 + days, "a node, and 1 or -1 for each day")[1:]
    if strange := set(marks) - {1, -1}:
        raise row.error(f"a day should be 1 for a visit or -1 for none, not {min(strange):g}")
    return [day for day, mark in enumerate(marks, 1) if mark == 1]
