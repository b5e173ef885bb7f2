"""A plan as GeoJSON: a point per place and a line per route."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from conpvrp.formats.json_files import json_text
from conpvrp.problem.changes import assignments
from conpvrp.problem.evenness import spreads
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.result import Result
from conpvrp.report.details import detail_titles
from conpvrp.report.distances import kilometres
from conpvrp.report.itinerary import Roads, path_of
from conpvrp.report.promises import promises
from conpvrp.report.route_tables import Record, left_out_reasons

_OWN_PROPERTIES = (
    "kind id name vehicle vehicle_name days day date travel duration load stops begins_at break_at back_at"
    " straight_line_km left_out promise spread"
)


def geojson_text(instance: Instance, result: Result, roads: Roads) -> str:
    """Places without latitude and longitude give their plain x and y."""
    is_geographic = all(place.lat is not None for place in instance.places)
    points = [[place.lon, place.lat] if is_geographic else [place.x, place.y] for place in instance.places]
    titles = detail_titles(instance.places, lambda title: title.lower() in _OWN_PROPERTIES.split())
    features = [
        _feature("Point", point, own | {titles[title]: text for title, text in place.details})
        for place, point, own in zip(instance.places, points, _places(instance, result), strict=True)
    ]
    for route in result.routes:
        path = path_of(instance, route)
        line = roads[path][:, ::-1].tolist() if path in roads else [points[node] for node in path]
        line = line if line[1:] else line * 2
        parts = _cut_at_antimeridian(line) if is_geographic else [line]
        shape, coordinates = ("MultiLineString", parts) if parts[1:] else ("LineString", parts[0])
        features.append(_feature(shape, coordinates, _route(instance, route)))
    return json_text({"type": "FeatureCollection", "features": features})


def _cut_at_antimeridian(line: list[Any]) -> list[list[Any]]:
    """As RFC 7946, 3.1.9 asks. Else a leg from 179 to -179 is drawn right round the Earth."""
    parts = [[line[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            width = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * ((edge - lon) / width if width else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return parts


def _places(instance: Instance, result: Result) -> Iterator[Record]:
    served, reasons = assignments(result.routes), left_out_reasons(instance, result)
    lines, swings = promises(instance, result.routes), spreads(result.routes)
    yield {"kind": "depot", "name": instance.depot.name}
    for it in instance.customers:
        vehicle, days = served.get(it.id, (None, ()))
        left_out = {"left_out": reasons[it.id]} if it.id in reasons else {}
        yield {
            "kind": "customer",
            "id": it.id,
            "name": it.name,
            **_vehicle(instance, vehicle),
            "days": days,
            "promise": lines.get(it.id),
            "spread": round(swings[it.id], 2) if it.id in swings else None,
        } | left_out
    for base in instance.bases:
        yield {"kind": "base", "id": base.id, "name": base.name}


def _vehicle(instance: Instance, vehicle: int | None) -> Record:
    name = instance.vehicle_name(vehicle or 0)
    return {"vehicle": vehicle, "vehicle_name": name} if name else {"vehicle": vehicle}


def _route(instance: Instance, route: TimedRoute) -> Record:
    calendar = instance.calendar
    when = {"day": route.day, "date": calendar and str(calendar.date(route.day))}
    if calendar:
        times = {"begins_at": route.begin, "break_at": route.break_start, "back_at": route.end}
        when |= {title: calendar.clock(time) for title, time in times.items() if time is not None}
    sums = {"travel": round(route.travel, 2), "duration": round(route.duration, 2), "load": route.load}
    if (km := kilometres(instance, [route])) is not None:
        sums["straight_line_km"] = round(km, 1)
    return {"kind": "route", **_vehicle(instance, route.vehicle), **when, **sums, "stops": route.ids}


def _feature(shape: str, coordinates: list[Any], properties: Record) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }
