"""What every output tells of a route beside its visits: its two ends, its break and its idle time."""

from __future__ import annotations

import math
from collections.abc import Iterable

from conpvrp.problem.fleet import OPEN, Shift
from conpvrp.problem.geometry import Floats
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.places import Customer, Hours
from conpvrp.problem.plan import Route, Stop, TimedRoute

Roads = dict[tuple[int, ...], Floats]
"""By the path of a route, its line as latitudes and longitudes. A route without one is drawn straight."""

_UNSEEN = 0.005  # outputs round times to two decimals


def shift_of(instance: Instance, route: Route) -> Shift:
    return instance.shift(route.vehicle, route.day)


def path_of(instance: Instance, route: Route) -> tuple[int, ...]:
    """The nodes that it passes. An open end is none."""
    shift = shift_of(instance, route)
    nodes = (shift.start, *(instance.node_of[each] for each in route.ids), shift.end)
    return tuple(node for node in nodes if node != OPEN)


def is_plain(instance: Instance, routes: Iterable[TimedRoute]) -> bool:
    """Whether all begin at the depot when the day does, and end there, so that it goes without saying."""
    return not any(it.begin or shift_of(instance, it).start or shift_of(instance, it).end for it in routes)


def break_of(instance: Instance, route: TimedRoute) -> tuple[float, float] | None:
    rest = shift_of(instance, route).break_
    if rest is None or route.break_start is None:
        return None
    return route.break_start, route.break_start + rest.duration


def stops_before_break(route: TimedRoute) -> int | None:
    if route.break_start is None:
        return None
    return sum(stop.end <= route.break_start + TOLERANCE for stop in route.stops)


def time_spent(instance: Instance, route: TimedRoute) -> dict[str, float]:
    """The parts of its duration. Loading counts as service."""
    serving = sum(stop.end - stop.start for stop in route.stops) + shift_of(instance, route).loading
    start, end = break_of(instance, route) or (0.0, 0.0)
    waiting = max(0.0, route.duration - route.driving - serving - (end - start))
    return {"Driving": route.driving, "Service": serving, "Waiting": waiting, "Breaks": end - start}


def steady_wait_from(instance: Instance, day: int, stop: Stop) -> float | None:
    """When the service could have started, if it waits on for the customer's spread."""
    customer = instance.customers[instance.node_of[stop.id] - 1]
    if instance.spread_limit(customer) == math.inf:
        return None
    starts = [(max(stop.arrival, opens), closes) for opens, closes in customer.windows_on(day)]
    soonest = next((it for it, closes in starts if it + customer.service <= closes + TOLERANCE), math.inf)
    return soonest if soonest < stop.start - _UNSEEN else None


def opening_hours(customer: Customer, day: int | None) -> Hours:
    """Empty if it is open all day, or not at all."""
    windows = customer.windows_on(day)
    return () if windows == ((0.0, math.inf),) else windows
