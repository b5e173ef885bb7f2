"""The line that can be promised to each customer: its days, its times and its vehicle."""

from __future__ import annotations

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from conpvrp.problem.calendar import Calendar
from conpvrp.problem.cycles import Days, cycle_of, repeated, week_length
from conpvrp.problem.evenness import rounded_up, service_starts
from conpvrp.problem.instance import Instance
from conpvrp.problem.places import Customer
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.wording import listed, number, wording

_DAY = 24 * 60
_STEP = 5  # minutes
# The locale's names would not match the rest of the line.
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def promises(instance: Instance, routes: Sequence[TimedRoute]) -> dict[str, str]:
    """By id, for those who are visited: `Tuesdays, 9:40 to 10:25, with van 2`."""
    starts, vehicles, say = service_starts(routes), defaultdict(set), wording(instance)
    for route in routes:
        for each in route.ids:
            vehicles[each].add(route.vehicle)
    drivers = {each: " or ".join(map(say.vehicle, sorted(it))) for each, it in vehicles.items()}
    visited = [it for it in instance.customers if it.id in starts]
    return {it.id: f"{_when(instance, it, starts[it.id])}, with {drivers[it.id]}" for it in visited}


def _when(instance: Instance, customer: Customer, starts: dict[int, float]) -> str:
    days, first, last = tuple(sorted(starts)), min(starts.values()), max(starts.values())
    if (calendar := instance.calendar) is None or not 1 <= days[0] <= days[-1] <= instance.days:
        first, last = _outwards(first, last, 1 if last >= 10 else 0.01)
        times = _between(number(first), number(last))
        return f"Day{'s' * (len(days) > 1)} {listed(map(str, days))}, time {times}"
    first, last = _outwards(calendar.minute(first), calendar.minute(last), _STEP)
    dates = _Dates(instance, calendar, datetime.timedelta(first // _DAY))
    return f"{dates.of(customer, days)}, {'at ' * (first == last)}{_between(_clock(first), _clock(last))}"


def _outwards(first: float, last: float, step: float) -> tuple[float, float]:
    return 0.0 - rounded_up(-first, step), rounded_up(last, step)


def _between(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"


def _clock(minute: float) -> str:
    return "{}:{:02}".format(*divmod(round(minute) % _DAY, 60))


@dataclass(frozen=True)
class _Dates:
    instance: Instance
    calendar: Calendar
    overnight: datetime.timedelta  # to a customer, 1:00 in Monday's night shift is on Tuesday

    def of(self, customer: Customer, days: Days) -> str:
        usual = _usual_days(customer, days)
        if usual is None or not (rhythm := self._rhythm(usual, cycle_of(self.instance, customer))):
            return self._each(days)
        missed, added = sorted(set(usual) - set(days)), sorted(set(days) - set(usual))
        if added:
            return f"{rhythm} ({self._each(added)} instead of {self._each(missed)})"
        return f"{rhythm} (not {self._each(missed)})" if missed else rhythm

    def _rhythm(self, days: Days, cycle: int) -> str | None:
        """None unless each cycle has its visits within one week."""
        week = week_length(self.instance)
        cycles = [1] * (self.instance.days >= 2 * week) + [
            cycle
        ]  # a choice among mixed patterns may be weekly
        weeks = next((it for it in cycles if repeated(days, it * week, self.instance.days) == days), None)
        first = [day for day in days if day <= (weeks or 0) * week]
        if not first or first[-1] - first[0] >= week:
            return None
        weekdays = [self._date(day).weekday() for day in first]
        if weeks == 1:
            return _weekly(sorted(weekdays))
        names, start = listed(_WEEKDAYS[it] for it in weekdays), _day_and_month(self._date(first[0]))
        return (
            f"Every other {names} from {start}" if weeks == 2 else f"{names} every {weeks} weeks from {start}"
        )

    def _each(self, days: Iterable[int]) -> str:
        return listed(f"{_WEEKDAYS[it.weekday()][:3]} {_day_and_month(it)}" for it in map(self._date, days))

    def _date(self, day: int) -> datetime.date:
        return self.calendar.date(day) + self.overnight


def _usual_days(customer: Customer, days: Days) -> Days | None:
    """The pattern that these days are, or stand in for on account of holidays."""
    if days in customer.usual_days:
        return days
    return next((it.days for it in customer.usual_patterns if days in it.instead), None)


def _weekly(weekdays: Sequence[int]) -> str:
    if len(weekdays) > 3 and weekdays[-1] - weekdays[0] == len(weekdays) - 1:
        return f"{_WEEKDAYS[weekdays[0]]}s to {_WEEKDAYS[weekdays[-1]]}s"
    return listed(f"{_WEEKDAYS[it]}s" for it in weekdays)


def _day_and_month(date: datetime.date) -> str:
    return f"{date.day} {_MONTHS[date.month - 1]}"
