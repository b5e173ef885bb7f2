"""Plain reasons why an instance can have no plan. Each one is a proof."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from conpvrp.problem.limits import TOLERANCE
from conpvrp.proof.cheap_bounds import CheapBounds

_MARGIN = 2 * TOLERANCE


def obstacles(bounds: CheapBounds) -> list[str]:
    return [*_lone_customers(bounds)] or [*_full_days(bounds)] or [*_full_horizon(bounds)]


def _lone_customers(bounds: CheapBounds) -> Iterator[str]:
    instance = bounds.instance
    unit = " minutes" * bool(instance.calendar)
    if instance.min_stops > len(instance.customers):
        yield f"a route needs {instance.min_stops} stops, but there are {len(instance.customers)} customers"
    for node, customer in enumerate(instance.customers, 1):
        name = f"customer {customer.id}" + (f" ({customer.name})" if customer.name else "")
        if (late := bounds.earliest_start[node] + customer.service - customer.closes) > _MARGIN:
            yield f"{name}: even as the only stop, it is served at least {late:,.6g}{unit} past its window"
        elif (late := bounds.earliest_return[node] - _or_endless(instance.day_length)) > _MARGIN:
            yield f"{name}: even as the only stop, the route ends at least {late:,.6g}{unit} after the day"
        if (excess := customer.demand - _or_endless(instance.capacity)) > _MARGIN:
            yield f"{name}: its demand is {excess:,.6g} more than a vehicle carries"


def _full_days(bounds: CheapBounds) -> Iterator[str]:
    """The visits that every pattern puts on a day must fit that day's fleet, and each fixed vehicle."""
    instance = bounds.instance
    needs: dict[tuple[int, int], np.ndarray] = defaultdict(lambda: np.zeros(2))
    for customer in instance.customers:
        for day in set(customer.patterns[0]).intersection(*customer.patterns):
            for vehicle in {0, customer.vehicle or 0}:
                needs[day, vehicle] += (customer.service, customer.demand)
    for (day, vehicle), (service, demand) in sorted(needs.items()):
        place = instance.day_name(day) + f", vehicle {vehicle}" * bool(vehicle)
        routes = 1 if vehicle else instance.vehicles
        yield from _shortage(f"{place}: the service that must be done then", service, routes, _shift(bounds))
        yield from _shortage(f"{place}: the demand that must be met then", demand, routes, instance.capacity)


def _full_horizon(bounds: CheapBounds) -> Iterator[str]:
    instance, days = bounds.instance, bounds.slots // bounds.instance.vehicles
    demand = float(bounds.visits @ instance.nodes.demand)
    totals = [("the demand", demand, instance.capacity)]
    if instance.day_length is not None:
        totals.append(("the least service and driving time", bounds.work, _shift(bounds)))
    for name, need, room in totals:
        for cause in _shortage(f"the fleet is too small: {name}", need, bounds.slots, room):
            yield cause + (
                f"; it takes at least {np.ceil(need / room / days - 1e-6):.0f} vehicles" if room else ""
            )


def _shortage(subject: str, need: float, routes: int, room: float | None) -> Iterator[str]:
    if room is not None and need * (1 - 1e-12) > routes * (room + _MARGIN):
        yield f"{subject} is {need:,.6g}, which is {need - routes * room:,.6g} more than fits"


def _shift(bounds: CheapBounds) -> float | None:
    length = bounds.instance.day_length
    return None if length is None else max(0.0, length - bounds.instance.depot.service)


def _or_endless(limit: float | None) -> float:
    return np.inf if limit is None else limit
