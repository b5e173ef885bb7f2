"""Under free departure: begin later rather than wait on the way."""

from __future__ import annotations

import math
from contextlib import suppress

from conpvrp.problem.spread.fixpoint import Web
from conpvrp.problem.spread.ways import SLACK, Course, UndecidedError, Way

_MOST_ROUNDS = 20


def with_late_beginnings(web: Web, ways: list[Way]) -> list[Way]:
    """No route ends later, nor starts its last service later."""
    if not any(course.shift.may_begin_late for course in web.courses):
        return ways
    begins = _latest_beginnings(web, ways)
    with suppress(UndecidedError):
        draft = web.draft(
            course.ways_from(way._replace(begin=begin, starts=(0.0,) * len(way.starts)))
            for course, way, begin in zip(web.courses, ways, begins, strict=True)
        )
        delayed = web.schedule(draft, 0)
        if delayed and all(map(_is_no_later, delayed, ways)):
            return delayed
    return ways


def _is_no_later(way: Way, other: Way) -> bool:
    return way.end <= other.end + SLACK and way.starts[-1] <= other.starts[-1] + SLACK


def _latest_beginnings(web: Web, ways: list[Way]) -> list[float]:
    """Each start pulls the same customer's other starts to no later than its own plus the limit."""
    ceilings = dict.fromkeys(web.limits, math.inf)
    begins, pulled = [way.begin for way in ways], set(range(len(ways)))
    for _ in range(_MOST_ROUNDS):
        for number in sorted(pulled):
            pulled.remove(number)
            course = web.courses[number]
            begins[number], starts = _latest(course, ways[number], [ceilings[each] for each in course.ids])
            for each, start in zip(course.ids, starts, strict=True):
                if start + web.limits[each] < ceilings[each] - SLACK / 2:
                    ceilings[each] = start + web.limits[each]
                    pulled |= web.routes_of[each]
    return [way.begin for way in ways] if pulled else begins


def _latest(course: Course, way: Way, ceilings: list[float]) -> tuple[float, list[float]]:
    """The beginning and the starts."""
    starts, clock = [way.starts[-1]], way.starts[-1]
    for position in reversed(range(len(way.starts) - 1)):
        clock = min(
            _leaving(course, way, position + 1, clock) - course.services[position], ceilings[position]
        )
        fitting = [min(clock, last) for first, last in course.spans[position] if first <= clock]
        starts.append(clock := max([way.starts[position], *fitting]))
    return max(way.begin, _leaving(course, way, 0, clock) - course.shift.loading), starts[::-1]


def _leaving(course: Course, way: Way, position: int, arrival: float) -> float:
    """The last moment to set out on a leg. Its break is taken as late as can be."""
    traffic, rest = course.traffic, course.shift.break_
    reading = traffic.odometer(arrival) - course.trip.legs[position]
    if rest is None or position != way.break_leg:
        return traffic.time_at(reading)
    start = min(rest.latest, arrival - rest.duration)
    lost = traffic.odometer(start + rest.duration) - traffic.odometer(start)
    return min(start, traffic.time_at(reading - lost))
