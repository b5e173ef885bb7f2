"""Takes visits off holidays: each moves to a nearby working day of the solver's choice, or is dropped."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from conpvrp.problem.calendar import Calendar
from conpvrp.problem.errors import InputError
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import MAX_PATTERNS
from conpvrp.problem.places import Customer, UsualPattern

Days = tuple[int, ...]
FURTHEST_MOVE = 6  # calendar days
_NEAR = 3  # calendar days, which reach across a weekend
_MOST_STAND_INS = 8  # of one pattern


class Weekdays(NamedTuple):
    """A visit moves to an `allowed` weekday if it can, and never to a `closed` one. Monday is 0."""

    allowed: frozenset[int]
    closed: frozenset[int] = frozenset()


def with_holidays(
    instance: Instance,
    dates: Mapping[datetime.date, str] | Iterable[datetime.date],
    drop: bool = False,
    weekdays: Mapping[str, Weekdays] | None = None,
) -> Instance:
    """`dates` may map to names. Unless `weekdays` has its id, a customer allows those of its patterns.

    A customer who is left without any visit is taken out.
    """
    if (calendar := instance.calendar) is None:
        raise InputError("holidays: the instance has no calendar, so its days have no dates")
    names = dates if isinstance(dates, Mapping) else dict.fromkeys(dates, "")
    inside = {date: name for date, name in names.items() if 1 <= (calendar.day(date) or 0) <= instance.days}
    if not inside:
        return instance
    calendar = calendar.replace(holidays=sorted((dict(calendar.holidays) | inside).items()))
    mover = _Mover(instance, calendar, drop)
    customers = [mover.moved(it, (weekdays or {}).get(it.id)) for it in instance.customers]
    if not any(customers):
        raise InputError("holidays: no visit is left outside them")
    return instance.with_only([it for it in customers if it]).replace(calendar=calendar)


class _Mover:
    def __init__(self, instance: Instance, calendar: Calendar, drop: bool) -> None:
        self._instance = instance
        self._dates = {day: calendar.date(day) for day in range(1, instance.days + 1)}
        self._off, self._drop = calendar.holiday_days, drop
        self._usual = lru_cache(None)(self._usual_patterns)  # most customers share their patterns

    def moved(self, customer: Customer, weekdays: Weekdays | None) -> Customer | None:
        patterns = customer.usual_days
        if all(self._off.isdisjoint(days) for days in patterns):
            return customer
        if self._drop and all(self._off.issuperset(days) for days in patterns):
            return None
        weekdays = weekdays or Weekdays(
            frozenset(self._dates[it].weekday() for days in patterns for it in days)
        )
        free = tuple(
            day
            for day, date in self._dates.items()
            if day not in self._off and date.weekday() not in weekdays.closed and _is_open(customer, day)
        )
        usual = self._usual(patterns, free, weekdays.allowed, self._rotas(customer))
        kept = [days for each in usual for days in each.instead]
        return customer.replace(patterns=kept, usual_patterns=usual) if kept else None

    def _rotas(self, customer: Customer) -> frozenset[Days]:
        """The days off of each kind of vehicle that may serve it."""
        instance = self._instance
        kinds = (
            instance.vehicle_types[customer.vehicle - 1 : customer.vehicle]
            if customer.vehicle
            else instance.fleet
        )
        return frozenset(it.days_off for it in kinds if set(customer.needs) <= set(it.skills))

    def _staffed(self, days: Days, free: Days, rotas: frozenset[Days]) -> Days:
        """The free days of the vehicles that can make the pattern's other visits."""
        able = [off for off in rotas if self._off.issuperset(set(off) & set(days))]
        return tuple(day for day in free if not able or any(day not in off for off in able))

    def _usual_patterns(
        self, patterns: tuple[Days, ...], free: Days, allowed: frozenset[int], rotas: frozenset[Days]
    ) -> list[UsualPattern]:
        most = min(_MOST_STAND_INS, MAX_PATTERNS // len(patterns))
        found = {
            days: self._stand_ins(days, self._staffed(days, free, rotas), allowed, most) for days in patterns
        }
        if not self._drop:  # a pattern must not be the cheaper for a visit that has nowhere to go
            least = min(len(days) - len(it) for days in patterns for it in found[days])
            found = {days: [it for it in found[days] if len(days) - len(it) == least] for days in patterns}
        return [UsualPattern(days=days, instead=[it for it in found[days] if it]) for days in patterns]

    def _stand_ins(self, days: Days, free: Days, allowed: frozenset[int], most: int) -> list[Days]:
        found = [tuple(day for day in days if day not in self._off)]
        if self._drop and found[0]:  # a customer's only visit is moved all the same
            return found
        for holiday in sorted(self._off.intersection(days)):
            wider: list[Days] = []
            for others in found:
                moves = self._moves(holiday, others, free, allowed)
                wider += [tuple(sorted((*others, day))) for day in moves] or [others]
            wider = list(dict.fromkeys(wider))
            count = min(most, len(wider))
            found = [wider[index * len(wider) // count] for index in range(count)]
        return found

    def _moves(self, holiday: int, others: Days, free: Days, allowed: frozenset[int]) -> list[int]:
        """The days that suit best, nearest first."""

        def apart(day: int, other: int = holiday) -> int:
            return abs(self._dates[day] - self._dates[other]).days

        def flaws(day: int) -> tuple[bool, int, bool]:
            distance = _NEAR if abs(day - holiday) <= 2 and apart(day) <= _NEAR else apart(day) + 1
            is_crowded = any(apart(day, other) == 1 for other in others)
            return self._dates[day].weekday() not in allowed, distance, is_crowded

        options = {day: flaws(day) for day in free if day not in others and apart(day) <= FURTHEST_MOVE}
        best = min(options.values(), default=None)
        return sorted((day for day in options if options[day] == best), key=apart)


def _is_open(customer: Customer, day: int) -> bool:
    return any(closes - opens >= customer.service for opens, closes in customer.windows_on(day))
