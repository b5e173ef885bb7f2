"""A plan as GeoJSON: a point per place and a line per route."""

from __future__ import annotations

from typing import Any

from conpvrp.formats.json_files import json_text
from conpvrp.problem.changes import assignments
from conpvrp.problem.instance import Instance
from conpvrp.problem.result import Result
from conpvrp.report.details import detail_titles
from conpvrp.report.distances import kilometres

_OWN_PROPERTIES = "kind id name vehicle days day date travel duration load stops back_at straight_line_km"


def geojson_text(instance: Instance, result: Result) -> str:
    """Places without latitude and longitude give their plain x and y."""
    is_geographic = all(place.lat is not None for place in instance.places)
    points = [[place.lon, place.lat] if is_geographic else [place.x, place.y] for place in instance.places]
    served = assignments(result.routes)
    features = [_feature("Point", points[0], kind="depot", name=instance.depot.name)]
    for customer, point in zip(instance.customers, points[1:], strict=True):
        vehicle, days = served.get(customer.id, (None, ()))
        features.append(
            _feature(
                "Point",
                point,
                kind="customer",
                id=customer.id,
                name=customer.name,
                vehicle=vehicle,
                days=days,
            )
        )
    titles = detail_titles(instance.places, lambda title: title.lower() in _OWN_PROPERTIES.split())
    for feature, place in zip(features, instance.places, strict=True):
        feature["properties"] |= {titles[title]: text for title, text in place.details}
    for route in result.routes:
        line = [points[node] for node in (0, *(instance.node_of[each] for each in route.ids), 0)]
        when = {"day": route.day, "date": instance.calendar and str(instance.calendar.date(route.day))}
        sums = {"travel": round(route.travel, 2), "duration": round(route.end, 2), "load": route.load}
        if instance.calendar:
            when["back_at"] = instance.calendar.clock(route.end)
        if (km := kilometres(instance, [route])) is not None:
            sums["straight_line_km"] = round(km, 1)
        features.append(
            _feature("LineString", line, kind="route", vehicle=route.vehicle, **when, **sums, stops=route.ids)
        )
    return json_text({"type": "FeatureCollection", "features": features})


def _feature(shape: str, coordinates: list[Any], **properties: object) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }
