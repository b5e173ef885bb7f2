"""The columns of a list of vehicles, and what tells such a list from one of customers."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from conpvrp.formats.grids import Grid
from conpvrp.formats.sheets.columns import Sheet, Vocabulary
from conpvrp.formats.sheets.customer_columns import CUSTOMER_COLUMNS, add_weekday_columns
from conpvrp.formats.sheets.meanings import hours, shifts, week_hours
from conpvrp.formats.sheets.words import concepts, plain
from conpvrp.problem.errors import InputError

_PLACE = "location coordinates gps id code lat lon per depot"
_FROM = "home start depot gps degrees coordinates location"
_WHEN = "time hour work shift hh mm"
_UNIT = "hour minute hh mm"
_COST = "cost per currency"

FLEET_COLUMNS = Vocabulary(
    {
        "driver": "driver (name)",
        "name": "name (vehicle), vehicle|vehicles (type), vehicle type",
        "id": "id|code|plate (vehicle driver number), vehicle|driver number, type",
        "count": "count (vehicles vehicle allowed), number vehicles",
        "latitude": f"lat ({_FROM})",
        "longitude": f"lon ({_FROM})",
        "x": f"x ({_FROM} km m)",
        "y": f"y ({_FROM} km m)",
        "end-latitude": f"end lat ({_FROM})",
        "end-longitude": f"end lon ({_FROM})",
        "end-x": "end x (coordinates km m)",
        "end-y": "end y (coordinates km m)",
        "break": f"break ({_UNIT} duration time), closed ?",
        "break-window": "break window|between (time)",
        "break-opens": f"break start|open ({_WHEN} window)",
        "break-closes": f"break end|close ({_WHEN} window)",
        "opens": f"start|open time|hour|shift|work ({_WHEN} open start), open (start), start ?",
        "closes": f"end|close time|hour|shift|work ({_WHEN} close end), close (end), end ?",
        "hours": f"window|shift ({_WHEN}), hour|time (work allowed) ?, frequency ?",
        "max-duration": f"max hour|minute|duration|time ({_UNIT} duration time work shift route per"
        f" day daily),"
        f" hour|minute day|daily (per work), shift|route duration ({_UNIT}), hour (work)",
        "home": f"home ({_PLACE} address), coordinates|gps|location (gps coordinates), lat lon (per)",
        "start": f"start ({_PLACE} home), depot (id code name)",
        "end": f"end ({_PLACE})",
        "days-off": "closed (day days tag), off day|days|tag",
        "leave": "off (time)",
        "days": "day|days|weekday (work allowed), work",
        "capacity": "capacity (load max vehicle), max load",
        "max-stops": "max stop|visit|customer (number per day route), stop|visit per day (max)",
        "skills": "skills",
        "fixed-cost": "fixed cost (per currency vehicle), cost vehicle (per currency)",
        "day-cost": f"cost day|daily|route ({_COST} fixed)",
        "travel-cost": f"cost km|mile ({_COST} travel), cost travel ({_COST} hour minute time)",
        "time-cost": f"cost time|hour|minute ({_COST} time hour minute work driver)",
    },
    fits={
        "opens": hours.looks_like_time,
        "closes": hours.looks_like_time,
        "hours": lambda cell: week_hours.week(cell, "24h"),
        "break": shifts.pause,
    },
    topic="fleet",
)
NAMES = ("driver", "name", "id")
_TELLING = {
    "count",
    "capacity",
    "max-stops",
    "max-duration",
    "break",
    "fixed-cost",
    "day-cost",
    "travel-cost",
}


def fleet_sheet(grid: Grid, chosen: Mapping[str, str]) -> Sheet:
    sheet = Sheet(grid, replace(FLEET_COLUMNS, chosen=chosen, claims=_count_column))
    add_weekday_columns(sheet)
    return sheet


def is_fleet(title: str, grid: Grid) -> bool:
    """By the sheet's title or its columns. One that tells of customers or their visits is none."""
    with suppress(InputError):
        sheet = fleet_sheet(grid, {})
        others = [sheet.titles[column] for column in sheet.unused_columns]
        fields = {found[0][1] for it in others if (found := CUSTOMER_COLUMNS.matches(it))}
        is_of_customers = fields & {"frequency", "name"} or any(
            concepts(it)[:1] == ("customer",) for it in others
        )
        if is_of_customers or not {*NAMES, "count"} & set(sheet.columns):
            return False
        if {"fleet", "vehicles", "vehicle", "driver"} & set(concepts(title, "fleet")):
            return True
        leads = {"driver", "vehicle"} & set(concepts(next(filter(None, sheet.titles)), "fleet"))
        return bool(_TELLING & set(sheet.columns) or (leads and len(sheet.columns) > 1 and not fields))
    return False


def _count_column(sheet: Sheet) -> dict[str, int]:
    """`Number` is a count only beside `Type`, and in Spanish `nombre` is the name."""
    titles, said = list(map(plain, sheet.titles)), [concepts(it, "fleet") for it in sheet.titles]
    if "nombre" in titles and ("nom" in titles or "vehicule" in titles or sheet.languages == ("fr",)):
        return {"count": titles.index("nombre")}
    if any("count" in it for it in said) or not any("type" in it for it in said):
        return {}
    found = [n for n, it in enumerate(said) if n and it in (("number",), ("vehicles",))]
    return {"count": found[0]} if found and "driver" not in said[0] else {}
