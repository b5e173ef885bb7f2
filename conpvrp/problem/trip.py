"""One route's facts, and its earliest schedule once its beginning and the leg of its break are chosen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from typing import Any

from conpvrp.problem.fleet import Shift
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.plan import Route, Stop, TimedRoute
from conpvrp.problem.traffic import Traffic


class Trip:
    """Leg k leads to stop k, and the last leg to the end of the shift."""

    def __init__(self, instance: Instance, route: Route, early_last_visit: bool = False) -> None:
        self.route, self.shift, self.traffic = (
            route,
            instance.shift(route.vehicle, route.day),
            Traffic(instance),
        )
        nodes = [instance.node_of[each] for each in route.ids]
        self.customers = [instance.customers[node - 1] for node in nodes]
        self.legs: list[float] = instance.route_legs(self.shift, nodes).tolist()
        # A visit on a closed day is a fault by itself, and is timed as if it were open.
        self.windows = [each.windows_on(route.day) or ((0.0, float("inf")),) for each in self.customers]
        self.early_last_visit = early_last_visit

    def narrowed(self, firsts: Sequence[float] = (), lasts: Sequence[float] = (), **shift: Any) -> Trip:
        """A copy whose services start from `firsts` to `lasts`, with some fields of its shift changed."""
        trip, count = copy(self), len(self.customers)
        trip.shift = self.shift._replace(**shift)
        limits = zip(
            self.windows, self.customers, firsts or [0.0] * count, lasts or [math.inf] * count, strict=True
        )
        trip.windows = [
            tuple((max(opens, first), min(closes, last + customer.service)) for opens, closes in windows)
            for windows, customer, first, last in limits
        ]
        return trip

    def timed(self, begin: float, break_leg: int | None = None) -> TimedRoute:
        """Whether or not that keeps the rules."""
        shift, stops = self.shift, []
        clock, driving, break_start = begin + shift.loading, 0.0, None
        for position, leg in enumerate(self.legs):
            arrival = self.traffic.arrival(clock, leg)
            driving += arrival - clock
            if position == break_leg and shift.break_:
                break_start, later = self.traffic.with_break(clock, leg, shift.break_)
                driving += later - shift.break_.duration - max(arrival, break_start)
                arrival = later
            if position < len(self.customers):
                stops.append(self._serve(position, arrival, begin))
                clock = stops[-1].end
        load, route = sum(customer.demand for customer in self.customers), self.route
        sums = (arrival, sum(self.legs), load, begin, break_start, driving)
        return TimedRoute(route.day, route.vehicle, route.ids, tuple(stops), *sums)

    def lateness(self, route: TimedRoute) -> float:
        """The sum of all that it overruns."""
        overruns = [
            stop.end - windows[-1][1] for stop, windows in zip(route.stops, self.windows, strict=True)
        ]
        overruns += [route.end - self.shift.closes, route.duration - self.shift.max_duration]
        return sum(each for each in [*overruns, missed_break(self.shift, route)] if each > TOLERANCE)

    def _serve(self, position: int, arrival: float, begin: float) -> Stop:
        """End at the first time that arrives soon enough at the next place, or else soonest.

        Only the last visit under `last-visit` knows a soon enough: in time for the end of the shift.
        """
        customer, windows, leg = self.customers[position], self.windows[position], self.legs[position + 1]
        if len(windows) == 1 and not self.traffic.is_step:  # the usual case leaves no choice
            start = max(arrival, windows[0][0])
            return Stop(customer.id, arrival, start, start + customer.service)
        starts = [(max(arrival, opens), closes) for opens, closes in windows]
        fitting = [it for it in starts if it[0] + customer.service <= it[1] + TOLERANCE] or starts[-1:]
        start = fitting[0][0]
        if not self.traffic.is_step:
            return Stop(customer.id, arrival, start, start + customer.service)
        ends = [
            end
            for first, closes in fitting
            for end in self.traffic.departures(first + customer.service, closes)
        ]
        is_last = self.early_last_visit and position == len(self.customers) - 1
        soon_enough = min(self.shift.closes, begin + self.shift.max_duration) if is_last else -1.0
        end = min(ends, key=lambda time: max(self.traffic.arrival(time, leg), soon_enough + TOLERANCE))
        return Stop(customer.id, arrival, start if end == ends[0] else end - customer.service, end)


def missed_break(shift: Shift, route: TimedRoute) -> float:
    """How late the break starts, or by how much a route without one fails to be spared it."""
    if (rest := shift.break_) is None:
        return 0.0
    if route.break_start is None:
        return min(rest.spared_from - route.begin, route.end - rest.latest)
    return route.break_start - rest.latest
