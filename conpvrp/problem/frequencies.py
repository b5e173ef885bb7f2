"""Turns a visit frequency into patterns of days."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import combinations, pairwise

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
Weekdays = tuple[int, ...]  # Monday is 0


class Frequency(StrEnum):
    DAILY = "daily"
    FOUR_A_WEEK = "four times a week"
    THREE_A_WEEK = "three times a week"
    SEMIWEEKLY = "semiweekly"
    WEEKLY = "weekly"
    TWICE_A_MONTH = "twice a month"
    MONTHLY = "monthly"
    EVERY_TWO_MONTHS = "every two months"

    @property
    def weeks_apart(self) -> int:
        return {Frequency.TWICE_A_MONTH: 2, Frequency.MONTHLY: 4, Frequency.EVERY_TWO_MONTHS: 8}.get(self, 1)


@dataclass(frozen=True)
class Weeks:
    """A horizon of whole weeks. Its days are the working days, in the order given, numbered from 1."""

    count: int = 4
    working_days: Weekdays = (0, 1, 2, 3, 4)
    semiweekly: Sequence[Weekdays] | None = None  # by default, the pairs that lie furthest apart

    @property
    def days(self) -> int:
        return self.count * len(self.working_days)

    def patterns(self, frequency: Frequency, allowed: Collection[int] | None = None) -> list[list[int]]:
        """Every way to keep the frequency on the allowed weekdays. Visits keep their weekday."""
        usable = sorted(day for day in self.working_days if allowed is None or day in allowed)
        return [
            self.on(weekdays, first_week, frequency.weeks_apart)
            for first_week in range(min(frequency.weeks_apart, self.count))
            for weekdays in self.weekday_sets(frequency, usable)
        ]

    def on(self, weekdays: Collection[int], first_week: int = 0, weeks_apart: int = 1) -> list[int]:
        return sorted(
            week * len(self.working_days) + self.working_days.index(weekday) + 1
            for week in range(first_week, self.count, weeks_apart)
            for weekday in weekdays
        )

    def weekday_sets(self, frequency: Frequency, usable: Sequence[int]) -> list[Weekdays]:
        if frequency is Frequency.DAILY:
            return [tuple(usable)] if usable else []
        if frequency is Frequency.SEMIWEEKLY and self.semiweekly is not None:
            return [pair for pair in self.semiweekly if set(pair) <= set(usable)]
        size = {Frequency.SEMIWEEKLY: 2, Frequency.THREE_A_WEEK: 3, Frequency.FOUR_A_WEEK: 4}.get(
            frequency, 1
        )
        sets = list(combinations(usable, size))
        spreads = [_spread(each) for each in sets]
        return [each for each, spread in zip(sets, spreads, strict=True) if spread == max(spreads)]


def _spread(weekdays: Weekdays) -> int:
    """The fewest days between two visits. Over Monday to Friday the widest pairs would take in Mon+Fri,
    so a gap across the weekend counts as one day less."""
    gaps = [later - sooner for sooner, later in pairwise(weekdays)]
    return min([*gaps, 6 + weekdays[0] - weekdays[-1]])
