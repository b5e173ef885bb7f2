"""Where no schedule keeps the spreads: one that keeps the other rules and comes near."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.spread.fixpoint import Draft, Web
from conpvrp.problem.spread.ways import SLACK, Course, UndecidedError, Way

_BRANCHES = 40
_ROUNDS = 6


def spreads(visits: Iterable[tuple[str, float]]) -> dict[str, float]:
    """By customer, from the id and the start of each visit."""
    starts = defaultdict(list)
    for each, start in visits:
        starts[each].append(start)
    return {each: max(times) - min(times) for each, times in starts.items()}


def spreads_in(routes: Iterable[TimedRoute]) -> dict[str, float]:
    return spreads((stop.id, stop.start) for route in routes for stop in route.stops)


def nearest_schedule(
    courses: Sequence[Course], limits: Mapping[str, float], worst: float
) -> list[Way] | None:
    """All limits are widened alike until a schedule exists, and then put back one by one where they can be.

    None if that does not beat the excess `worst`.
    """
    web = Web(courses, limits)
    with suppress(UndecidedError):
        if ways := _with_least_widening(web, limits, worst):
            return _with_limits_put_back(web, limits, ways)
    return None


def _with_least_widening(web: Web, limits: Mapping[str, float], worst: float) -> list[Way] | None:
    """The web is left with the limits that were met."""
    draft, found, met = web.draft(), None, web.limits

    def is_enough(widening: float) -> bool:
        nonlocal draft, found, met
        web.limits, narrower = {each: it + widening for each, it in limits.items()}, draft.copy()
        with suppress(UndecidedError):
            if ways := web.schedule(narrower, _BRANCHES):
                draft, found, met = narrower, ways, web.limits
                return True
        return False

    bisect_left(_round_numbers(worst), True, key=is_enough)
    web.limits = met
    return found


def _round_numbers(most: float) -> list[float]:
    """Those of two digits, from about a thousandth of `most` to just past it."""
    top = math.floor(math.log10(most))
    numbers = [digits * 10.0**power for power in range(top - 3, top + 1) for digits in range(10, 100)]
    return numbers[: bisect_left(numbers, most) + 1]


def _with_limits_put_back(web: Web, limits: Mapping[str, float], ways: list[Way]) -> list[Way]:
    draft = web.draft([way] for way in ways)
    if not web.settle(draft):
        return ways
    visits = (
        visit
        for course, way in zip(web.courses, ways, strict=True)
        for visit in zip(course.ids, way.starts, strict=True)
    )
    found = spreads(visits)
    for each in sorted(limits, key=lambda it: found[it] - limits[it]):
        if len(web.routes_of[each]) > 1 and web.limits[each] > limits[each] + SLACK:
            draft = _tightened(web, draft, each, limits[each])
    return [way for (way,) in draft.ways]


def _tightened(web: Web, draft: Draft, customer: str, limit: float) -> Draft:
    wide, tighter = web.limits[customer], draft.copy()
    web.limits[customer] = limit
    with suppress(UndecidedError):
        if web.settle(tighter, web.routes_of[customer], _ROUNDS) and all(len(it) == 1 for it in tighter.ways):
            return tighter
    web.limits[customer] = wide
    return draft
