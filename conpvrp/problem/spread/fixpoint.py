"""The earliest schedule that keeps the spreads.

A start pushes the same customer's other starts to no earlier than its own less the limit, and those push
the rest of their routes. Where that leaves a route with several ways and the choice matters, each is tried.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from conpvrp.problem.spread.ways import SLACK, Course, UndecidedError, Way

_MOST_ROUNDS = 60
_STEP = SLACK / 2  # a smaller push is left out


class Draft(NamedTuple):
    """The ways that are left to each route, and by customer the time before which no visit starts."""

    ways: list[list[Way]]
    floors: dict[str, float]

    def copy(self) -> Draft:
        return Draft(list(self.ways), dict(self.floors))


class Web:
    """Routes, and the limit of each of their customers. It may be changed between calls."""

    def __init__(self, courses: Sequence[Course], limits: Mapping[str, float]) -> None:
        self.courses, self.limits = courses, dict(limits)
        self.routes_of: dict[str, set[int]] = defaultdict(set)
        for number, course in enumerate(courses):
            for each in course.ids:
                self.routes_of[each].add(number)
        self._failures = Counter[int]()
        self._branches_left = 0

    def draft(self, ways: Iterable[list[Way]] | None = None) -> Draft:
        ways = (course.first_ways() for course in self.courses) if ways is None else ways
        return Draft(list(ways), dict.fromkeys(self.limits, 0.0))

    def schedule(self, draft: Draft, branches: int) -> list[Way] | None:
        """None if there is none. The draft is left with times that no schedule undercuts."""
        self._branches_left = branches
        return self._branch(draft) if all(draft.ways) and self.settle(draft) else None

    def settle(self, draft: Draft, changed: Iterable[int] | None = None, rounds: int = _MOST_ROUNDS) -> bool:
        """Push until nothing moves, or until a route has no way left."""
        pushed: set[int] = set()
        for number in range(len(self.courses)) if changed is None else changed:
            self._push_from(number, draft, pushed)
        for _ in range(rounds):
            for number in sorted(pushed):
                pushed.remove(number)
                course, before = self.courses[number], draft.ways[number]
                if not (ways := course.raised(before, [draft.floors[each] for each in course.ids])):
                    self._failures[number] += 1
                    return False
                if ways != before:
                    draft.ways[number] = ways
                    self._push_from(number, draft, pushed)
            if not pushed:
                return True
        raise UndecidedError

    def _push_from(self, number: int, draft: Draft, pushed: set[int]) -> None:
        for each, start in zip(self.courses[number].ids, earliest_starts(draft.ways[number]), strict=True):
            if (floor := start - self.limits[each]) > draft.floors[each] + _STEP:
                draft.floors[each] = floor
                pushed |= self.routes_of[each]

    def _branch(self, draft: Draft) -> list[Way] | None:
        ranked = self._ranked(draft)
        unsettled = [number for number, ways in enumerate(ranked) if len(ways) > 1 and ways[0][0] > 0]
        if not unsettled:
            return [ways[0][1] for ways in ranked]
        number = max(unsettled, key=lambda it: (self._failures[it], ranked[it][0][0]))
        for _, way in ranked[number]:
            self._branches_left -= 1
            if self._branches_left < 0:
                raise UndecidedError
            child = draft.copy()
            child.ways[number] = [way]
            if self.settle(child, [number]) and (found := self._branch(child)):
                return found
        self._failures[number] += 1
        return None

    def _ranked(self, draft: Draft) -> list[list[tuple[float, Way]]]:
        """Each route's ways, by how far they would push others."""
        ceilings = dict.fromkeys(self.limits, math.inf)
        for course, ways in zip(self.courses, draft.ways, strict=True):
            for each, start in zip(course.ids, earliest_starts(ways), strict=True):
                if len(self.routes_of[each]) > 1 or course.ids.count(each) > 1:
                    ceilings[each] = min(ceilings[each], start + self.limits[each] + SLACK)
        ranked = []
        for course, ways in zip(self.courses, draft.ways, strict=True):
            lasts = [ceilings[each] for each in course.ids]
            pushes = [(_overshoot(way.starts, lasts) if len(ways) > 1 else 0.0, way) for way in ways]
            ranked.append(sorted(pushes, key=lambda it: (it[0], it[1].end)))
        return ranked


def earliest_starts(ways: Sequence[Way]) -> Iterable[float]:
    return ways[0].starts if len(ways) == 1 else map(min, *(way.starts for way in ways))


def _overshoot(starts: Sequence[float], lasts: Sequence[float]) -> float:
    return sum(start - last for start, last in zip(starts, lasts, strict=True) if start > last)
