"""Plain reasons why an instance can have no plan. Each one is a proof."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from conpvrp.problem.balance import shift_sizes
from conpvrp.problem.fleet import limit
from conpvrp.problem.wording import wording
from conpvrp.proof.bounds.cheap import CheapBounds
from conpvrp.proof.bounds.lone_customers import MARGIN, lone_obstacles, time_span

__all__ = ["fleet_obstacles", "lone_obstacles", "obstacles"]

_TIME = 0  # amounts come in threes: time, demand and stops
_DAILY = (
    "the service that must be done then",
    "the demand that must be met then",
    "the number of stops then",
)
_OVERALL = ("the least service and driving time", "the demand", "the number of stops")


def obstacles(bounds: CheapBounds) -> list[str]:
    return [*_lone_customers(bounds)] or fleet_obstacles(bounds)


def fleet_obstacles(bounds: CheapBounds) -> list[str]:
    """Those that depend on the number of vehicles."""
    return (
        [*_full_days(bounds)]
        or [*_full_horizon(bounds)]
        or [*_rare_skills(bounds)]
        or [*_idle_vehicles(bounds)]
    )


def _lone_customers(bounds: CheapBounds) -> Iterator[str]:
    instance = bounds.instance
    if instance.min_stops > len(instance.customers) and bounds.visits.any():
        yield f"a route needs {instance.min_stops} stops, but there are {len(instance.customers)} customers"
    for label, reason in lone_obstacles(bounds).items():
        if bounds.visits[node := instance.node_of[label]]:
            name = instance.customers[node - 1].name
            yield f"customer {label}{f' ({name})' if name else ''}: {reason}"


def _full_days(bounds: CheapBounds) -> Iterator[str]:
    """The visits that every pattern puts on a day must fit that day's fleet, and each fixed vehicle."""
    instance, rooms = bounds.instance, _rooms(bounds)
    nodes_on: dict[tuple[int, int], list[int]] = defaultdict(list)
    for node in np.flatnonzero(bounds.visits).tolist():
        customer = instance.customers[node - 1]
        for day in set(customer.patterns[0]).intersection(*customer.patterns):
            for vehicle in {0, customer.vehicle or 0}:
                nodes_on[day, vehicle].append(node)
    for (day, vehicle), nodes in sorted(nodes_on.items()):
        need = np.array([instance.nodes.service[nodes].sum(), instance.nodes.demand[nodes].sum(), len(nodes)])
        place = wording(instance).route(day, vehicle) if vehicle else instance.day_name(day)
        kinds = bounds.kinds[vehicle - 1 : vehicle] if vehicle else bounds.kinds
        working = [kind for kind in kinds if day not in bounds.reach.days_off[kind]]
        for _, cause in _shortages(bounds, _DAILY, need, rooms[working].sum(axis=0)):
            yield f"{place}: {cause}"


def _full_horizon(bounds: CheapBounds) -> Iterator[str]:
    room = _room_of(bounds, bounds.working_days)
    work = bounds.work if np.isfinite(room[_TIME]) else 0.0
    need = np.array([work, bounds.visits @ bounds.instance.nodes.demand, bounds.visits.sum()])
    for which, cause in _shortages(bounds, _OVERALL, need, room):
        advice = ""
        if len(bounds.reach.shifts) == 1 and room[which]:
            advice = (
                f"; it takes at least"
                f" {np.ceil(need[which] / room[which] * len(bounds.kinds) - 1e-6):.0f} vehicles"
            )
        yield f"the fleet is too small: {cause}{advice}"


def _rare_skills(bounds: CheapBounds) -> Iterator[str]:
    """Those who need a skill must fit the vehicles that have it."""
    needs: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(3))
    for customer, visits in zip(bounds.instance.customers, bounds.visits[1:], strict=True):
        for skill in set(customer.needs):
            needs[skill] += (visits * customer.service, visits * customer.demand, visits)
    for skill, need in sorted(needs.items()):
        has_it = np.array([skill in shift.skills for shift in bounds.reach.shifts])[bounds.kinds]
        room = _room_of(bounds, bounds.working_days * has_it)
        for _, cause in _shortages(bounds, ("the service", *_OVERALL[1:]), need, room):
            yield f"too few vehicles have the skill {skill}: for those who need it, {cause}"


def _idle_vehicles(bounds: CheapBounds) -> Iterator[str]:
    """Once there is any work, a vehicle or a shift without a customer lies 100% below the load."""
    instance = bounds.instance
    if instance.balance is None or bounds.work <= 0:
        return
    is_working, customers = shift_sizes(instance) > 0, len(instance.customers)
    by_vehicle, by_shift = (
        limit(it) < 1 - MARGIN for it in (instance.balance.vehicles, instance.balance.days)
    )
    if (by_vehicle or by_shift) and (vehicles := is_working.any(axis=1).sum()) > customers:
        yield f"balance needs a customer for each of {vehicles} vehicles, and there are {customers}"
    elif by_shift:
        possible = Counter(day for it in instance.customers for day in set().union(*it.patterns))
        for day, shifts in enumerate(is_working.sum(axis=0).tolist(), 1):
            if shifts > possible[day]:
                yield (
                    f"{instance.day_name(day)}: the balance of days needs a visit for each of {shifts}"
                    f" shifts, and at most {possible[day]} can fall on that day"
                )


def _rooms(bounds: CheapBounds) -> np.ndarray:
    """By kind of vehicle, the most that one route holds."""
    shifts = bounds.reach.shifts
    return np.array([(max(0.0, it.size - it.loading), it.capacity, it.max_stops) for it in shifts], float)


def _room_of(bounds: CheapBounds, routes: np.ndarray) -> np.ndarray:
    """Of so many routes by each vehicle."""
    return routes[routes > 0] @ _rooms(bounds)[bounds.kinds][routes > 0]


def _shortages(
    bounds: CheapBounds, names: Sequence[str], need: np.ndarray, room: np.ndarray
) -> Iterator[tuple[int, str]]:
    if (need <= room).all():
        return  # counting the slots takes a while in a large fleet
    for which in np.flatnonzero(need * (1 - 1e-12) > room + MARGIN * bounds.slots).tolist():
        amounts = need[which], need[which] - room[which]
        total, excess = (time_span(bounds, it) if which == _TIME else f"{it:,.6g}" for it in amounts)
        yield which, f"{names[which]} is {total}, which is {excess} more than fits"
