"""The best schedule of a whole plan."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from operator import mul

from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.spread.delays import with_late_beginnings
from conpvrp.problem.spread.fixpoint import Web
from conpvrp.problem.spread.nearest import nearest_schedule, spreads_in
from conpvrp.problem.spread.program import Program, Times, duration_weight
from conpvrp.problem.spread.ways import SLACK, Course, UndecidedError, Way
from conpvrp.problem.trip import Trip

_BRANCHES = 1_000
_FEW_BRANCHES = 100
_MARGINS = (0.0, 10 * TOLERANCE)  # for the rounding in a solver's times


def steadied(
    instance: Instance, routes: Sequence[TimedRoute], objective: Objective
) -> tuple[TimedRoute, ...]:
    """From routes that are each timed at their own best. One that breaks its own rules keeps its times."""
    limits = {it.id: instance.spread_limit(it) for it in instance.customers}
    if _worst_excess(routes, limits) <= TOLERANCE:
        return tuple(routes)
    trips = {number: Trip(instance, route) for number, route in enumerate(routes)}
    sound = {number: routes[number] for number, trip in trips.items() if not trip.lateness(routes[number])}
    timed = list(routes)
    for numbers in _tied_together(sound, limits):
        own = [routes[number] for number in numbers]
        if (worst := _worst_excess(own, limits)) <= TOLERANCE:
            continue
        courses = [Course(trips[number]) for number in numbers]
        web = Web(courses, {each: limits[each] for route in own for each in route.ids})
        enough = max(objective.of_route(instance, route) for route in timed)
        ways = _Scheduler(web, objective, enough).best([route.duration for route in own])
        ways = with_late_beginnings(web, ways) if ways else nearest_schedule(courses, web.limits, worst)
        for number, course, way in zip(numbers, courses, ways or (), strict=False):
            timed[number] = course.timed(way)
    return tuple(timed)


def _worst_excess(routes: Sequence[TimedRoute], limits: Mapping[str, float]) -> float:
    return max((spread - limits[each] for each, spread in spreads_in(routes).items()), default=0.0)


def _tied_together(routes: Mapping[int, TimedRoute], limits: Mapping[str, float]) -> Iterator[list[int]]:
    routes_of: dict[str, list[int]] = defaultdict(list)
    for number, route in routes.items():
        for each in route.ids:
            routes_of[each] += [number] * (limits[each] < math.inf)
    left = set(routes)
    while left:
        left.remove((group := [min(left)])[0])
        for number in group:
            for each in routes[number].ids:
                group += sorted(joined := left.intersection(routes_of[each]))
                left -= joined
        yield sorted(group)


class _Scheduler:
    """For routes that are tied together. A min-max value need not go below `enough`."""

    def __init__(self, web: Web, objective: Objective, enough: float) -> None:
        self._web, self._objective, self._enough = web, objective, enough
        self._weights = [duration_weight(objective, course) for course in web.courses]
        self._ways: list[list[Way]] = []  # no schedule is earlier

    def best(self, durations: Sequence[float]) -> list[Way] | None:
        """`durations` are the least of each route by itself."""
        if not (ways := self._any()):
            return None
        if not self._objective.is_min_max and not any(self._weights):
            return ways
        least = list(map(self._least_value, self._web.courses, self._ways, durations))
        if self._objective.is_min_max:
            self._enough = max(self._enough, *least)
            least = [self._enough] * len(least)
        if self._value(ways) <= self._total(least) + SLACK:
            return ways
        if ideal := self._within(least):
            return ideal
        program = self._program()
        program.minimise(self._objective, self._enough)
        return min(self._from_solver(program.solve()) or ways, ways, key=self._value)

    def _any(self) -> list[Way] | None:
        try:
            draft = self._web.draft()
            self._ways = draft.ways
            return self._web.schedule(draft, _BRANCHES)
        except UndecidedError:
            self._ways = self._ways or [course.drafts() for course in self._web.courses]
            return self._from_solver(self._program().solve())

    def _program(self) -> Program:
        return Program(self._web.courses, self._web.limits, self._ways)

    def _least_value(self, course: Course, ways: Sequence[Way], duration: float) -> float:
        if course.shift.may_begin_late and self._objective is not Objective.LAST_VISIT:
            return duration
        return min(map(self._route_value, ways))

    def _route_value(self, way: Way) -> float:
        return way.starts[-1] if self._objective is Objective.LAST_VISIT else way.end - way.begin

    def _total(self, values: Sequence[float]) -> float:
        return max(values) if self._objective.is_min_max else sum(map(mul, self._weights, values))

    def _value(self, ways: Sequence[Way]) -> float:
        return self._total(list(map(self._route_value, ways)))

    def _within(self, values: Sequence[float]) -> list[Way] | None:
        """A schedule in which no route is worth more, if one is found at once."""
        trips = []
        for course, value in zip(self._web.courses, values, strict=True):
            if self._objective is Objective.LAST_VISIT:
                trips.append(course.trip.narrowed(lasts=[value] * len(course.ids)))
            else:
                trips.append(course.trip.narrowed(max_duration=min(value, course.shift.max_duration)))
        return self._schedule_of(trips)

    def _from_solver(self, routes: Sequence[Times] | None) -> list[Way] | None:
        """Its times are right only within its tolerance, so they are found anew close to them."""
        for margin in _MARGINS if routes else ():
            trips = [
                _around(course, times, margin)
                for course, times in zip(self._web.courses, routes or (), strict=True)
            ]
            if near := self._schedule_of(trips):
                return self._without_needless_waiting(near)
        return None

    def _without_needless_waiting(self, ways: list[Way]) -> list[Way]:
        trips = [
            course.trip.narrowed(lasts=way.starts, opens=way.begin, closes=way.end)
            for course, way in zip(self._web.courses, ways, strict=True)
        ]
        return self._schedule_of(trips) or ways

    def _schedule_of(self, trips: Sequence[Trip]) -> list[Way] | None:
        web = Web(list(map(Course, trips)), self._web.limits)
        with suppress(UndecidedError):
            return web.schedule(web.draft(), _FEW_BRANCHES)
        return None


def _around(course: Course, times: Times, margin: float) -> Trip:
    shift = course.shift
    return course.trip.narrowed(
        [start - margin for start in times.starts],
        [start + margin for start in times.starts],
        opens=max(shift.opens, times.begin - margin) if shift.may_begin_late else shift.opens,
        closes=min(shift.closes, times.end + margin),
    )
