"""Carries an earlier plan into a new horizon: each customer's cycle goes on by calendar date."""

from __future__ import annotations

import datetime
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import mode

from conpvrp.problem.calendar import Calendar
from conpvrp.problem.cycles import Days, cycle_of, may_rest
from conpvrp.problem.errors import InputError
from conpvrp.problem.holidays import FURTHEST_MOVE
from conpvrp.problem.instance import Instance
from conpvrp.problem.places import Customer
from conpvrp.problem.plan import Diary, Route, StoredPlan, Visit, routes_of
from conpvrp.problem.renumbering import in_fleet_of
from conpvrp.problem.result import Result

Dates = set[datetime.date]


@dataclass(frozen=True)
class Sequel:
    """What a horizon looks like if nobody moves. The routes may hold days and ids that the instance lacks."""

    routes: list[Route]
    not_due: tuple[Visit, ...] = ()  # the next visits of those who have none in this horizon
    is_dated: bool = True
    after_holiday: tuple[Visit, ...] = ()  # the next visits of those whose rhythm a holiday would hide

    @property
    def resting(self) -> set[str]:
        return {visit.id for visit in self.not_due}


def sequel_of(previous: Result | Iterable[Route], instance: Instance) -> Sequel:
    """Where either side has no dates, the days keep their numbers."""
    if isinstance(previous, Result):
        previous = in_fleet_of(instance, previous)
    routes = list(previous)
    if not all(isinstance(route, Route) for route in routes):
        raise TypeError("previous takes a Result or routes; open a file with conpvrp.read_plan")
    if isinstance(previous, StoredPlan) and previous.diary and instance.calendar:
        return _Continuation(previous.diary, instance, instance.calendar).sequel()
    return Sequel(routes, is_dated=False)


def only_due(instance: Instance, sequel: Sequel) -> Instance:
    if not (resting := sequel.resting):
        return instance
    if not (due := [customer for customer in instance.customers if customer.id not in resting]):
        first = min(visit.date for visit in sequel.not_due)
        raise InputError(f"--previous: no customer is due before {first}; start later, or plan more weeks")
    return instance.with_only(due)


class _Continuation:
    def __init__(self, diary: Diary, instance: Instance, calendar: Calendar) -> None:
        self._diary, self._instance, self._calendar = diary, instance, calendar
        self._old_end = max((visit.date for visit in diary.visits), default=diary.start)
        self._old_last = max([self._old_end, *diary.holidays])
        self._holidays = instance.holidays
        self._end = calendar.date(instance.days + 1) - datetime.timedelta(1)

    def sequel(self) -> Sequel:
        visits: dict[str, list[tuple[int, Visit]]] = defaultdict(list)
        for order, visit in enumerate((*self._diary.visits, *self._diary.not_due)):
            visits[visit.id].append((order, visit))
        stops, not_due, after_holiday = [], [], []
        noted = defaultdict(set)
        for visit in self._diary.not_due:
            noted[visit.id].add(visit.date)
        for each, seen in visits.items():
            node = self._instance.node_of.get(each)
            customer = self._instance.customers[node - 1] if node else None
            dates = {visit.date for _, visit in seen}
            vehicle = mode(visit.vehicle for _, visit in seen)
            if customer and noted[each] and noted[each] != dates:
                dates = self._around(customer, noted[each])
            elif customer:
                dates = self._without_holidays(customer, dates)
            if customer and (next_dates := self._after_a_rest(customer, dates)):
                not_due += [Visit(each, vehicle, date) for date in sorted(next_dates)]
                continue
            orders = {visit.date.weekday(): order for order, visit in seen}
            days = self._days(customer, dates)
            if customer and self._holidays.issuperset(days):
                after_holiday += [Visit(each, vehicle, date) for date in sorted(self._next(customer, dates))]
            for day in days:
                order = orders.get(self._calendar.weekdays[(day - 1) % len(self._calendar.weekdays)], 0)
                stops.append((day, vehicle, order, each))
        return Sequel(routes_of(stops), tuple(not_due), after_holiday=tuple(after_holiday))

    def _without_holidays(self, customer: Customer, dates: Dates) -> Dates:
        """The dates on which it would have been visited, had there been no holiday."""
        diary, calendar = self._diary, self._calendar
        if not diary.holidays:
            return dates
        if (
            diary.start == calendar.start
            and tuple(sorted(calendar.day(it) or 0 for it in dates)) in customer.patterns
        ):
            return dates  # the same weeks again, so what was moved stays where it is
        rhythms = [self._around(customer, set(map(calendar.date, days))) for days in customer.usual_days]
        if dates in rhythms:
            return dates
        fitting = [usual for usual in rhythms if usual & dates and _differs_by(diary.holidays, usual, dates)]
        return min(
            fitting, key=lambda usual: (abs(len(usual) - len(dates)), len(usual ^ dates)), default=dates
        )

    def _around(self, customer: Customer, dates: Dates) -> Dates:
        """Those of the earlier plan's weeks that are in step with these."""
        return _recurring(dates, 7 * cycle_of(self._instance, customer), self._diary.start, self._old_last)

    def _next(self, customer: Customer, dates: Dates) -> Dates:
        period = 7 * cycle_of(self._instance, customer)
        return _recurring(
            dates, period, self._end + datetime.timedelta(1), self._end + datetime.timedelta(period)
        )

    def _after_a_rest(self, customer: Customer, dates: Dates) -> Dates:
        """The next dates of a customer who is not due; none for one who is."""
        period = 7 * cycle_of(self._instance, customer)
        if not may_rest(self._instance, customer) or not self._is_regular(dates, period):
            return set()
        if _recurring(dates, period, self._calendar.start, self._end):
            return set()
        return self._next(customer, dates)

    def _days(self, customer: Customer | None, dates: Dates) -> Days:
        """Visits that broke the customer's present cycle stay in their weeks, and so fit no pattern."""
        in_place = tuple(sorted(self._in_same_week(date) for date in dates))
        if customer is None:
            return in_place
        period = 7 * cycle_of(self._instance, customer)
        if not self._is_regular(dates, period) and in_place not in customer.usual_days:
            return in_place
        due = _recurring(dates, period, self._calendar.start, self._end)
        return tuple(sorted({self._calendar.day(date) or 0 for date in due})) or (0,)

    def _is_regular(self, dates: Dates, period: int) -> bool:
        return _recurring(dates, period, self._diary.start, self._old_end) <= dates

    def _in_same_week(self, date: datetime.date) -> int:
        """A weekday that is no longer worked becomes day 0, which no pattern has."""
        return self._calendar.day_in_week((date - self._diary.start).days // 7, date.weekday()) or 0


def _differs_by(holidays: frozenset[datetime.date], usual: Dates, dates: Dates) -> bool:
    """Whether `dates` are the usual ones, with those on holidays moved or dropped."""
    missed, added = usual - dates, dates - usual
    is_near = all(any(abs(date - it).days <= FURTHEST_MOVE for it in missed) for date in added)
    return missed <= holidays and len(added) <= len(missed) and is_near


def _recurring(dates: Dates, period: int, first: datetime.date, last: datetime.date) -> Dates:
    """The dates from `first` to `last` that lie a whole number of periods from one of `dates`."""
    return {
        first + datetime.timedelta(offset)
        for phase in {(date - first).days % period for date in dates}
        for offset in range(phase, (last - first).days + 1, period)
    }
