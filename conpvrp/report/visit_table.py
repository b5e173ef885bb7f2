"""The rows of a route sheet: the visits, and where they matter each route's start, break and end."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterator, Sequence

from conpvrp.formats.csv_text import csv_text
from conpvrp.formats.sheets.route_sheet import BREAK, END, START, is_route_title
from conpvrp.formats.vehicle_names import vehicle_label
from conpvrp.problem.fleet import OPEN
from conpvrp.problem.frequencies import WEEKDAYS
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.result import Result
from conpvrp.problem.wording import wording
from conpvrp.report.details import detail_titles
from conpvrp.report.itinerary import break_of, is_plain, opening_hours, shift_of, stops_before_break
from conpvrp.report.route_tables import Record

ESSENTIAL_TITLES = ("Day", "Vehicle", "Stop", "Id", "Arrival", "Start", "End")
_TITLES = (
    *(
        "Day",
        "Date",
        "Weekday",
        "Vehicle",
        "Stop",
        "Id",
        "Name",
        "Arrival",
        "Start",
        "End",
        "Opens",
        "Closes",
    ),
    *("All windows", "Demand", "Back at depot", "Latitude", "Longitude"),
)
_TIMES = ("Arrival", "Start", "End", "Opens", "Closes", "Back at depot")


def visit_rows(instance: Instance, routes: Sequence[TimedRoute]) -> list[Record]:
    """With a calendar, dates are dates and times are timedeltas since midnight."""
    with_ends, own = not is_plain(instance, routes), set(map(str.lower, _TITLES))
    rows = [row for route in routes for row in _route_rows(instance, route, with_ends)]
    titles = detail_titles(instance.customers, lambda it: it.strip().lower() in own or is_route_title(it))
    for row in rows:
        if "Id" in row:
            details = instance.customers[instance.node_of[row["Id"]] - 1].details
            row |= {titles[title]: text for title, text in details}
        row |= {title: _moment(instance, row[title]) for title in _TIMES if title in row}
    used = [it for it in (*_TITLES, *titles.values()) if any(row.get(it) is not None for row in rows)]
    return [{title: row.get(title) for title in used} for row in rows]


def visits_csv(instance: Instance, result: Result) -> str:
    rows = visit_rows(instance, result.routes)
    cells = [[_as_text(cell) for cell in row.values()] for row in rows]
    header = list(rows[0] if rows else ESSENTIAL_TITLES)
    return "\ufeff" + csv_text([header, *cells])  # the mark tells Excel that it is UTF-8


def _route_rows(instance: Instance, route: TimedRoute, with_ends: bool) -> list[Record]:
    rows, shift = list(_visits(instance, route)), shift_of(instance, route)
    last_visit = rows[-1]
    if rest := break_of(instance, route):
        rows.insert(stops_before_break(route) or 0, {"Stop": BREAK, "Start": rest[0], "End": rest[1]})
    if with_ends:
        loading = {"Start": route.begin, "End": route.begin + shift.loading}
        rows.insert(0, {"Stop": START, **_base(instance, shift.start), **loading})
        rows.append({"Stop": END, **_base(instance, shift.end), "Arrival": route.end})
    else:
        last_visit["Back at depot"] = route.end
    date = instance.calendar.date(route.day) if instance.calendar else None
    when = {"Day": route.day, "Date": date, "Weekday": date and WEEKDAYS[date.weekday()]}
    return [when | {"Vehicle": vehicle_label(instance, route.vehicle)} | row for row in rows]


def _base(instance: Instance, node: int) -> Record:
    if node == OPEN:
        return {"Name": "Anywhere"}
    place = instance.places[node]
    name = wording(instance).place(node) if node else place.name or "Depot"
    return {"Name": name, "Latitude": place.lat, "Longitude": place.lon}


def _visits(instance: Instance, route: TimedRoute) -> Iterator[Record]:
    for position, stop in enumerate(route.stops, 1):
        customer = instance.customers[instance.node_of[stop.id] - 1]
        windows = opening_hours(customer, route.day)
        fitting = [it for it in windows if stop.end <= it[1] + TOLERANCE] or windows[-1:]
        opens, closes = fitting[0] if fitting else (math.inf, math.inf)
        yield {
            "Stop": position,
            "Id": stop.id,
            "Name": customer.name,
            "Arrival": stop.arrival,
            "Start": stop.start,
            "End": stop.end,
            "Opens": opens,
            "Closes": closes,
            "All windows": wording(instance).hours(windows) if windows[1:] else None,
            "Demand": customer.demand or None,
            "Latitude": customer.lat,
            "Longitude": customer.lon,
        }


def _moment(instance: Instance, time: float) -> datetime.timedelta | float | None:
    if time == math.inf:
        return None
    calendar = instance.calendar
    return datetime.timedelta(minutes=calendar.minute_of_day(time)) if calendar else round(time, 2)


def _as_text(cell: object) -> object:
    if isinstance(cell, datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(int(cell.total_seconds()) // 60, 60))
    return cell
