"""Between plans and the values of the model's variables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from conpvrp.formulations.paper.data import DEPOT, FINAL_DEPOT, Data
from conpvrp.formulations.paper.variables import Variables
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.plan import Route, TimedRoute


def decode(data: Data, var: Variables, values: np.ndarray) -> list[Route]:
    """Follow the arcs out of the depot. The solver's times are noisy, so they are not read."""
    vehicle = values[var.vehicle].argmax(axis=1) + 1
    routes = []
    for day, arcs in zip(data.days, values[var.arc], strict=True):
        successor = arcs.argmax(axis=1)
        for first in np.flatnonzero(arcs[DEPOT] > 0.5):
            path = [first]
            while 0 < successor[path[-1]] <= len(data.customers) and len(path) < len(data.customers):
                path.append(successor[path[-1]])
            routes.append(Route(day, int(vehicle[first]), [data.nodes[node] for node in path]))
    return routes


def encode(data: Data, var: Variables, routes: Sequence[TimedRoute], column_count: int) -> np.ndarray:
    """A value for every variable, from a plan that keeps the rules."""
    values = np.zeros(column_count + 1)  # ABSENT, being -1, writes to the spare last entry
    values[var.vehicle[DEPOT]] = 1
    values[var.service_start] = data.earliest
    values[var.load] = data.demand[1:-1]
    values[var.latest] = data.objective.of_plan(data.instance, routes)
    days: list[list[int]] = [[] for _ in data.customers]
    for route in sorted(_obeying_symmetry_row(data, routes), key=lambda route: route.day):
        nodes = np.array([data.instance.node_of[each] for each in route.ids])
        _encode_route(data, var, route, nodes, values)
        for node in nodes:
            days[node - 1].append(route.day)
    for row, customer in enumerate(data.instance.customers):
        values[var.pattern[row, customer.patterns.index(tuple(days[row]))]] = 1
    return values[:-1]


def _encode_route(
    data: Data, var: Variables, route: TimedRoute, nodes: np.ndarray, values: np.ndarray
) -> None:
    day, rows = route.day - 1, nodes - 1
    values[var.arc[day, [DEPOT, *nodes], [*nodes, FINAL_DEPOT]]] = 1
    values[var.vehicle[nodes, route.vehicle - 1]] = 1
    values[var.service_start[day, nodes]] = [stop.start for stop in route.stops]
    back = var.service_start[day, FINAL_DEPOT]
    values[back] = max(values[back], route.end)
    values[var.return_time[day, rows[-1]]] = route.end
    values[var.rank[day, rows]] = values[var.stops_made[day, rows]] = np.arange(1, len(nodes) + 1)
    values[var.load[day, rows]] = np.cumsum(data.demand[nodes])
    if data.intervals:
        ends = np.array([stop.end for stop in route.stops]) + TOLERANCE
        values[var.interval[day, rows, np.searchsorted(data.interval_starts, ends, side="right") - 1]] = 1


def _obeying_symmetry_row(data: Data, routes: Sequence[TimedRoute]) -> Sequence[TimedRoute]:
    """Rename two interchangeable vehicles so that (29) holds."""
    fixed = {customer.vehicle for customer in data.instance.customers}
    current = next(route.vehicle for route in routes if data.customers[-1] in route.ids)
    if current in fixed:
        return routes
    first_free = next(vehicle for vehicle in data.vehicles if vehicle not in fixed)
    renamed = {current: first_free, first_free: current}
    return [replace(route, vehicle=renamed.get(route.vehicle, route.vehicle)) for route in routes]
