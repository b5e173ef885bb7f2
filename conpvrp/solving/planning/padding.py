"""Says so when routes are longer than they need be, only to keep the balance."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from conpvrp.problem.balance import Balance, Workloads
from conpvrp.problem.checker import route_violations
from conpvrp.problem.evenness import service_starts
from conpvrp.problem.fleet import limit
from conpvrp.problem.geometry import Floats
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.plan import Route, TimedRoute
from conpvrp.problem.timing import time_route
from conpvrp.problem.trip import Trip
from conpvrp.problem.wording import wording
from conpvrp.solving.planning.shortcuts import leg_table, shorter_orders, timely_orders

PADDED = "To keep the balance"
_CLEAR_SHARE = 0.02  # of a route's travel
_LEAST_STEP = 0.002  # likewise, for one move
_MOST_TIMED = 5  # orders, for one move
_MOST_STOPS = 500
_SECONDS = 0.4


class Detour(NamedTuple):
    route: TimedRoute
    shorter: TimedRoute

    @property
    def extra(self) -> float:
        return self.route.driving - self.shorter.driving


def padding_notes(instance: Instance, routes: Sequence[TimedRoute]) -> list[str]:
    detours = padded_routes(instance, routes) if instance.balance else []
    return [_padding_note(instance, detours)] if detours else []


def padded_routes(instance: Instance, routes: Sequence[TimedRoute]) -> list[Detour]:
    """Routes that could be clearly shorter but for the balance. Those with least work are tried first."""
    loads, deadline = Workloads.of(instance, routes), time.monotonic() + _SECONDS
    shortener, room, detours = _Shortener(instance, routes, deadline), _room(instance, loads), []
    for route in sorted(routes, key=lambda it: room[it.vehicle - 1, it.day - 1]):
        detour = Detour(route, shortener.shortest(route))
        if detour.extra > max(_CLEAR_SHARE * route.driving, _rounding(instance)):
            shortener.keep(detour.shorter)
            detours.append(detour)
    padded = []
    for detour in sorted(detours, key=lambda it: it.extra):  # what fits the balance is mere slack
        work = loads.work.copy()
        work[detour.route.vehicle - 1, detour.route.day - 1] -= detour.extra
        if _is_balanced(instance, loads._replace(work=work)):
            loads = loads._replace(work=work)
        else:
            padded.append(detour)
    return _still_padded(instance, loads, padded)


def _still_padded(instance: Instance, loads: Workloads, detours: list[Detour]) -> list[Detour]:
    """Routes that cannot be shortened one by one may yet be shortened all at once."""
    work = loads.work.copy()
    for detour in detours:
        work[detour.route.vehicle - 1, detour.route.day - 1] -= detour.extra
    return [] if _is_balanced(instance, loads._replace(work=work)) else detours


def _limits(instance: Instance) -> tuple[float, float]:
    balance = instance.balance or Balance()
    return limit(balance.vehicles), limit(balance.days)


def _room(instance: Instance, loads: Workloads) -> Floats:
    """By vehicle and day, the share by which work may fall."""
    vehicles, days = _limits(instance)
    return np.minimum(loads.vehicle_deviations[:, None] + vehicles, loads.shift_deviations + days)


def _is_balanced(instance: Instance, loads: Workloads) -> bool:
    deviations = loads.vehicle_deviations, loads.shift_deviations
    return all(abs(it).max() <= most + 1e-9 for it, most in zip(deviations, _limits(instance), strict=True))


def _rounding(instance: Instance) -> float:
    """Outputs give whole minutes."""
    return 1.0 if instance.calendar else TOLERANCE


def _padding_note(instance: Instance, detours: Sequence[Detour]) -> str:
    say, worst = wording(instance), max(detours, key=lambda it: it.extra)
    where = f"{say.route(worst.route.day, worst.route.vehicle)}, by {say.span(worst.extra)}"
    if len(detours) == 1:
        return f"{PADDED}, 1 route is longer than it need be: {where} of driving."
    return (
        f"{PADDED}, {len(detours):,} routes are longer than they need be, by"
        f" {say.span(sum(it.extra for it in detours))} of driving in all. The worst is {where}."
    )


class _Shortener:
    """A customer's other visits keep their times, so its spread becomes a window."""

    def __init__(self, instance: Instance, routes: Sequence[TimedRoute], deadline: float) -> None:
        self._instance, self._starts, self._deadline = instance, service_starts(routes), deadline

    def shortest(self, route: TimedRoute) -> TimedRoute:
        while 1 < len(route.ids) <= _MOST_STOPS and time.monotonic() < self._deadline:
            if (shorter := self._after_a_move(route)) is None:
                break
            route = shorter
        return route

    def keep(self, route: TimedRoute) -> None:
        for stop in route.stops:
            self._starts[stop.id][route.day] = stop.start

    def _after_a_move(self, route: TimedRoute) -> TimedRoute | None:
        legs = leg_table(self._instance, route)
        if not len(orders := shorter_orders(legs, _LEAST_STEP * route.travel + TOLERANCE)):
            return None
        trip, top_speed = self._trip(route), max((it.speed for it in self._instance.speeds), default=1.0)
        services = [customer.service for customer in trip.customers]
        stops = [
            (hours[0][0], hours[-1][1] - it, it) for hours, it in zip(trip.windows, services, strict=True)
        ]
        leaves = trip.shift.opens + trip.shift.loading
        for order in timely_orders(orders, legs / top_speed, np.array(stops), leaves, _MOST_TIMED):
            reordered = Route(route.day, route.vehicle, [route.ids[it - 1] for it in order])
            if timed := self._timed(reordered, route.begin):
                return timed
        return None

    def _trip(self, route: Route) -> Trip:
        trip, firsts, lasts = Trip(self._instance, route), [], []
        for customer in trip.customers:
            others = [start for day, start in self._starts[customer.id].items() if day != route.day]
            most = self._instance.spread_limit(customer)
            firsts.append(max(others) - most if others else 0.0)
            lasts.append(min(others, default=math.inf) + most)
        return trip.narrowed(firsts, lasts)

    def _timed(self, route: Route, old_begin: float) -> TimedRoute | None:
        """A schedule that keeps every rule, if one begins as the old one did or as suits the new order."""
        trip = self._trip(route)
        break_legs = [None, *range(len(trip.legs))] if trip.shift.break_ else [None]
        for begin in dict.fromkeys([old_begin, time_route(self._instance, route).begin]):
            for timed in (trip.timed(begin, leg) for leg in break_legs):
                if not trip.lateness(timed) and not any(route_violations(self._instance, timed)):
                    return timed
        return None
