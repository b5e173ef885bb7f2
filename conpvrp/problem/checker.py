"""Judges any plan against the rules. It shares no code with the methods that make plans."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from conpvrp.problem.balance import Workloads
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import NO_ROAD, TOLERANCE
from conpvrp.problem.objective import Objective
from conpvrp.problem.places import Customer
from conpvrp.problem.plan import Route, TimedRoute
from conpvrp.problem.result import Result
from conpvrp.problem.spread.nearest import spreads_in
from conpvrp.problem.spread.schedules import steadied
from conpvrp.problem.timing import time_route
from conpvrp.problem.trip import Trip, missed_break
from conpvrp.problem.wording import Wording, wording


@dataclass(frozen=True)
class Violation:
    """One broken rule. `size` is the excess, in the unit of the rule: time, demand or a count."""

    kind: str
    cause: str
    size: float
    day: int | None = None
    vehicle: int | None = None
    customer: str | None = None
    where: str = field(default="", compare=False, repr=False)  # the day and the vehicle, in words

    def __str__(self) -> str:
        if self.day is None:
            return self.cause
        return f"{self.where or f'day {self.day}, vehicle {self.vehicle}'}: {self.cause}"


@dataclass(frozen=True)
class Verdict:
    """What `check` found. `value` and `routes` are given for a plan that breaks rules too."""

    objective: Objective
    value: float
    routes: tuple[TimedRoute, ...]
    violations: tuple[Violation, ...]

    @property
    def ok(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok


def check(instance: Instance, plan: Result | Iterable[Route], objective: str | None = None) -> Verdict:
    """Time a plan, value it and list each rule that it breaks.

    The objective defaults to that of a `Result`, and otherwise to `total-travel`.
    """
    if isinstance(plan, Result):
        objective, plan = objective or plan.objective, plan.routes
    goal = Objective.named(objective or Objective.TOTAL_TRAVEL)
    routes = sorted((route for route in plan if route.ids), key=lambda route: (route.day, route.vehicle))
    known = [_without_strangers(instance, route) for route in routes]
    timed = time_routes(instance, [route for route in known if route.ids], goal)
    say = wording(instance)
    violations = [
        *(found for route in routes for found in _naming_violations(say, route)),
        *_double_bookings(say, routes),
        *(found for route in timed for found in route_violations(instance, route)),
        *_customer_violations(say, timed, goal),
        *spread_violations(say, timed),
        *balance_violations(say, timed),
    ]
    return Verdict(goal, goal.of_plan(instance, timed), timed, tuple(violations))


def time_routes(instance: Instance, routes: Iterable[Route], goal: Objective) -> tuple[TimedRoute, ...]:
    """Their best schedule together."""
    timed = tuple(time_route(instance, it, early_last_visit=goal is Objective.LAST_VISIT) for it in routes)
    return steadied(instance, timed, goal) if "max_spread" in instance.further_rules else timed


def route_violations(instance: Instance, route: TimedRoute) -> Iterator[Violation]:
    """The rules that a route breaks by itself."""
    say, shift, stops = wording(instance), instance.shift(route.vehicle, route.day), len(route.stops)
    yield from _time_violations(say, route)
    if shift.is_off:
        yield _on(say, route, "day-off", "drives on a day off", 1)
    if (excess := route.load - shift.capacity) > TOLERANCE:
        yield _on(say, route, "capacity", f"carries {_shown(excess)} more than the capacity", excess)
    if stops < shift.min_stops:
        cause = f"makes {stops} of at least {shift.min_stops} stops"
        yield _on(say, route, "min-stops", cause, shift.min_stops - stops)
    if stops > shift.max_stops:
        cause = f"makes {stops} stops, and may make {shift.max_stops}"
        yield _on(say, route, "max-stops", cause, stops - shift.max_stops)
    for each in route.ids:
        needs = instance.customers[instance.node_of[each] - 1].needs
        if needs and (lacking := sorted(set(needs) - shift.skills)):
            cause = f"{say.customer(each)} needs {', '.join(lacking)}, which the vehicle lacks"
            yield _on(say, route, "skills", cause, len(lacking), each)


def no_road_length(instance: Instance) -> float:
    """A leg this long has no road. Under `speeds` legs may be metres, so it must also take all day."""
    if instance.calendar is None:
        return float("inf")
    return max([NO_ROAD, *(24 * 60 * interval.speed for interval in instance.speeds)])


def _time_violations(say: Wording, route: TimedRoute) -> Iterator[Violation]:
    """Times mean nothing after a leg without a road, so they are judged only up to it."""
    instance, gaps = say.instance, _legs_without_road(say.instance, route)
    for stop in route.stops[: min(gaps, default=None)]:
        windows = instance.customers[instance.node_of[stop.id] - 1].windows_on(route.day)
        if not windows:
            yield _on(say, route, "closed", f"{say.customer(stop.id)} is closed that day", 1, stop.id)
        elif (late := stop.end - (closes := windows[-1][1])) > TOLERANCE:
            cause = f"ends {say.span(late, _shown(late))} after its window closes{say.at(closes)}"
            yield _on(say, route, "window", f"{say.customer(stop.id)} {cause}", late, stop.id)
    for position, (origin, destination) in gaps.items():
        cause = f"there is no road from {say.place(origin)} to {say.place(destination)}"
        yield _on(say, route, "no-road", cause, 1, route.ids[min(position, len(route.ids) - 1)])
    if not gaps:
        yield from _shift_violations(say, route)


def _shift_violations(say: Wording, route: TimedRoute) -> Iterator[Violation]:
    shift = say.instance.shift(route.vehicle, route.day)
    if (late := route.end - shift.closes) > TOLERANCE:
        cause = f"returns {say.span(late, _shown(late))} after the day ends{say.at(shift.closes)}"
        yield _on(say, route, "day-length", cause, late)
    if (excess := route.duration - shift.max_duration) > TOLERANCE:
        cause = f"lasts {say.span(excess, _shown(excess))} more than its {say.span(shift.max_duration)}"
        yield _on(say, route, "max-duration", cause, excess)
    if shift.break_ and (late := missed_break(shift, route)) > TOLERANCE:
        window = " and ".join(map(say.moment, shift.break_.window))
        yield _on(say, route, "break", f"has no time for its break between {window}", late)


def _legs_without_road(instance: Instance, route: TimedRoute) -> dict[int, tuple[int, int]]:
    """Their two nodes, by their position in the route."""
    if route.travel < (length := no_road_length(instance)):
        return {}
    shift, nodes = instance.shift(route.vehicle, route.day), [instance.node_of[each] for each in route.ids]
    ends, legs = pairwise([shift.start, *nodes, shift.end]), instance.route_legs(shift, nodes)
    return {position: leg for position, leg in enumerate(ends) if legs[position] >= length}


def _without_strangers(instance: Instance, route: Route) -> Route:
    return Route(route.day, route.vehicle, [each for each in route.ids if each in instance.node_of])


def _naming_violations(say: Wording, route: Route) -> Iterator[Violation]:
    instance = say.instance
    if not 1 <= route.day <= instance.days:
        yield _on(say, route, "unknown-day", f"the horizon has {say.horizon()}", 1)
    if not 1 <= route.vehicle <= instance.vehicles:
        yield _on(say, route, "unknown-vehicle", f"the fleet has vehicles 1 to {instance.vehicles}", 1)
    for each in route.ids:
        if each not in instance.node_of:
            yield _on(say, route, "unknown-customer", f"{each} is not a customer", 1, each)


def _double_bookings(say: Wording, routes: Sequence[Route]) -> Iterator[Violation]:
    for slot, count in Counter((route.day, route.vehicle) for route in routes).items():
        if count > 1:
            yield _on(say, Route(*slot, ()), "two-routes", f"drives {count} routes in one day", count - 1)


def _customer_violations(say: Wording, routes: Sequence[Route], goal: Objective) -> Iterator[Violation]:
    visits = defaultdict(list)
    for route in routes:
        for each in route.ids:
            visits[each].append(route)
    for customer in say.instance.customers:
        if visits[customer.id] or not goal.may_skip(customer):
            yield from _day_violations(say, customer, visits[customer.id])
        yield from _vehicle_violations(say, customer, visits[customer.id])


def _day_violations(say: Wording, customer: Customer, visits: Sequence[Route]) -> Iterator[Violation]:
    if tuple(sorted([route.day for route in visits])) in customer.patterns:
        return
    counts = Counter(route.day for route in visits)
    for day, count in counts.items():
        if count > 1:
            route = [route for route in visits if route.day == day][-1]
            cause = f"{say.customer(customer.id)} is visited {count} times that day"
            yield _on(say, route, "repeated-visit", cause, count - 1, customer.id)
    if tuple(sorted(counts)) in customer.patterns:
        return
    nearest = min(customer.patterns, key=lambda pattern: len(counts.keys() ^ set(pattern)))
    name, size = say.customer(customer.id), len(counts.keys() ^ set(nearest))
    if counts:
        yield Violation(
            "pattern", f"{name} {_off_pattern(say, set(counts), set(nearest))}", size, customer=customer.id
        )
    else:
        yield Violation("unvisited", f"{name} is never visited", size, customer=customer.id)


def _off_pattern(say: Wording, days: set[int], nearest: set[int]) -> str:
    """Dates are long, so those that the two share are left out."""
    if not (say.instance.calendar and days & nearest):
        visited, pattern = say.days(sorted(days), "days"), say.days(sorted(nearest))
        return f"is visited on {visited}; its nearest pattern is {pattern}"
    sides = {"is visited": days - nearest, "is not visited": nearest - days}
    told = " and ".join(f"{verb} on {say.days(sorted(it))}" for verb, it in sides.items() if it)
    return f"{told}, unlike its nearest pattern"


def _vehicle_violations(say: Wording, customer: Customer, visits: Sequence[Route]) -> Iterator[Violation]:
    vehicles = sorted({route.vehicle for route in visits})
    if len(vehicles) > 1:
        cause = f"{say.customer(customer.id)} is visited by {say.vehicles(vehicles)} instead of one"
        yield Violation("consistency", cause, len(vehicles) - 1, customer=customer.id)
    for route in visits:
        if customer.vehicle is not None and customer.vehicle != route.vehicle:
            cause = f"{say.customer(customer.id)} belongs to {say.vehicle(customer.vehicle)}"
            yield _on(say, route, "fixed-vehicle", cause, 1, customer.id)


def spread_violations(say: Wording, routes: Sequence[TimedRoute]) -> Iterator[Violation]:
    """The times of a route that overruns mean little, so they are not judged."""
    if "max_spread" not in (instance := say.instance).further_rules:
        return
    found = spreads_in(route for route in routes if not Trip(instance, route).lateness(route))
    for customer in instance.customers:
        limit = instance.spread_limit(customer)
        if (excess := found.get(customer.id, 0.0) - limit) > TOLERANCE:
            cause = (
                f"the visits to {say.customer(customer.id)} start up to {say.span(limit + excess)} apart,"
                f" {say.span(excess, _shown(excess))} more than the {say.span(limit)} allowed"
            )
            yield Violation("spread", cause, excess, customer=customer.id)


def balance_violations(say: Wording, routes: Sequence[TimedRoute]) -> Iterator[Violation]:
    if (balance := say.instance.balance) is None:
        return
    loads = Workloads.of(say.instance, routes)
    if balance.vehicles is not None:
        for vehicle, deviation in enumerate(loads.vehicle_deviations.tolist(), 1):
            if (excess := abs(deviation) - balance.vehicles) > TOLERANCE:
                cause = f"{say.vehicle(vehicle)} {_lopsided(deviation, balance.vehicles)}"
                yield Violation("balance", cause, excess, vehicle=vehicle)
    if balance.days is not None:
        for day, deviations in enumerate(loads.shift_deviations.T.tolist(), 1):
            for vehicle, deviation in enumerate(deviations, 1):
                if (excess := abs(deviation) - balance.days) > TOLERANCE:
                    cause = _lopsided(deviation, balance.days)
                    yield _on(say, Route(day, vehicle, ()), "balance-days", cause, excess)


def _lopsided(deviation: float, limit: float) -> str:
    """With as many decimals as it takes to show the excess."""
    side, excess = "above" if deviation > 0 else "below", abs(deviation) - limit
    decimals = max(0, math.ceil(-math.log10(100 * excess)))
    return f"works {abs(deviation):.{decimals}%} {side} a fair share, and {100 * limit:g}% is allowed"


def _on(
    say: Wording, route: Route, kind: str, cause: str, size: float, customer: str | None = None
) -> Violation:
    return Violation(
        kind, cause, size, route.day, route.vehicle, customer, say.route(route.day, route.vehicle)
    )


def _shown(size: float) -> str:
    return repr(round(size, 3)) if size >= 0.001 else f"{size:.1e}"
