"""A plan as tables for people: visits, workload and changes."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Sequence
from typing import Any

from conpvrp.formats.csv_text import csv_text
from conpvrp.problem.frequencies import WEEKDAYS
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.result import Result

Record = dict[str, Any]


def visit_rows(instance: Instance, routes: Sequence[TimedRoute]) -> list[Record]:
    """With a calendar, dates are dates and times are timedeltas since midnight."""
    rows = [row for route in routes for row in _visits(instance, route)]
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
        times = {"Driving": total - serving - waiting, "Service": serving, "Waiting": waiting}
        times["Longest day"] = max(route.end for route in own)
        rows.append(counts | {title: round(time, 2) for title, time in times.items()})
    return rows


def change_rows(instance: Instance, result: Result) -> list[Record]:
    def assignment(vehicle: int | None, days: Sequence[int]) -> str:
        return "" if vehicle is None else f"vehicle {vehicle}, {days_text(instance, days)}"

    names = {customer.id: customer.name for customer in instance.customers}
    return [
        {"Id": it.id, "Name": names.get(it.id) or "", "Change": it.kind}
        | {"Before": assignment(it.old_vehicle, it.old_days), "Now": assignment(it.vehicle, it.days)}
        for it in result.changes or ()
    ]


def days_text(instance: Instance, days: Sequence[int]) -> str:
    """`Mon+Thu`, `Tue of weeks 1+3`, or the day numbers."""
    if instance.calendar and all(day > 0 for day in days):
        length = len(instance.calendar.weekdays)
        weeks, places = (
            sorted(set(part)) for part in zip(*(divmod(day - 1, length) for day in days), strict=True)
        )
        if len(weeks) * len(places) == len(days):
            names = "+".join(WEEKDAYS[instance.calendar.weekdays[place]] for place in places)
            which = f" of week{'s' * (len(weeks) > 1)} {'+'.join(str(week + 1) for week in weeks)}"
            return names + which * (len(weeks) * length != instance.days)
    return f"day{'s' * (len(days) > 1)} {'+'.join(str(abs(day)) for day in days)}"


def _visits(instance: Instance, route: TimedRoute) -> Iterator[Record]:
    calendar = instance.calendar

    def moment(time: float | None) -> datetime.timedelta | float | None:
        if time is None:
            return None
        return datetime.timedelta(minutes=round(calendar.minute(time))) if calendar else round(time, 2)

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
