"""How every message and report names things and states amounts."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from conpvrp.problem.calendar import Calendar
from conpvrp.problem.frequencies import WEEKDAYS
from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.places import Base, Customer, Hours


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.2f}".rstrip("0").rstrip(".") if value >= 1 or value == 0 else f"{value:.3g}"


def wording(instance: Instance) -> Wording:
    return CalendarWording(instance, instance.calendar) if instance.calendar else Wording(instance)


@dataclass(frozen=True)
class Wording:
    """Ids and bare numbers, since an instance without a calendar has no units."""

    instance: Instance

    def vehicle(self, vehicle: int) -> str:
        return self.instance.vehicle_name(vehicle) or f"vehicle {vehicle}"

    def vehicles(self, vehicles: Iterable[int]) -> str:
        numbers = list(vehicles)
        if any(map(self.instance.vehicle_name, numbers)):
            return listed(map(self.vehicle, numbers))
        return f"vehicles {listed(map(str, numbers)) if self.instance.calendar else numbers}"

    def route(self, day: int, vehicle: int) -> str:
        return f"{self.instance.day_name(day)}, {self.vehicle(vehicle)}"

    def customer(self, label: str) -> str:
        return label

    def place(self, node: int) -> str:
        place = self.instance.places[node]
        if isinstance(place, Base):
            return place.name or place.id
        return self.customer(place.id) if isinstance(place, Customer) else "the depot"

    def horizon(self) -> str:
        return f"days 1 to {self.instance.days}"

    def days(self, days: Iterable[int], noun: str = "") -> str:
        """Each day in full. Bare numbers come after `noun`."""
        return f"{noun} {list(days)}".lstrip()

    def rhythm(self, days: Sequence[int]) -> str:
        """The days in few words."""
        return f"day{'s' * (len(days) > 1)} {'+'.join(str(abs(day)) for day in days)}"

    def moment(self, time: float) -> str:
        return number(time)

    def at(self, time: float) -> str:
        """An aside that gives the clock time, if there is a clock."""
        return ""

    def span(self, time: float, bare: str | None = None) -> str:
        """A length of time. `bare` is how to write it where times have no unit."""
        return bare or number(time)

    def value(self, objective: Objective, value: float | None) -> str:
        if value is None:
            return "-"
        return self.moment(value) if objective is Objective.LAST_VISIT else self.amount(objective, value)

    def amount(self, objective: Objective, size: float) -> str:
        """So much of an objective, such as a saving."""
        return self.money(size) if objective is Objective.TOTAL_COST else self.span(size)

    def money(self, cost: float) -> str:
        return number(cost)

    def hours(self, windows: Hours) -> str:
        return ", ".join(
            f"from {self.moment(opens)}"
            if closes == math.inf
            else f"{self.moment(opens)}-{self.moment(closes)}"
            for opens, closes in windows
        )

    def objective(self, objective: Objective) -> str:
        return str(objective)


@dataclass(frozen=True)
class CalendarWording(Wording):
    """Names, dates, clock times and hours."""

    calendar: Calendar

    def customer(self, label: str) -> str:
        node = self.instance.node_of.get(label)
        name = " ".join((self.instance.customers[node - 1].name or "").split()) if node else ""
        return f"{label} ({name})" if name and name != label else label

    def horizon(self) -> str:
        return f"the days from {self.calendar.day_name(1)} to {self.calendar.day_name(self.instance.days)}"

    def days(self, days: Iterable[int], noun: str = "") -> str:
        return listed(map(self.instance.day_name, days))

    def rhythm(self, days: Sequence[int]) -> str:
        """`Mon+Thu`, `Tue of weeks 1+3`, or else the weekdays week by week."""
        if not days or min(days) < 1:
            return super().rhythm(days)
        weekdays = self.calendar.weekdays
        pairs = [divmod(day - 1, len(weekdays)) for day in days]
        weeks, places = (sorted(set(part)) for part in zip(*pairs, strict=True))
        if len(weeks) * len(places) != len(days):
            return ", ".join(f"{WEEKDAYS[weekdays[place]]} of week {week + 1}" for week, place in pairs)
        names = "+".join(WEEKDAYS[weekdays[place]] for place in places)
        which = f" of week{'s' * (len(weeks) > 1)} {'+'.join(str(week + 1) for week in weeks)}"
        return names + which * (len(weeks) * len(weekdays) != self.instance.days)

    def moment(self, time: float) -> str:
        return self.calendar.clock(time)

    def at(self, time: float) -> str:
        return f" at {self.moment(time)}"

    def span(self, time: float, bare: str | None = None) -> str:
        if 0 < time * 60 < 59.5:
            return f"{time * 60:.0f} s" if time * 60 >= 1 else "under 1 s"
        hours, minutes = divmod(round(time), 60)
        return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"

    def money(self, cost: float) -> str:
        return f"{cost:,.2f}"

    def objective(self, objective: Objective) -> str:
        ignores_traffic = objective is Objective.TOTAL_TRAVEL and bool(self.instance.speeds)
        return str(objective) + " without traffic" * ignores_traffic


def listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last
