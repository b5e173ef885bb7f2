"""Judges any plan against the rules. It shares no code with the methods that make plans."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.objective import Objective
from conpvrp.problem.places import Customer
from conpvrp.problem.plan import Route, TimedRoute
from conpvrp.problem.result import Result
from conpvrp.problem.timing import time_route


@dataclass(frozen=True)
class Violation:
    """One broken rule. `size` is the excess, in the unit of the rule: time, demand or a count."""

    kind: str
    cause: str
    size: float
    day: int | None = None
    vehicle: int | None = None
    customer: str | None = None

    def __str__(self) -> str:
        return self.cause if self.day is None else f"day {self.day}, vehicle {self.vehicle}: {self.cause}"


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
    early = goal is Objective.LAST_VISIT
    known = [_without_strangers(instance, route) for route in routes]
    timed = tuple(time_route(instance, route, early_last_visit=early) for route in known if route.ids)
    violations = [
        *(found for route in routes for found in _naming_violations(instance, route)),
        *_double_bookings(routes),
        *(found for route in timed for found in route_violations(instance, route)),
        *_customer_violations(instance, timed),
    ]
    return Verdict(goal, goal.of_plan(timed), timed, tuple(violations))


def route_violations(instance: Instance, route: TimedRoute) -> Iterator[Violation]:
    """The rules that a route breaks by itself, whatever its day and vehicle."""
    for stop in route.stops:
        late = stop.end - instance.customers[instance.node_of[stop.id] - 1].closes
        if late > TOLERANCE:
            yield _on(
                route, "window", f"{stop.id} ends {_shown(late)} after its window closes", late, stop.id
            )
    if instance.day_length is not None and (late := route.end - instance.day_length) > TOLERANCE:
        yield _on(route, "day-length", f"returns {_shown(late)} after the day ends", late)
    if instance.capacity is not None and (excess := route.load - instance.capacity) > TOLERANCE:
        yield _on(route, "capacity", f"carries {_shown(excess)} more than the capacity", excess)
    if (missing := instance.min_stops - len(route.stops)) > 0:
        yield _on(
            route, "min-stops", f"makes {len(route.stops)} of at least {instance.min_stops} stops", missing
        )


def _without_strangers(instance: Instance, route: Route) -> Route:
    return Route(route.day, route.vehicle, [each for each in route.ids if each in instance.node_of])


def _naming_violations(instance: Instance, route: Route) -> Iterator[Violation]:
    if not 1 <= route.day <= instance.days:
        yield _on(route, "unknown-day", f"the horizon has days 1 to {instance.days}", 1)
    if not 1 <= route.vehicle <= instance.vehicles:
        yield _on(route, "unknown-vehicle", f"the fleet has vehicles 1 to {instance.vehicles}", 1)
    for each in route.ids:
        if each not in instance.node_of:
            yield _on(route, "unknown-customer", f"{each} is not a customer", 1, each)


def _double_bookings(routes: Sequence[Route]) -> Iterator[Violation]:
    for (day, vehicle), count in Counter((route.day, route.vehicle) for route in routes).items():
        if count > 1:
            yield Violation("two-routes", f"drives {count} routes in one day", count - 1, day, vehicle)


def _customer_violations(instance: Instance, routes: Sequence[Route]) -> Iterator[Violation]:
    visits = defaultdict(list)
    for route in routes:
        for each in route.ids:
            visits[each].append(route)
    for customer in instance.customers:
        yield from _day_violations(customer, visits[customer.id])
        yield from _vehicle_violations(customer, visits[customer.id])


def _day_violations(customer: Customer, visits: Sequence[Route]) -> Iterator[Violation]:
    counts = Counter(route.day for route in visits)
    for day, count in counts.items():
        if count > 1:
            route = [route for route in visits if route.day == day][-1]
            cause = f"{customer.id} is visited {count} times that day"
            yield _on(route, "repeated-visit", cause, count - 1, customer.id)
    if tuple(sorted(counts)) in customer.patterns:
        return
    nearest = min(customer.patterns, key=lambda pattern: len(counts.keys() ^ set(pattern)))
    size = len(counts.keys() ^ set(nearest))
    if counts:
        cause = f"{customer.id} is visited on days {sorted(counts)}; its nearest pattern is {list(nearest)}"
        yield Violation("pattern", cause, size, customer=customer.id)
    else:
        yield Violation("unvisited", f"{customer.id} is never visited", size, customer=customer.id)


def _vehicle_violations(customer: Customer, visits: Sequence[Route]) -> Iterator[Violation]:
    vehicles = sorted({route.vehicle for route in visits})
    if len(vehicles) > 1:
        cause = f"{customer.id} is visited by vehicles {vehicles} instead of one"
        yield Violation("consistency", cause, len(vehicles) - 1, customer=customer.id)
    for route in visits:
        if customer.vehicle not in (None, route.vehicle):
            cause = f"{customer.id} belongs to vehicle {customer.vehicle}"
            yield _on(route, "fixed-vehicle", cause, 1, customer.id)


def _on(route: Route, kind: str, cause: str, size: float, customer: str | None = None) -> Violation:
    return Violation(kind, cause, size, route.day, route.vehicle, customer)


def _shown(size: float) -> str:
    return repr(round(size, 3)) if size >= 0.001 else f"{size:.1e}"
