"""Turns a visit frequency into patterns of days."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
Weekdays = tuple[int, ...]  # Monday is 0


@dataclass(frozen=True)
class Frequency:
    """So many `visits` in a cycle of so many `weeks`. With no number of visits, on every day allowed."""

    visits: int | None
    weeks: int = 1
    weekdays: tuple[Weekdays, ...] = ()  # the sets to choose from, if the user has named them

    def __str__(self) -> str:
        cycle = "a week" if self.weeks == 1 else f"every {self.weeks} weeks"
        if self.weekdays:
            return f"{' or '.join(map(weekdays_text, self.weekdays))}, {cycle.replace('a ', 'every ')}"
        if self.visits is None:
            return "every working day"
        return f"{self.visits} visit{'s' * (self.visits > 1)} {cycle}"


@dataclass(frozen=True)
class Weeks:
    """A horizon of whole weeks. Its days are the working days, in the order given, numbered from 1."""

    count: int = 4
    working_days: Weekdays = (0, 1, 2, 3, 4)
    semiweekly: tuple[Weekdays, ...] | None = None  # by default, the pairs that lie furthest apart

    @property
    def days(self) -> int:
        return self.count * len(self.working_days)

    def patterns(self, frequency: Frequency, allowed: Collection[int] | None = None) -> list[list[int]]:
        """Every way to keep the frequency on the allowed weekdays. Visits keep their weekday."""
        usable = sorted(day for day in self.working_days if allowed is None or day in allowed)
        cycles, weeks = list(self._cycles(frequency, usable)), frequency.weeks
        patterns = (self._on(cycle, first_week) for first_week in range(weeks) for cycle in cycles)
        return [list(days) for days in dict.fromkeys(patterns) if days]

    def weekday_sets(self, size: int, usable: Sequence[int]) -> list[Weekdays]:
        if size == 2 and self.semiweekly is not None:
            return [pair for pair in self.semiweekly if set(pair) <= set(usable)]
        sets = list(combinations(usable, size))
        spreads = [_spread(each) for each in sets]
        return [each for each, spread in zip(sets, spreads, strict=True) if spread == max(spreads)]

    def _cycles(self, frequency: Frequency, usable: Sequence[int]) -> Iterator[list[Weekdays]]:
        """The weekdays of each week of the cycle."""
        idle: list[Weekdays] = [()] * (frequency.weeks - 1)
        if frequency.weekdays or frequency.visits is None:
            choices = frequency.weekdays or [tuple(usable)]
            yield from ([days, *idle] for days in choices if set(days) <= set(usable))
            return
        every_week, more = divmod(frequency.visits, frequency.weeks)
        fuller = {n * frequency.weeks // more for n in range(more)}
        for days in self.weekday_sets(every_week + bool(more), usable):
            for fewer in combinations(days, every_week):
                yield [days if week in fuller else fewer for week in range(frequency.weeks)]

    def _on(self, cycle: Sequence[Weekdays], first_week: int) -> tuple[int, ...]:
        days = (
            week * len(self.working_days) + self.working_days.index(weekday) + 1
            for week in range(self.count)
            for weekday in cycle[(week - first_week) % len(cycle)]
        )
        return tuple(sorted(days))


def weekdays_text(weekdays: Collection[int]) -> str:
    return "+".join(WEEKDAYS[day] for day in weekdays)


def _spread(weekdays: Weekdays) -> int:
    """The fewest days between two visits. Over Monday to Friday the widest pairs would take in Mon+Fri,
    so a gap across the weekend counts as one day less."""
    gaps = [later - sooner for sooner, later in pairwise(weekdays)]
    return min([*gaps, 6 + weekdays[0] - weekdays[-1]])
