"""The earliest schedule of a route, for constant, `step` and `fifo` speeds."""

from __future__ import annotations

from bisect import bisect_right
from math import inf

from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.places import Customer
from conpvrp.problem.plan import Route, Stop, TimedRoute


class Traffic:
    """When a vehicle that leaves at a given time arrives."""

    def __init__(self, instance: Instance) -> None:
        self.starts = [interval.start for interval in instance.speeds] or [0.0]
        self.speeds = [interval.speed for interval in instance.speeds] or [1.0]
        self.is_step = instance.traffic == "step"

    def interval(self, time: float) -> int:
        return bisect_right(self.starts, time + TOLERANCE) - 1

    def arrival(self, departure: float, distance: float) -> float:
        interval = self.interval(departure)
        if not self.is_step:
            for change in self.starts[interval + 1 :]:
                reach = (change - departure) * self.speeds[interval]
                if reach >= distance:
                    break
                departure, distance, interval = change, distance - reach, interval + 1
        return departure + distance / self.speeds[interval]

    def departures(self, earliest: float, latest: float) -> list[float]:
        """The times worth leaving at: at once, or under `step` just as a later interval begins."""
        later = self.starts[self.interval(earliest) + 1 :] if self.is_step else []
        return [earliest, *(start for start in later if start <= latest + TOLERANCE)]


def time_route(instance: Instance, route: Route, *, early_last_visit: bool = False) -> TimedRoute:
    """Time a route of known customers, whether or not it keeps the rules.

    Each service is timed for the earliest arrival at the next place. With `early_last_visit` the
    last one is instead as early as a return within the day allows.
    """
    traffic = Traffic(instance)
    nodes = [instance.node_of[each] for each in route.ids]
    customers = [instance.customers[node - 1] for node in nodes]
    legs = instance.legs([0, *nodes], [*nodes, 0]).tolist()
    day_length = inf if instance.day_length is None else instance.day_length
    clock, stops = traffic.arrival(instance.depot.service, legs[0]), []
    for position, (customer, leg) in enumerate(zip(customers, legs[1:], strict=True), 1):
        soon_enough = day_length if early_last_visit and position == len(nodes) else -inf
        stops.append(_serve(traffic, customer, clock, leg, soon_enough))
        clock = traffic.arrival(stops[-1].end, leg)
    load = sum(customer.demand for customer in customers)
    return TimedRoute(route.day, route.vehicle, route.ids, tuple(stops), clock, sum(legs), load)


def _serve(traffic: Traffic, customer: Customer, arrival: float, next_leg: float, soon_enough: float) -> Stop:
    """Take the first departure that arrives `soon_enough`, or else the one that arrives first."""
    start = max(arrival, customer.opens)
    departures = traffic.departures(start + customer.service, customer.closes)
    end = min(departures, key=lambda time: max(traffic.arrival(time, next_leg), soon_enough + TOLERANCE))
    return Stop(customer.id, arrival, start if end == departures[0] else end - customer.service, end)
