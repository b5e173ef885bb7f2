"""TSPLIB and CVRPLIB files, as one-day instances. vrplib parses them once every line has been vetted."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from conpvrp.formats.number_lines import Line
from conpvrp.formats.rounding import rounded_travel
from conpvrp.problem import limits
from conpvrp.problem.errors import InputError
from conpvrp.problem.instance import Instance

_TYPES = ("TSP", "ATSP", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW")
_ROUNDING_OF = {"EUC_2D": "nearest", "CEIL_2D": "up", "FLOOR_2D": "down"}
_CHOICES = {
    "TYPE": _TYPES,
    "EDGE_WEIGHT_TYPE": (*_ROUNDING_OF, "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX", "LOWER_ROW", "FUNCTION"),
    "NODE_COORD_TYPE": ("TWOD_COORDS", "NO_COORDS"),
}
_NUMBERS = ("DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME")
_REMARKS = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE")
_NODE_SECTIONS = {"NODE_COORD": 2, "DISPLAY_DATA": 2, "DEMAND": 1, "SERVICE_TIME": 1, "TIME_WINDOW": 2}
_SECTIONS = (*_NODE_SECTIONS, "EDGE_WEIGHT", "DEPOT")


def looks_like_tsplib(text: str) -> bool:
    return re.search(r"^\s*DIMENSION\s*:", text[:5000], re.IGNORECASE | re.MULTILINE) is not None


def parse_instance(text: str, vehicles: int | None, rounding: str | None) -> Instance:
    from vrplib.parse import parse_vrplib

    fields: dict[str, Any] = parse_vrplib(_Outline(text).tidy_text(), compute_edge_weights=False)
    count, is_tour = fields["dimension"] - 1, fields["type"] in ("TSP", "ATSP")
    vehicles = vehicles or fields.get("vehicles", 1 if is_tour else min(count, limits.MAX_VEHICLES))
    places = _places(fields)
    depot, windows = places.pop(0), fields.get("time_window")
    if windows is not None and (windows[0][0] or "distance" in fields):
        raise InputError(
            "TIME_WINDOW_SECTION: a depot that opens after 0, or DISTANCE as well, is not supported"
        )
    travel = fields.get("edge_weight")
    if travel is None:
        usual = _usual_rounding(fields["edge_weight_type"], windows is not None, is_tour and vehicles > 1)
        travel = rounded_travel(fields["node_coord"], rounding or usual)
    return Instance(
        days=1,
        vehicles=vehicles,
        capacity=fields.get("capacity"),
        day_length=fields.get("distance") if windows is None else windows[0][1],
        depot={"x": depot["x"], "y": depot["y"]},
        customers=places,
        travel=travel,
    )


def _usual_rounding(edge_weight_type: str, has_windows: bool, is_mtsp: bool) -> str:
    """What the records of each family of benchmarks assume."""
    if edge_weight_type != "EUC_2D":
        return _ROUNDING_OF[edge_weight_type]
    return "tenths" if has_windows else "none" if is_mtsp else "nearest"


def _places(fields: dict[str, Any]) -> list[dict[str, Any]]:
    size = fields["dimension"]
    points = fields.get("node_coord", fields.get("display_data", [(None, None)] * size))
    service, demand = (
        np.broadcast_to(fields.get(key, 0), size).tolist() for key in ("service_time", "demand")
    )
    windows = fields.get("time_window")
    return [
        {
            "id": str(node + 1),
            "x": points[node][0],
            "y": points[node][1],
            "service": service[node],
            "demand": demand[node],
            "window": None if windows is None else (windows[node][0], windows[node][1] + service[node]),
            "patterns": [[1]],
        }
        for node in range(size)
    ]


class _Outline:
    """The specifications and sections of a file, with their line numbers for errors."""

    def __init__(self, text: str) -> None:
        self.specifications: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}  # the heading, then the rows
        rows: list[Line] | None = None
        for number, raw in enumerate(text.upper().split("\n"), 1):
            line = Line(number, re.findall(r"[^\s,;:]+", raw))
            if not line.words or raw.lstrip().startswith("#") or line.words[0] in _REMARKS:
                continue
            if line.words == ["EOF"]:
                break
            if line.words[0].endswith("_SECTION"):
                rows = self._add(
                    self.sections, line.words[0].removesuffix("_SECTION"), _SECTIONS, line, [line]
                )
            elif ":" in raw and (self.specifications or line.words[0] in (*_CHOICES, *_NUMBERS)):
                self._add(self.specifications, line.words[0], (*_CHOICES, *_NUMBERS), line, line)
            elif rows is not None:
                rows.append(line)
            elif self.specifications:  # anything earlier is a title
                raise line.error(f"expected 'KEY : value' or a section, not '{line.words[0]}'")

    def tidy_text(self) -> str:
        values = {key: self._value(key, line) for key, line in self.specifications.items()}
        is_explicit = values.get("EDGE_WEIGHT_TYPE") == "EXPLICIT"
        needed = ["EDGE_WEIGHT" if is_explicit else "NODE_COORD", *["DEMAND"] * ("CAPACITY" in values)]
        missing = [key for key in ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE") if key not in values]
        missing += ["EDGE_WEIGHT_FORMAT"] * (
            is_explicit and values.get("EDGE_WEIGHT_FORMAT", "FUNCTION") == "FUNCTION"
        )
        if missing := missing + [f"{name}_SECTION" for name in needed if name not in self.sections]:
            raise InputError(f"end of file: {missing[0]} is missing")
        lines = [f"{key}: {value}" for key, value in values.items() if key not in self.sections]
        for name, (heading, *rows) in self.sections.items():
            if name == "EDGE_WEIGHT" and not is_explicit:
                raise heading.error("EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT")
            lines += [f"{name}_SECTION", *(" ".join(row) for row in _rows(name, heading, rows, values))]
        return "\n".join(lines)

    @staticmethod
    def _add(found: dict[str, Any], key: str, known: tuple[str, ...], line: Line, value: Any) -> Any:
        if key not in known:
            raise line.error(f"{line.words[0]} is not supported")
        if found.setdefault(key, value) is not value:
            raise line.error(f"{line.words[0]} is given twice")
        return value

    @staticmethod
    def _value(key: str, line: Line) -> str | float:
        rest = Line(line.number, line.words[1:])
        if key in _NUMBERS:
            (value,) = rest.values(1, key)
            return line.whole(value, key, 2, limits.MAX_CUSTOMERS + 1) if key == "DIMENSION" else value
        if not rest.words or rest.words[0] not in _CHOICES[key]:
            raise line.error(f"{' '.join(line.words)} is not supported; only {', '.join(_CHOICES[key])} are")
        return rest.words[0]


def _rows(name: str, heading: Line, rows: list[Line], values: dict[str, Any]) -> list[list[str]]:
    size = values["DIMENSION"]
    if name == "DEPOT":
        if [value for row in rows for value in row.values()] not in ([1, -1], [1]):
            raise heading.error("DEPOT_SECTION: only one depot, node 1, is supported")
        return [["1"]]
    if name == "EDGE_WEIGHT":
        entries = [repr(value) for row in rows for value in row.values()]
        is_full = values["EDGE_WEIGHT_FORMAT"] == "FULL_MATRIX"
        if len(entries) != (expected := size * size if is_full else size * (size - 1) // 2):
            raise heading.error(f"EDGE_WEIGHT_SECTION should hold {expected} numbers, not {len(entries)}")
        if is_full:
            entries[:: size + 1] = ["0"] * size  # files mark the diagonal with a huge number
        return [entries[first : first + size] for first in range(0, len(entries), size)]
    by_node: dict[int, Line] = {}
    for row in rows:
        node = row.whole(
            row.values(1 + _NODE_SECTIONS[name], f"a row of {name}_SECTION")[0], "a node", 1, size
        )
        if by_node.setdefault(node, row) is not row:
            raise row.error(f"node {node} is given twice")
    if len(by_node) < size:
        raise heading.error(f"{name}_SECTION has {len(by_node)} rows, but DIMENSION is {size}")
    return [by_node[node].words for node in sorted(by_node)]
