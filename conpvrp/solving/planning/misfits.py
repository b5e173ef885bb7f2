"""Tries a customer in a finished plan, to say what stops it from fitting."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

import numpy as np

from conpvrp.problem.checker import (
    Violation,
    balance_violations,
    route_violations,
    spread_violations,
    time_routes,
)
from conpvrp.problem.fleet import OPEN
from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route, TimedRoute
from conpvrp.problem.timing import time_route
from conpvrp.problem.wording import wording

NO_ROOM = "no room was found beside the others"
_TRIES = 400  # of a vehicle and a pattern, for all customers together
_RETIMINGS = 100  # of a whole vehicle, for the rules across routes
_PLACES = 3  # in one route


class Fitter:
    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        routes: Iterable[TimedRoute],
        count: int,
        may_add: bool,
    ) -> None:
        self._objective, self._retimings_left = objective, _RETIMINGS
        self._instance, self._may_add, self._tries = instance, may_add, max(1, _TRIES // count)
        self._slots = {(route.day, route.vehicle): route for route in routes}

    @property
    def routes(self) -> list[Route]:
        return list(self._slots.values())

    def obstacle(self, label: str) -> str | None:
        """None if the customer fitted, and is now in the routes."""
        node = self._instance.node_of[label]
        patterns = self._instance.customers[node - 1].patterns
        options = ((vehicle, days) for vehicle in self._nearest_vehicles(node) for days in patterns)
        faults = []
        for vehicle, days in islice(options, self._tries):
            if any(self._instance.shift(vehicle, day).is_off for day in days):
                continue
            routes, fault = self._on_days(node, days, vehicle)
            if not fault and self._instance.ties_routes:
                if not self._retimings_left:
                    break
                routes, fault = self._beside_the_others(routes)
            if fault:
                faults.append(fault)
            elif not self._may_add:
                return "no room was found within the limit on changes"
            else:
                self._slots |= {(route.day, route.vehicle): route for route in routes}
                return None
        if not faults:
            return NO_ROOM
        fault = min(faults, key=lambda it: it.size)
        return f"{NO_ROOM}; if it is added{',' if fault.day is None else ' on'} {fault}"

    def _beside_the_others(self, changed: list[TimedRoute]) -> tuple[list[TimedRoute], Violation | None]:
        """All routes of their vehicle, timed together, and the worst that they break across routes."""
        self._retimings_left -= 1
        slots, say = self._slots | {(it.day, it.vehicle): it for it in changed}, wording(self._instance)
        own = [route for route in slots.values() if route.vehicle == changed[0].vehicle]
        timed = time_routes(self._instance, own, self._objective)
        slots |= {(it.day, it.vehicle): it for it in timed}
        faults = [*spread_violations(say, timed)] or [*balance_violations(say, list(slots.values()))]
        return list(timed), max(faults, key=lambda it: it.size, default=None)

    def _nearest_vehicles(self, node: int) -> list[int]:
        instance = self._instance
        customer, legs = instance.customers[node - 1], instance.legs(np.arange(len(instance.places)), node)
        nearest = {it: np.inf for it in range(1, instance.vehicles + 1) if instance.may_serve(it, customer)}
        for (_, vehicle), route in self._slots.items():
            if vehicle in nearest:
                nearest[vehicle] = min(
                    nearest[vehicle], legs[[instance.node_of[it] for it in route.ids]].min()
                )
        return sorted(nearest, key=nearest.__getitem__)

    def _on_days(
        self, node: int, days: Iterable[int], vehicle: int
    ) -> tuple[list[TimedRoute], Violation | None]:
        routes = []
        for day in days:
            route, fault = self._with(node, day, vehicle)
            if fault:
                return [], fault
            routes.append(route)
        return routes, None

    def _with(self, node: int, day: int, vehicle: int) -> tuple[TimedRoute, Violation | None]:
        """The route with the customer at one of the places of least detour, and what that breaks."""
        instance, shift = self._instance, self._instance.shift(vehicle, day)
        ids = self._slots.get((day, vehicle), Route(day, vehicle, ())).ids
        nodes = [instance.node_of[each] for each in ids]
        path = np.array([shift.start, *nodes, shift.end])
        there = instance.legs(path[:-1], node) * (path[:-1] != OPEN)
        detours = (
            there + instance.legs(node, path[1:]) * (path[1:] != OPEN) - instance.route_legs(shift, nodes)
        )
        tried = []
        for place in np.argsort(detours)[:_PLACES]:
            longer = [*ids[:place], instance.customers[node - 1].id, *ids[place:]]
            route = time_route(instance, Route(day, vehicle, longer))
            if not (faults := list(route_violations(instance, route))):
                return route, None
            tried.append((route, max(faults, key=lambda it: it.size)))
        return min(tried, key=lambda it: it[1].size)
