"""Kilometres. An instance holds no road lengths, so they are those of straight lines."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from conpvrp.problem.geometry import euclidean, great_circle_km
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route
from conpvrp.report.itinerary import path_of

KM_TITLE = "Straight-line km"
_MINUTES_PER_KM = (0.3, 60.0)  # from a motorway to a stroll


def kilometres(instance: Instance, routes: Iterable[Route]) -> float | None:
    """None without a calendar, or without coordinates whose unit is known."""
    if instance.calendar is None:
        return None
    legs = [leg for route in routes for leg in pairwise(path_of(instance, route))]
    by_node = instance.places
    places = [by_node[node] for leg in legs or [(0, 0)] for node in leg]
    if instance.is_geographic or all(place.lat is not None for place in places):
        points = np.array([(place.lat, place.lon) for place in places])
        return float(great_circle_km(points[::2], points[1::2]).sum())
    if _plane_is_in_km(instance):
        points = np.array([(place.x, place.y) for place in places])
        return float(euclidean(points[::2], points[1::2]).sum())
    return None


def distance_text(instance: Instance, routes: Iterable[Route]) -> str:
    km = kilometres(instance, routes)
    return "" if km is None else f"{km:,.1f} km in straight lines"


def _plane_is_in_km(instance: Instance) -> bool:
    """As in a customer list, where x and y become minutes at a vehicle's speed."""
    least, most = _MINUTES_PER_KM
    return instance.travel is None and instance.travel_scale != 1 and least <= instance.travel_scale <= most
