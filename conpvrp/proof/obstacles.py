"""Plain reasons why an instance can have no plan. Each one is a proof."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from conpvrp.problem.checker import no_road_length
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.wording import wording
from conpvrp.proof.cheap_bounds import CheapBounds

_MARGIN = 2 * TOLERANCE
_Unit = Callable[[float], str]


def obstacles(bounds: CheapBounds) -> list[str]:
    return [*_lone_customers(bounds)] or [*_full_days(bounds)] or [*_full_horizon(bounds)]


def _lone_customers(bounds: CheapBounds) -> Iterator[str]:
    instance = bounds.instance
    if instance.min_stops > len(instance.customers):
        yield f"a route needs {instance.min_stops} stops, but there are {len(instance.customers)} customers"
    for node, customer in enumerate(instance.customers, 1):
        name = f"customer {customer.id}" + (f" ({customer.name})" if customer.name else "")
        if cause := _lateness(bounds, node):
            yield f"{name}: {cause}"
        if (excess := customer.demand - _or_endless(instance.capacity)) > _MARGIN:
            yield f"{name}: its demand is {excess:,.6g} more than a vehicle carries"


def _lateness(bounds: CheapBounds, node: int) -> str | None:
    instance, customer = bounds.instance, bounds.instance.customers[node - 1]
    start, back, day_ends = (
        bounds.earliest_start[node],
        bounds.earliest_return[node],
        _or_endless(instance.day_length),
    )
    if (late := start + customer.service - customer.closes) > _MARGIN:
        cause = f"it is served at least {_time(bounds)(late)} past its window"
        deadline = customer.closes
    elif (late := back - day_ends) > _MARGIN:
        cause, deadline = f"the route ends at least {_time(bounds)(late)} after the day", day_ends
    else:
        return None
    without_road = no_road_length(instance) / max([it.speed for it in instance.speeds] or [1.0])
    if back >= without_road > customer.opens + customer.service:
        way = "from the depot to it" if start >= without_road else "from it back to the depot"
        return f"there is no road {way}"
    aside = wording(instance).at(deadline)
    return f"even as the only stop, {cause}{aside and f', which ends{aside}'}"


def _full_days(bounds: CheapBounds) -> Iterator[str]:
    """The visits that every pattern puts on a day must fit that day's fleet, and each fixed vehicle."""
    instance = bounds.instance
    needs: dict[tuple[int, int], np.ndarray] = defaultdict(lambda: np.zeros(2))
    for customer in instance.customers:
        for day in set(customer.patterns[0]).intersection(*customer.patterns):
            for vehicle in {0, customer.vehicle or 0}:
                needs[day, vehicle] += (customer.service, customer.demand)
    for (day, vehicle), (service, demand) in sorted(needs.items()):
        place = wording(instance).route(day, vehicle) if vehicle else instance.day_name(day)
        routes = 1 if vehicle else instance.vehicles
        subject = f"{place}: the service that must be done then"
        yield from _shortage(subject, service, routes, _shift(bounds), _time(bounds))
        yield from _shortage(f"{place}: the demand that must be met then", demand, routes, instance.capacity)


def _full_horizon(bounds: CheapBounds) -> Iterator[str]:
    instance, days = bounds.instance, bounds.slots // bounds.instance.vehicles
    demand = float(bounds.visits @ instance.nodes.demand)
    totals: list[tuple[str, float, float | None, _Unit]] = [
        ("the demand", demand, instance.capacity, _amount)
    ]
    if instance.day_length is not None:
        totals.append(("the least service and driving time", bounds.work, _shift(bounds), _time(bounds)))
    for name, need, room, unit in totals:
        for cause in _shortage(f"the fleet is too small: {name}", need, bounds.slots, room, unit):
            yield cause + (
                f"; it takes at least {np.ceil(need / room / days - 1e-6):.0f} vehicles" if room else ""
            )


def _amount(amount: float) -> str:
    return f"{amount:,.6g}"


def _time(bounds: CheapBounds) -> _Unit:
    return lambda time: wording(bounds.instance).span(time, _amount(time))


def _shortage(
    subject: str, need: float, routes: int, room: float | None, unit: _Unit = _amount
) -> Iterator[str]:
    if room is not None and need * (1 - 1e-12) > routes * (room + _MARGIN):
        yield f"{subject} is {unit(need)}, which is {unit(need - routes * room)} more than fits"


def _shift(bounds: CheapBounds) -> float | None:
    length = bounds.instance.day_length
    return None if length is None else max(0.0, length - bounds.instance.depot.service)


def _or_endless(limit: float | None) -> float:
    return np.inf if limit is None else limit
