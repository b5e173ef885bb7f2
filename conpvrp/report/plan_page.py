"""A plan as one HTML page that needs no network."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from conpvrp.problem.changes import assignments
from conpvrp.problem.evenness import service_starts
from conpvrp.problem.fleet import OPEN
from conpvrp.problem.geometry import Floats, near_longitudes
from conpvrp.problem.instance import Instance
from conpvrp.problem.places import Customer, Hours
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.result import Result, Status
from conpvrp.problem.wording import wording
from conpvrp.report.details import detail_titles
from conpvrp.report.distances import KM_TITLE, distance_text, kilometres
from conpvrp.report.itinerary import (
    Roads,
    break_of,
    is_plain,
    opening_hours,
    path_of,
    shift_of,
    steady_wait_from,
    stops_before_break,
    time_spent,
)
from conpvrp.report.pages import page
from conpvrp.report.palette import vehicle_colour
from conpvrp.report.promises import promises
from conpvrp.report.route_tables import change_rows, left_out_reasons, left_out_rows, workload_rows
from conpvrp.report.text import remarks

_MOST_LATITUDE = 85.0  # of the Mercator projection
_SHEET_TITLES = ("stop", "id", "name", "arrival", "start", "end", "open", "demand")


def plan_page(instance: Instance, result: Result, roads: Roads) -> str:
    workload = workload_rows(instance, result.routes)
    calendar, say = instance.calendar, wording(instance)
    titles = detail_titles(instance.customers, lambda title: title.lower() in _SHEET_TITLES)
    data: dict[str, Any] = {
        "days": [instance.day_name(day).capitalize() for day in range(1, instance.days + 1)],
        "weekLength": len(calendar.weekdays)
        if calendar
        else 7
        if instance.days % 7 == 0
        else min(5, instance.days),
        "clockStart": calendar.minute(0) if calendar else None,
        "dayLength": instance.day_length,
        "isGeographic": instance.is_geographic,
        "colours": {vehicle: vehicle_colour(vehicle) for vehicle in workload},
        "vehicles": {vehicle: say.vehicle(vehicle) for vehicle in workload},
        "details": list(titles.values()),
        "kmTitle": KM_TITLE,
        "places": _places(instance, result, list(titles)),
        "routes": [_route(instance, route) for route in result.routes],
        "roads": {",".join(map(str, path)): _on_screen(instance, line, 7) for path, line in roads.items()},
        "workload": list(workload.values()),
        "holidays": {calendar.day(date) or 0: name for date, name in calendar.holidays} if calendar else {},
        "isPlain": is_plain(instance, result.routes),
    }
    figures = {
        "customers": f"{len(instance.customers):,}",
        "visits": f"{sum(len(route.ids) for route in result.routes):,}",
        "routes": f"{len(result.routes):,}",
        "vehicles": f"{len({route.vehicle for route in result.routes})} of {instance.vehicles}",
        say.objective(result.objective).replace("-", " "): say.value(result.objective, result.value),
    }
    if (km := kilometres(instance, result.routes)) is not None:
        figures["in straight lines"] = f"{km:,.0f} km"
    return page(
        "plan.html",
        name=instance.name or "Plan",
        period=" to ".join(dict.fromkeys([data["days"][0], data["days"][-1]])),
        verdict=_verdict(result),
        is_sound=result.status in (Status.OPTIMAL, Status.FEASIBLE),
        figures={} if result.value is None else figures,
        remarks=remarks(instance, result),
        left_out=left_out_rows(instance, result),
        changes=change_rows(instance, result),
        has_map=instance.points is not None,
        has_steady_waits=any(it[5] is not None for route in data["routes"] for it in route["stops"]),
        has_bases=bool(instance.bases),
        data=data,
    )


def _verdict(result: Result) -> str:
    if result.status is Status.OPTIMAL:
        return "Keeps every rule, and is proved to be the best"
    if result.status is Status.FEASIBLE:
        return "Keeps every rule"
    if result.status is Status.PARTIAL:
        return f"Partial: {len(result.skipped):,} left out"
    return "No plan" if result.value is None else "Breaks rules"


def _places(instance: Instance, result: Result, titles: list[str]) -> list[dict[str, Any]]:
    served, reasons = assignments(result.routes), left_out_reasons(instance, result)
    lines, starts = promises(instance, result.routes), service_starts(result.routes)
    places: list[dict[str, Any]] = [{"id": "Depot", "name": instance.depot.name, "isBase": True}]
    for customer in instance.customers:
        places.append(
            {
                "id": customer.id,
                "name": customer.name,
                "open": _week(instance, customer),
                "demand": customer.demand,
            }
        )
        if details := dict(customer.details):
            places[-1]["details"] = [details.get(title, "") for title in titles]
        if now := served.get(customer.id):
            places[-1] |= {"vehicle": now.vehicle, "promise": lines[customer.id]}
            places[-1] |= _steadiness(list(starts[customer.id].values()), instance.spread_limit(customer))
        if customer.id in reasons:
            places[-1]["leftOut"] = reasons[customer.id]
    places += [{"id": base.name or base.id, "isBase": True} for base in instance.bases]
    for place, point in zip(places, _on_screen(instance, instance.points, 9), strict=False):
        place["at"] = point
    return places


def _steadiness(starts: list[float], limit: float) -> dict[str, Any]:
    first, last = min(starts), max(starts)
    sizes = {"spread": last - first, "limit": limit} if len(starts) > 1 else {}
    finite = {title: round(size, 2) for title, size in sizes.items() if size < math.inf}
    return {"starts": [round(first, 2), round(last, 2)], **finite}


def _week(instance: Instance, customer: Customer) -> str:
    """The usual hours, and then each other kind with its days."""
    say, usual = wording(instance), customer.windows_on()
    others: dict[Hours, list[int]] = {}
    for day in sorted(dict(customer.day_windows)):
        others.setdefault(customer.windows_on(day), []).append(day)
    parts = [say.hours(opening_hours(customer, None)) or ("all day" if usual else "never") * bool(others)]
    parts += [
        f"{say.rhythm(days)}: {say.hours(it) or 'closed'}" for it, days in others.items() if it != usual
    ]
    return "; ".join(filter(None, parts))


def _on_screen(instance: Instance, points: Floats | None, digits: int) -> list[list[float]]:
    """With y growing downwards. On Earth, shares of the Mercator square, as street tiles have them."""
    if points is None or instance.points is None:
        return []
    if not instance.is_geographic:
        return (points * [1, -1]).tolist()
    lat = np.radians(points[:, 0].clip(-_MOST_LATITUDE, _MOST_LATITUDE))
    lon = near_longitudes(points[:, 1], instance.points[0, 1])
    return (
        np.column_stack([0.5 + lon / 360, 0.5 - np.arcsinh(np.tan(lat)) / (2 * np.pi)]).round(digits).tolist()
    )


def _route(instance: Instance, route: TimedRoute) -> dict[str, Any]:
    shift, say, stops = shift_of(instance, route), wording(instance), []
    for it in route.stops:
        node = instance.node_of[it.id]
        windows = opening_hours(instance.customers[node - 1], route.day)
        hours = [[opens, None if closes == math.inf else closes] for opens, closes in windows]
        since = steady_wait_from(instance, route.day, it)
        moments = [round(time, 2) for time in (it.arrival, it.start, it.end)]
        stops.append([node, *moments, hours, since and round(since, 2)])
    times = {"begin": route.begin, "leaves": route.begin + shift.loading, "end": route.end}
    return {
        "day": route.day,
        "vehicle": route.vehicle,
        **{title: round(time, 2) for title, time in times.items()},
        **{
            key: None if node == OPEN else say.place(node)
            for key, node in (("from", shift.start), ("to", shift.end))
        },
        "path": path_of(instance, route),
        "rest": _rest(instance, route),
        "distance": distance_text(instance, [route]),
        "stops": stops,
    }


def _rest(instance: Instance, route: TimedRoute) -> dict[str, Any] | None:
    """Waiting that no stop accounts for is waiting for the break."""
    if (rest := break_of(instance, route)) is None:
        return None
    idle = time_spent(instance, route)["Waiting"] - sum(it.start - it.arrival for it in route.stops)
    times = {"idleFrom": rest[0] - idle, "start": rest[0], "end": rest[1]}
    return {"after": stops_before_break(route)} | {title: round(time, 2) for title, time in times.items()}
