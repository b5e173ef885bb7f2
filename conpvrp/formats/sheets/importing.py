"""A customer list and its settings become an instance."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from conpvrp.formats.files import legacy_encoding, read_bytes
from conpvrp.formats.grids import is_workbook, parse_grid
from conpvrp.formats.locating import locate
from conpvrp.formats.sheets.columns import Sheet
from conpvrp.formats.sheets.customer_rows import CUSTOMER_COLUMNS, CustomerList
from conpvrp.formats.sheets.far_points import far_points
from conpvrp.formats.sheets.matrix_file import read_matrix
from conpvrp.formats.sheets.settings import SheetSettings
from conpvrp.problem.errors import InputError, blaming
from conpvrp.problem.frequencies import WEEKDAYS, Frequency
from conpvrp.problem.instance import Instance
from conpvrp.proof.cheap_bounds import CheapBounds
from conpvrp.solving.fleet import likely_fleet

_log = logging.getLogger("conpvrp")
_MOST_WARNINGS = 20


def read_sheet(source: str | os.PathLike[str], **options: Any) -> Instance:
    """Read a customer list from CSV or Excel. The options are those of `conpvrp import`.

    What was assumed is logged at level INFO on the logger `conpvrp`, and doubts at WARNING.
    """
    settings, path = SheetSettings(**options), locate(source)
    with blaming(source):
        data = read_bytes(path)
        sheet = Sheet(
            parse_grid(data, CUSTOMER_COLUMNS.score, settings.sheet, settings.encoding), CUSTOMER_COLUMNS
        )
        listed = CustomerList(sheet, settings)
        depot = _depot(listed, settings)
        names = [
            "the depot",
            *(f"row {listed.row_of[it['id']]} (id '{it['id']}')" for it in listed.customers),
        ]
        points = np.array([[place[axis] for axis in listed.axes] for place in (depot, *listed.customers)])
        for doubt in _doubts(listed, settings, points, names):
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
    guess = None if is_workbook(data) or settings.encoding else legacy_encoding(data)
    for title, text in _assumptions(sheet, listed, settings, guess):
        _log.info(f"{title:<12}{text}")
    return instance if settings.vehicles else instance.replace(vehicles=likely_fleet(CheapBounds(instance)))


def looks_like_sheet(text: str) -> bool:
    return any(
        CUSTOMER_COLUMNS.score(re.split("[,;\t|]", line)) >= 2 for line in text[:100_000].split("\n")[:200]
    )


def _depot(listed: CustomerList, settings: SheetSettings) -> dict[str, Any]:
    if settings.depot_point and listed.axes:
        return (listed.depot or {}) | dict(zip(listed.axes, settings.depot_point, strict=True))
    if listed.depot is None and listed.axes:
        raise InputError(
            f"where is the depot? Give --depot {','.join(listed.axes).upper()}, or a row with the id 'depot'"
        )
    return listed.depot or {}


def _travel(
    listed: CustomerList, settings: SheetSettings, points: np.ndarray, names: list[str]
) -> dict[str, Any]:
    if settings.matrix:
        return {
            "travel": read_matrix(
                Path(settings.matrix), [listed.depot_id, *(it["id"] for it in listed.customers)]
            )
        }
    if settings.osrm is None:
        return {"travel_scale": settings.detour * 60 / settings.speed}
    if listed.axes != ("lat", "lon"):
        raise InputError("--osrm needs columns of latitude and longitude")
    from conpvrp.formats.sheets.osrm import road_minutes

    return {"travel": road_minutes(settings.osrm, points, names, settings.osrm_timeout)}


def _doubts(
    listed: CustomerList, settings: SheetSettings, points: np.ndarray, names: list[str]
) -> Iterator[str]:
    far = list(far_points(points, names, listed.axes[0] == "lat")) if listed.axes else []
    yield from far[:_MOST_WARNINGS]
    if len(far) > _MOST_WARNINGS:
        yield f"{len(far) - _MOST_WARNINGS} more places are that far"
    for frequency in sorted(listed.frequencies):
        if frequency.weeks_apart > settings.weeks:
            yield f"'{frequency}' needs --weeks {frequency.weeks_apart}; now it means one visit"
    if listed.depot_has_hours:
        yield "the depot's hours in the sheet are not used; --hours sets the working day"
    if (
        listed.axes == ("x", "y")
        and not settings.matrix
        and np.ptp(points, axis=0).max() < 1
        and np.abs(points).max() <= 180
    ):
        yield "x and y are read as kilometres; if they are degrees, name them longitude and latitude"
    if settings.capacity is None and any(it["demand"] for it in listed.customers):
        yield "without --capacity, demands set no limit"


def _assumptions(
    sheet: Sheet, listed: CustomerList, settings: SheetSettings, encoding: str | None
) -> Iterator[tuple[str, str]]:
    calendar, horizon = settings.calendar, settings.horizon
    used = ", ".join(sheet.titles[column] for column in sorted(sheet.columns.values()))
    yield (
        "Customers",
        f"{len(listed.customers):,}, from the columns {used}",
    )
    if sheet.unused_titles:
        yield "Not used", ", ".join(sheet.unused_titles)
    if encoding:
        yield "Text", f"read as {encoding}; if names look wrong, give --encoding"
    yield (
        "Dates",
        f"{calendar.day_name(1)} to {calendar.day_name(horizon.days)} (--start-date, --weeks)",
    )
    hours = f"{calendar.clock(0)}-{calendar.clock(settings.shift[1] - settings.shift[0])}"
    yield "Work", f"{', '.join(calendar.working_days)}, {hours} (--working-days, --hours)"
    if Frequency.SEMIWEEKLY in listed.frequencies:
        pairs = horizon.weekday_sets(Frequency.SEMIWEEKLY, sorted(horizon.working_days))
        yield (
            "Semiweekly",
            " or ".join("+".join(WEEKDAYS[day] for day in pair) for pair in pairs) + " (--semiweekly)",
        )
    yield "Service", f"{settings.service:g} minutes where the sheet gives none (--service)"
    line = "the great circle" if listed.axes == ("lat", "lon") else "the straight line, with x and y in km,"
    estimate = f"{line} times {settings.detour:g}, at {settings.speed:g} km/h (--detour, --speed)"
    yield (
        "Travel",
        f"minutes from {settings.matrix or settings.osrm}" if settings.matrix or settings.osrm else estimate,
    )
    speeds = ", ".join(f"{it['speed']:.0%} from {calendar.clock(it['from'])}" for it in settings.speeds)
    yield "Traffic", f"{f'speed {speeds}' if speeds else 'the same all day'} (--rush-hours)"
