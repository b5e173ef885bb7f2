"""The lines of routes along the roads of an OSRM server."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from conpvrp.formats.osrm_server import Server, TooBigError, place_text
from conpvrp.problem.errors import InputError
from conpvrp.problem.geometry import Floats
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route
from conpvrp.report.itinerary import Roads, path_of

_QUERY = "overview=full&geometries=geojson&continue_straight=false"


def roads_of(instance: Instance, routes: Iterable[Route], server: Server) -> Roads:
    """If the server fails, the remaining routes are left to be drawn straight: the plan matters more."""
    roads: Roads = {}
    if instance.points is None or not instance.is_geographic:
        return roads
    texts = [place_text(lat, lon) for lat, lon in instance.points]
    try:
        for path in dict.fromkeys(path_of(instance, route) for route in routes):
            if len(path) > 1:
                roads[path] = _line(server, tuple(texts[node] for node in path))
    except InputError as error:
        logging.getLogger("conpvrp").warning(f"Warning: {error}. Routes are drawn as straight lines instead.")
    return roads


@lru_cache(maxsize=4096)  # one command may write several maps
def _line(server: Server, places: tuple[str, ...]) -> Floats:
    try:
        answer = server.ask("route", places, _QUERY)
    except TooBigError:
        if len(places) == 2:
            raise InputError("--osrm: the server refuses even the shortest route") from None
        middle = len(places) // 2
        return np.vstack([_line(server, places[: middle + 1]), _line(server, places[middle:])])
    try:
        line = np.array(answer["routes"][0]["geometry"]["coordinates"], float)[:, 1::-1]
    except (LookupError, ValueError, TypeError):
        line = np.zeros((0, 0))
    if line.shape[1] != 2 or not (abs(line) <= [90, 180]).all():
        raise InputError("--osrm: the answer holds no line")
    return line
