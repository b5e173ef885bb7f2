"""Routes, with and without their times. A plan is a sequence of routes."""

from __future__ import annotations

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from conpvrp.problem.calendar import Calendar
from conpvrp.problem.limits import MAX_DAYS


@dataclass(frozen=True)
class Route:
    """The customers that one vehicle visits on one day, in order. Days and vehicles count from 1."""

    day: int
    vehicle: int
    ids: Sequence[str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "ids", tuple(map(str, self.ids)))


@dataclass(frozen=True)
class Stop:
    id: str
    arrival: float
    start: float
    end: float


@dataclass(frozen=True)
class TimedRoute(Route):
    stops: tuple[Stop, ...]
    end: float  # at the end of its last leg
    travel: float
    load: float
    begin: float = 0.0
    break_start: float | None = None
    driving: float = 0.0  # time; without speeds it equals `travel`

    @property
    def duration(self) -> float:
        return self.end - self.begin


class Visit(NamedTuple):
    id: str
    vehicle: int
    date: datetime.date


class Diary(NamedTuple):
    """A plan by date, which is what the next horizon needs of it."""

    start: datetime.date
    visits: tuple[Visit, ...]
    not_due: tuple[
        Visit, ...
    ]  # the next visits of those who have none in the plan, or one that a holiday moved
    holidays: frozenset[datetime.date] = frozenset()

    def with_idle_days_as_holidays(self, calendar: Calendar) -> Diary:
        """For a route sheet, which does not list them."""
        busy, week = {visit.date for visit in self.visits}, len(calendar.working_days)
        last = calendar.day(max(busy, default=calendar.start)) or 1
        days = range(1, last + -last % week + 1)
        return self._replace(holidays=frozenset(map(calendar.date, days)) - busy)

    @classmethod
    def of(cls, routes: Iterable[Route], calendar: Calendar | None, not_due: Iterable[Visit]) -> Diary | None:
        if calendar is None:
            return None
        dated = [(route, calendar.date(route.day)) for route in routes if 1 <= route.day <= MAX_DAYS]
        visits = tuple(Visit(each, route.vehicle, date) for route, date in dated for each in route.ids)
        return cls(calendar.start, visits, tuple(not_due), frozenset(dict(calendar.holidays)))


class StoredPlan(list[Route]):
    """The routes of a file, with what else the file says of them."""

    def __init__(self, routes: Iterable[Route], diary: Diary | None, objective: str | None = None) -> None:
        super().__init__(routes)
        self.diary, self.objective = diary, objective

    @property
    def not_due(self) -> tuple[Visit, ...]:
        return self.diary.not_due if self.diary else ()


def routes_of(stops: Iterable[tuple[int, int, int, str]]) -> list[Route]:
    """From the day, vehicle, rank and id of each stop."""
    slots = defaultdict(list)
    for day, vehicle, _, each in sorted(stops):
        slots[day, vehicle].append(each)
    return [Route(*slot, ids) for slot, ids in slots.items()]
