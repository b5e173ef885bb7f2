"""A customer list and its settings become an instance."""

from __future__ import annotations

import logging
import os
from pathlib import Path
from typing import Any

import numpy as np

from conpvrp.formats.files import legacy_encoding
from conpvrp.formats.locating import open_instance
from conpvrp.formats.rule_options import with_rules
from conpvrp.formats.sheets.bases import Bases
from conpvrp.formats.sheets.customer_columns import customer_sheet
from conpvrp.formats.sheets.customer_rows import CustomerList
from conpvrp.formats.sheets.far_points import far_points
from conpvrp.formats.sheets.fleet_rows import FleetList
from conpvrp.formats.sheets.fleet_source import customers_and_fleet
from conpvrp.formats.sheets.fleet_understanding import fleet_doubts, fleet_lines
from conpvrp.formats.sheets.holidays import apply_holidays
from conpvrp.formats.sheets.matrix_file import read_matrix
from conpvrp.formats.sheets.settings import SheetSettings
from conpvrp.formats.sheets.understanding import assumptions, doubts, evenness_lines, holiday_lines
from conpvrp.problem.errors import InputError, blaming, warn_of_each
from conpvrp.problem.instance import Instance

_log = logging.getLogger("conpvrp")


def read_sheet(source: str | os.PathLike[str], **options: Any) -> Instance:
    """Read a customer list from CSV or Excel. The options are those of `conpvrp import`.

    What was assumed is logged at level INFO on the logger `conpvrp`, and doubts at WARNING.
    """
    return read_list(source, options)[0]


def read_list(source: str | os.PathLike[str], options: dict[str, Any]) -> tuple[Instance, bool]:
    """The instance, and whether its vehicles are listed or named, so that their number is no guess."""
    settings, file, fleet = SheetSettings.of(options), open_instance(source), None
    with blaming(source):
        grid, fleet_source = customers_and_fleet(file, settings)
        if fleet_source:
            with blaming(fleet_source.label):
                settings = (fleet := FleetList(fleet_source, settings)).settings
        listed = CustomerList(customer_sheet(grid, settings.columns), settings, fleet)
        bases = Bases(listed, settings)
        if fleet:
            with blaming(fleet.label):
                bases.place_vehicles(fleet)
        places = [bases.depot(), *listed.customers, *bases.others]
        names = ["the depot", *(_place_name(it["id"], listed) for it in places[1:])]
        points = np.array([[it.get(axis) for axis in listed.locations.axes] for it in places], float)
        is_mapped = points.size and not np.isnan(points).any()
        warn_of_each(far_points(points, names, "lat" in listed.locations.axes) if is_mapped else [])
        unused = [
            f"no vehicle starts or ends at '{it['id']}'; see --fleet"
            for it in bases.others
            if it["id"] not in bases.in_use
        ]
        for doubt in [*doubts(listed, settings), *(fleet_doubts(fleet) if fleet else ()), *unused]:
            _log.warning(f"Warning: {doubt}.")
        instance = Instance(
            name=file.path.stem,
            days=settings.horizon.days,
            **_vehicles(listed, settings, is_listed=fleet is not None),
            day_length=settings.shift[1] - settings.shift[0],
            depot=places[0],
            bases=bases.others,
            customers=listed.customers,
            speeds=settings.speeds,
            traffic="fifo" if settings.speeds else None,
            capacity=settings.capacity,
            calendar=settings.calendar,
            **_travel(listed, bases, settings, points, names),
        )
        weekdays = {it.id: listed.days.weekdays[listed.row_of[it.id]] for it in instance.customers}
        instance = apply_holidays(instance, settings.holidays, settings.holiday_visits, weekdays)
    instance = with_rules(instance, dict(settings.rules), keeps_own=True)
    guess = None if file.is_workbook or settings.encoding else legacy_encoding(file.data)
    lines = [*assumptions(listed, settings, guess), *holiday_lines(listed, settings, instance)]
    for title, text in [*lines, *fleet_lines(instance, fleet), *evenness_lines(instance)]:
        _log.info(f"{title:<12}{text}")
    is_named = bool(listed.assignments.entries)
    if not (settings.vehicles or is_named):
        from conpvrp.proof.bounds.cheap import CheapBounds  # scipy takes a while to import
        from conpvrp.solving.planning.fleet import likely_fleet

        instance = instance.replace(vehicles=likely_fleet(CheapBounds(instance)))
    return instance, is_named


def _place_name(label: str, listed: CustomerList) -> str:
    return f"row {listed.row_of[label]} (id '{label}')" if label in listed.row_of else f"the base '{label}'"


def _vehicles(listed: CustomerList, settings: SheetSettings, is_listed: bool) -> dict[str, Any]:
    if not (entries := listed.assignments.entries):
        return {"vehicles": settings.vehicles or max(it["vehicle"] or 1 for it in listed.customers)}
    known = sum(it["count"] for it in entries)
    more = (settings.vehicles or known) - known
    if more < 0 or (more and is_listed):
        source = "the fleet lists" if is_listed else "the list names"
        raise InputError(
            f"--vehicles: {source} {known} vehicles, not {settings.vehicles}; leave the option out"
        )
    return {"fleet": entries + [{"count": more}] * bool(more)}


def _travel(
    listed: CustomerList, bases: Bases, settings: SheetSettings, points: np.ndarray, names: list[str]
) -> dict[str, Any]:
    if settings.matrix:
        ids = [bases.depot_id, *(it["id"] for it in (*listed.customers, *bases.others))]
        row_of = {label: row for row, label in enumerate(dict.fromkeys(ids))}  # a base may be the depot too
        rows = [row_of[label] for label in ids]
        matrix = read_matrix(Path(settings.matrix), list(row_of), settings.matrix_column)
        return {"travel": matrix if len(row_of) == len(ids) else matrix[np.ix_(rows, rows)]}
    if settings.osrm is None:
        return {"travel_scale": settings.detour * 60 / settings.speed}
    if listed.locations.axes != ("lat", "lon"):
        raise InputError("--osrm needs columns of latitude and longitude")
    from conpvrp.formats.osrm_server import Server
    from conpvrp.formats.sheets.osrm import road_minutes

    return {"travel": road_minutes(Server(settings.osrm, settings.osrm_timeout), points, names)}
