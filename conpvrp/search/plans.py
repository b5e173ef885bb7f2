"""Between routes and the kernels' stored plans."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from conpvrp.problem.plan import Route
from conpvrp.search.kernels.layout import NONE, PATTERN, POSITIONS, VEHICLE
from conpvrp.search.space import Space


def stored_plan(space: Space, routes: Iterable[Route]) -> np.ndarray:
    """Whatever part of `routes` fits the instance. Customers that do not are left out."""
    instance, plan, visits = space.instance, space.empty_plan(), defaultdict(list)
    for route in sorted(routes, key=lambda route: route.day):
        for order, each in enumerate(route.ids):
            visits[instance.node_of.get(each, 0)].append((route.day, route.vehicle, order))
    is_able, closed = space.tables.is_able.tolist(), _days_where(space.tables.first_windows == NONE)
    off = _days_where(space.shifts["is_off"].reshape(instance.vehicles, -1))
    facts = space.nodes[["ability", "hours", "first_pattern"]].tolist()
    orders: dict[tuple[int, int], list[tuple[int, int, int]]] = defaultdict(list)
    for node in sorted(visits.keys() - {0}):
        (days, vehicles, _), (ability, hours, first_pattern) = zip(*visits[node], strict=True), facts[node]
        vehicle, patterns = vehicles[0] - 1, instance.customers[node - 1].patterns
        if days not in patterns or len(set(vehicles)) > 1 or not 0 <= vehicle < instance.vehicles:
            continue
        if not (
            is_able[ability][vehicle] and closed[hours].isdisjoint(days) and off[vehicle].isdisjoint(days)
        ):
            continue
        if max(len(orders[day, vehicle]) for day in days) < space.longest_route:
            plan[node, VEHICLE], plan[node, PATTERN] = vehicle, first_pattern + patterns.index(days)
            for visit, (day, _, order) in enumerate(visits[node]):
                orders[day, vehicle].append((order, node, visit))
    for stops in orders.values():
        for position, (_, node, visit) in enumerate(sorted(stops), 1):
            plan[node, POSITIONS + visit] = position
    return plan


def routes_of(space: Space, plan: np.ndarray) -> list[Route]:
    stops, patterns = defaultdict(list), space.patterns.tolist()
    for customer, (vehicle, pattern, *positions) in zip(
        space.instance.customers, plan[1:].tolist(), strict=True
    ):
        count, *days = patterns[pattern]
        for day, position in zip(days[:count] if vehicle >= 0 else (), positions, strict=False):
            stops[day + 1, vehicle + 1].append((position, customer.id))
    return [Route(*slot, [each for _, each in sorted(stops[slot])]) for slot in sorted(stops)]


def _days_where(table: np.ndarray) -> list[set[int]]:
    """By row, counted from 1."""
    return [{day for day, is_so in enumerate(row, 1) if is_so} for row in table.tolist()]
