"""A plan as tables for people: visits, workload and changes."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Sequence
from typing import Any

from conpvrp.formats.csv_text import csv_text
from conpvrp.formats.sheets.route_sheet import is_route_title
from conpvrp.problem.frequencies import WEEKDAYS
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.result import Result
from conpvrp.problem.wording import wording
from conpvrp.report.details import detail_titles
from conpvrp.report.distances import KM_TITLE, kilometres

Record = dict[str, Any]
WORKLOAD_TIMES = ("Driving", "Service", "Waiting", "Longest day")


def visit_rows(instance: Instance, routes: Sequence[TimedRoute]) -> list[Record]:
    """With a calendar, dates are dates and times are timedeltas since midnight."""
    rows = [row for route in routes for row in _visits(instance, route)]
    own = {title.lower() for row in rows[:1] for title in row}
    titles = detail_titles(instance.customers, lambda it: it.strip().lower() in own or is_route_title(it))
    for row in rows:
        details = dict(instance.customers[instance.node_of[row["Id"]] - 1].details)
        row |= {shown: details.get(title) for title, shown in titles.items()}
    used = [title for title in (rows[0] if rows else ()) if any(row[title] is not None for row in rows)]
    return [{title: row[title] for title in used} for row in rows]


def visits_csv(instance: Instance, result: Result) -> str:
    rows = visit_rows(instance, result.routes)
    cells = [[_as_text(cell) for cell in row.values()] for row in rows]
    return "\ufeff" + csv_text([list(rows[0]), *cells])  # the mark tells Excel that it is UTF-8


def workload_rows(instance: Instance, routes: Sequence[TimedRoute]) -> list[Record]:
    rows = []
    for vehicle in sorted({route.vehicle for route in routes}):
        own = [route for route in routes if route.vehicle == vehicle]
        stops, total = [stop for route in own for stop in route.stops], sum(route.end for route in own)
        serving = sum(stop.end - stop.start for stop in stops) + instance.depot.service * len(own)
        waiting = sum(stop.start - stop.arrival for stop in stops)
        counts = {
            "Vehicle": vehicle,
            "Customers": len({stop.id for stop in stops}),
            "Days": len(own),
            "Visits": len(stops),
        }
        times = total - serving - waiting, serving, waiting, max(route.end for route in own)
        rows.append(counts | {title: round(it, 2) for title, it in zip(WORKLOAD_TIMES, times, strict=True)})
        if (km := kilometres(instance, own)) is not None:
            rows[-1][KM_TITLE] = round(km, 1)
    return rows


def change_rows(instance: Instance, result: Result) -> list[Record]:
    def assignment(vehicle: int | None, days: Sequence[int]) -> str:
        return "" if vehicle is None else f"{say.vehicle(vehicle)}, {say.rhythm(days)}"

    say = wording(instance)
    names = {customer.id: customer.name for customer in instance.customers}
    return [
        {"Id": it.id, "Name": names.get(it.id) or "", "Change": it.kind}
        | {"Before": assignment(it.old_vehicle, it.old_days), "Now": assignment(it.vehicle, it.days)}
        for it in result.changes or ()
    ]


def _visits(instance: Instance, route: TimedRoute) -> Iterator[Record]:
    calendar = instance.calendar

    def moment(time: float | None) -> datetime.timedelta | float | None:
        if time is None:
            return None
        return datetime.timedelta(minutes=calendar.minute_of_day(time)) if calendar else round(time, 2)

    date = calendar.date(route.day) if calendar else None
    for position, stop in enumerate(route.stops, 1):
        customer = instance.customers[instance.node_of[stop.id] - 1]
        opens, closes = customer.window or (None, None)
        yield {
            "Day": route.day,
            "Date": date,
            "Weekday": date and WEEKDAYS[date.weekday()],
            "Vehicle": route.vehicle,
            "Stop": position,
            "Id": stop.id,
            "Name": customer.name,
            "Arrival": moment(stop.arrival),
            "Start": moment(stop.start),
            "End": moment(stop.end),
            "Opens": moment(opens),
            "Closes": moment(closes),
            "Demand": customer.demand or None,
            "Back at depot": moment(route.end if position == len(route.stops) else None),
            "Latitude": customer.lat,
            "Longitude": customer.lon,
        }


def _as_text(cell: object) -> object:
    return (
        "{:02}:{:02}".format(*divmod(int(cell.total_seconds()) // 60, 60))
        if isinstance(cell, datetime.timedelta)
        else cell
    )
