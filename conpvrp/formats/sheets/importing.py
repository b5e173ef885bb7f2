"""A customer list and its settings become an instance."""

from __future__ import annotations

import logging
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from conpvrp.formats.files import legacy_encoding, read_bytes
from conpvrp.formats.grids import is_workbook, parse_grid
from conpvrp.formats.locating import locate
from conpvrp.formats.sheets.customer_columns import customer_sheet, vocabulary_with
from conpvrp.formats.sheets.customer_rows import CustomerList
from conpvrp.formats.sheets.far_points import far_points
from conpvrp.formats.sheets.holidays import apply_holidays
from conpvrp.formats.sheets.matrix_file import read_matrix
from conpvrp.formats.sheets.settings import SheetSettings
from conpvrp.formats.sheets.understanding import assumptions, doubts, holiday_lines
from conpvrp.problem.errors import InputError, blaming
from conpvrp.problem.instance import Instance
from conpvrp.proof.cheap_bounds import CheapBounds
from conpvrp.solving.fleet import likely_fleet

_log = logging.getLogger("conpvrp")


def read_sheet(source: str | os.PathLike[str], **options: Any) -> Instance:
    """Read a customer list from CSV or Excel. The options are those of `conpvrp import`.

    What was assumed is logged at level INFO on the logger `conpvrp`, and doubts at WARNING.
    """
    settings, path = SheetSettings.of(options), locate(source)
    with blaming(source):
        data = read_bytes(path)
        grid = parse_grid(data, vocabulary_with(settings.columns).score, settings.sheet, settings.encoding)
        listed = CustomerList(customer_sheet(grid, settings.columns), settings)
        depot = _depot(listed, settings)
        names = [
            "the depot",
            *(f"row {listed.row_of[it['id']]} (id '{it['id']}')" for it in listed.customers),
        ]
        points = np.array(
            [[place[axis] for axis in listed.locations.axes] for place in (depot, *listed.customers)]
        )
        far = far_points(points, names, "lat" in listed.locations.axes) if points.size else []
        for doubt in [*far, *doubts(listed, settings)]:
            _log.warning(f"Warning: {doubt}.")
        instance = Instance(
            name=path.stem,
            days=settings.horizon.days,
            vehicles=max(it["vehicle"] or 1 for it in listed.customers)
            if settings.vehicles is None
            else settings.vehicles,
            day_length=settings.shift[1] - settings.shift[0],
            depot=depot,
            customers=listed.customers,
            speeds=settings.speeds,
            traffic="fifo" if settings.speeds else None,
            capacity=settings.capacity,
            calendar=settings.calendar,
            **_travel(listed, settings, points, names),
        )
        weekdays = {it.id: listed.days.weekdays[listed.row_of[it.id]] for it in instance.customers}
        instance = apply_holidays(instance, settings.holidays, settings.holiday_visits, weekdays)
    guess = None if is_workbook(data) or settings.encoding else legacy_encoding(data)
    for title, text in [*assumptions(listed, settings, guess), *holiday_lines(listed, settings, instance)]:
        _log.info(f"{title:<12}{text}")
    return instance if settings.vehicles else instance.replace(vehicles=likely_fleet(CheapBounds(instance)))


def looks_like_sheet(text: str) -> bool:
    """Any table with a row of titles will do, since `--column` can name them."""
    rows = [re.split("[,;\t|]", line) for line in text[:100_000].split("\n")[:200]]
    return any(sum(bool(re.search(r"[^\W\d_]", cell)) for cell in row) >= 2 for row in rows[:-1])


def _depot(listed: CustomerList, settings: SheetSettings) -> dict[str, Any]:
    if settings.depot_point and listed.locations.axes:
        point = [each * listed.locations.scale for each in settings.depot_point]
        return (listed.depot or {}) | dict(zip(listed.locations.axes, point, strict=True))
    if listed.depot is None and listed.locations.axes:
        raise InputError(
            f"where is the depot? Give --depot {','.join(listed.locations.axes).upper()}, or a row"
            f" with the id 'depot'"
        )
    return listed.depot or {}


def _travel(
    listed: CustomerList, settings: SheetSettings, points: np.ndarray, names: list[str]
) -> dict[str, Any]:
    if settings.matrix:
        return {
            "travel": read_matrix(
                Path(settings.matrix),
                [listed.depot_id, *(it["id"] for it in listed.customers)],
                settings.matrix_column,
            )
        }
    if settings.osrm is None:
        return {"travel_scale": settings.detour * 60 / settings.speed}
    if listed.locations.axes != ("lat", "lon"):
        raise InputError("--osrm needs columns of latitude and longitude")
    from conpvrp.formats.sheets.osrm import road_minutes

    return {"travel": road_minutes(settings.osrm, points, names, settings.osrm_timeout)}
