"""The fleet of a file: one vehicle for all, or a row for each."""

from __future__ import annotations

import logging

from conpvrp.formats.benchmarks.fleets import Fields, working_time
from conpvrp.formats.benchmarks.tsplib.outline import Outline
from conpvrp.problem import limits

_COSTS = {"VEHICLES_FIXED_COST_SECTION": "fixed_cost", "VEHICLES_UNIT_DISTANCE_COST_SECTION": "travel_cost"}
_COLUMNS = {"CAPACITY_SECTION": "capacity", **_COSTS}
_ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
_DURATIONS = ("DISTANCE", "VEHICLES_MAX_DURATION")
_HFVRP_COST_FACTOR = 100
KEYS = ("VEHICLES", "CAPACITY", *_DURATIONS, *_COLUMNS, _ALLOWED)


def vehicles_of(outline: Outline, kind: str, depot: Fields, asked: int | None, usual: int) -> list[Fields]:
    """`asked` replaces the file's number of vehicles, unless each has a row."""
    if any(key in outline for key in (*_COLUMNS, _ALLOWED)) or (not asked and "VEHICLES" in outline):
        asked = outline.whole("VEHICLES", 1, limits.MAX_VEHICLES)
    if "CAPACITY" in outline and "CAPACITY_SECTION" in outline:
        raise outline.line("CAPACITY_SECTION").error("give either CAPACITY or CAPACITY_SECTION")
    alike = {"capacity": outline.number("CAPACITY")} | _working_time(outline, depot)
    vehicles = [dict(alike) for _ in range(min(max(asked or usual, 1), limits.MAX_VEHICLES))]
    factor = _cost_factor(outline, kind)
    for section in (each for each in _COLUMNS if each in outline):
        column = outline.table(section, 1, "vehicle", "VEHICLES")[:, 0] / (factor if section in _COSTS else 1)
        for vehicle, value in zip(vehicles, column.tolist(), strict=True):
            vehicle[_COLUMNS[section]] = value
    return vehicles


def add_skills(outline: Outline, vehicles: list[Fields], customers: list[Fields]) -> None:
    """Customers that allow the same vehicles need one skill, which just those vehicles have."""
    if _ALLOWED not in outline:
        return
    allowed = [
        {row.whole(node, "a node", 1, outline.size) for node in row.values()[1:]}
        for row in outline.rows(_ALLOWED, "vehicle", "VEHICLES")
    ]
    skills: dict[tuple[int, ...], str] = {}
    for customer in customers:
        servers = tuple(index for index, nodes in enumerate(allowed) if int(customer["id"]) in nodes)
        if len(servers) < len(vehicles):
            customer["needs"] = [skills.setdefault(servers, f"access {len(skills) + 1}")]
    for index, vehicle in enumerate(vehicles):
        vehicle["skills"] = [skill for servers, skill in skills.items() if index in servers]


def _working_time(outline: Outline, depot: Fields) -> Fields:
    window = depot["window"] and (depot["window"][0], depot["window"][1] - depot["service"])
    if window and "DISTANCE" in outline:
        raise outline.line("DISTANCE").error("DISTANCE beside TIME_WINDOW_SECTION is not supported")
    return working_time(window, min(filter(None, map(outline.number, _DURATIONS)), default=None))


def _cost_factor(outline: Outline, kind: str) -> int:
    if kind != "HFVRP" or not any(section in outline for section in _COSTS):
        return 1
    logging.getLogger("conpvrp").info(f"Costs: divided by {_HFVRP_COST_FACTOR}, as in the HFVRP records")
    return _HFVRP_COST_FACTOR
