"""`--vehicles auto`: the smallest fleet for which a plan can be found."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from conpvrp.problem import limits
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route
from conpvrp.proof.bounds.cheap import CheapBounds
from conpvrp.proof.bounds.obstacles import fleet_obstacles, obstacles
from conpvrp.solving.methods import auto
from conpvrp.solving.tracker import Tracker

_SHARE = 0.55  # of the time limit, once there is a plan; the rest improves it
TRY = 0.15  # of the time limit, for one size of fleet


class _Fleet(NamedTuple):
    size: int
    plan: list[Route] | None
    proved: int  # the largest size that is proved too small


def shrink_fleet(tracker: Tracker, start: Sequence[Route]) -> list[Route]:
    """Give the tracker's instance the smallest fleet found, and return a plan for it."""
    search = _smallest_balanced if tracker.instance.balance else _smallest
    size, plan, proved = search(tracker, start)
    tracker.instance = tracker.instance.replace(vehicles=size)
    if plan is not None:
        tracker.note(verdict(size, proved))
    return plan or []


def _smallest_balanced(tracker: Tracker, start: Sequence[Route]) -> _Fleet:
    """A larger fleet can be harder to balance, so sizes are tried upwards from the least without the rule."""
    loose = tracker.side_run(tracker.instance.replace(balance=None), _SHARE * tracker.remaining)
    least, plan, proved = _smallest(loose, start)
    sizes = range(least, _possible_sizes(tracker.instance).stop) if plan is not None else ()
    for size in sizes:
        if size > least and not has_time_to_shrink(tracker):
            break
        trial = _trial(tracker, size, plan or [])
        if trial.value is not None:
            return _Fleet(size, list(trial.routes), proved)
    return _Fleet(least if plan is None else proved + 1, None, proved)  # no smaller size is left unproved


def _trial(tracker: Tracker, size: int, start: Sequence[Route]) -> Tracker:
    """Any plan will do."""
    seconds = TRY * tracker.settings.time_limit
    trial = tracker.side_run(tracker.instance.replace(vehicles=size), seconds, gap=1.0)
    auto(trial, start, tidy=False)
    return trial


def _smallest(tracker: Tracker, start: Sequence[Route]) -> _Fleet:
    bounds = CheapBounds(tracker.instance, objective=tracker.objective)
    sizes = _possible_sizes(tracker.instance)
    first = bisect_left(sizes, True, key=lambda size: not fleet_obstacles(bounds.with_fleet(size)))
    if first == len(sizes) or obstacles(bounds.with_fleet(sizes[first])):
        return _Fleet(sizes[-1], None, sizes[-1])  # no fleet helps, and the solve will say why
    too_few = proved = sizes[first] - 1
    size = min(sizes[-1], max(too_few + 1, likely_fleet(bounds)))
    plan: list[Route] = []
    found: int | None = None
    while True:
        trial = _trial(tracker, size, _on_fewer(tracker.instance, plan, size) if found else start)
        if trial.value is not None:
            plan = _on_fewer(tracker.instance, trial.routes, size)
            found = max([sizes[0], *(route.vehicle for route in plan)])
        else:
            too_few, proved = size, size if trial.is_settled else proved
        if found is not None and (found - 1 <= too_few or not has_time_to_shrink(tracker)):
            break
        if not tracker.remaining or too_few == sizes[-1]:
            break
        size = (
            min(sizes[-1], math.ceil(1.4 * size)) if found is None else found - max(1, (found - too_few) // 4)
        )
    return _Fleet(found or size, plan if found else None, proved)


def has_time_to_shrink(tracker: Tracker) -> bool:
    return tracker.remaining > (1 - _SHARE + TRY / 2) * tracker.settings.time_limit


def likely_fleet(bounds: CheapBounds) -> int:
    """A first guess, on the generous side."""
    instance, shift = bounds.instance, bounds.instance.shift(1, 0)
    if len(instance.fleet) > 1:
        return instance.vehicles
    used = {day for it in instance.customers for days in it.patterns for day in days}
    days = max(1, sum(not instance.shift(1, day).is_off for day in used))
    visits = np.array([min(map(len, it.patterns)) for it in instance.customers])
    sizes = _possible_sizes(instance)
    needs = [sizes[0], math.ceil(visits.sum() / days / shift.max_stops)]
    if 0 < (length := shift.size - (shift.break_.duration if shift.break_ else 0)) < math.inf:
        legs = instance.legs(max(shift.start, 0), np.arange(len(instance.places)))
        trip = min(0.6 * length, 2 * float(np.median(legs)) / bounds.top_speed)
        needs.append(
            math.ceil(1.25 * (bounds.work + bounds.travel / bounds.top_speed) / days / (length - trip))
        )
    if shift.capacity:
        needs.append(math.ceil(1.15 * visits @ instance.nodes.demand[1:] / days / shift.capacity))
    return min(max(needs), sizes[-1])


def _possible_sizes(instance: Instance) -> range:
    fixed = max(customer.vehicle or 1 for customer in instance.customers)
    most = min(len(instance.customers) + fixed, limits.MAX_VEHICLES, limits.MAX_VEHICLE_DAYS // instance.days)
    return range(fixed, most + 1)


def _on_fewer(instance: Instance, routes: Sequence[Route], size: int) -> list[Route]:
    """The busiest vehicles take the lowest numbers that are not fixed. The others' routes are dropped."""
    fixed = {customer.vehicle for customer in instance.customers if customer.vehicle}
    stops = Counter(route.vehicle for route in routes if route.vehicle not in fixed for _ in route.ids)
    free = [number for number in range(1, size + 1) if number not in fixed]
    numbers = {number: number for number in fixed} | dict(
        zip((it for it, _ in stops.most_common()), free, strict=False)
    )
    return [
        Route(route.day, numbers[route.vehicle], route.ids) for route in routes if route.vehicle in numbers
    ]


def verdict(found: int, proved: int) -> str:
    if proved >= found - 1:
        return f"Proved: the smallest fleet is {found}."
    return f"The smallest fleet found is {found}. A longer run may find fewer, but not below {proved + 1}."
