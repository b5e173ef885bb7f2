"""Ties day numbers to dates and times to the clock. Only its holidays are a rule."""

from __future__ import annotations

import datetime
from functools import cache
from typing import Annotated, Any, Self

from pydantic import Field, SerializerFunctionWrapHandler, field_validator, model_serializer, model_validator

from conpvrp.problem.errors import choose
from conpvrp.problem.frequencies import WEEKDAYS
from conpvrp.problem.validation import Pairs, Record, Text


class Calendar(Record):
    """The days are the working days from `start` on, and times are minutes from `day_starts`."""

    start: datetime.date
    working_days: Annotated[tuple[str, ...], Field(min_length=1)] = WEEKDAYS[:5]
    day_starts: datetime.time = datetime.time(8)
    holidays: Pairs[datetime.date, Text] = ()  # with their names; they keep their numbers, and nobody drives

    @field_validator("holidays", mode="before")
    @classmethod
    def _names_are_optional(cls, holidays: object) -> object:
        if not isinstance(holidays, list | tuple):
            return holidays
        return [(each, "") if isinstance(each, str | datetime.date) else each for each in holidays]

    @model_serializer(mode="wrap")
    def _readable_as_format_1(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if key != "holidays" or value}

    @field_validator("working_days")
    @classmethod
    def _in_order(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        known = {choose("weekday", name, map(str.lower, WEEKDAYS)) for name in names}
        return tuple(name for name in WEEKDAYS if name.lower() in known)

    @model_validator(mode="after")
    def _starts_on_a_working_day(self) -> Self:
        if not 1900 < self.start.year < 9000:
            raise ValueError(f"the start, {self.start}, should be in the years 1901 to 8999")
        if WEEKDAYS[self.start.weekday()] not in self.working_days:
            raise ValueError(f"the start, {self.start}, is no working day")
        return self

    @property
    def weekdays(self) -> tuple[int, ...]:
        """Those of days 1, 2 and so on, for one week. Monday is 0."""
        return _week_from(self.start.weekday(), self.working_days)

    @property
    def holiday_days(self) -> frozenset[int]:
        return frozenset(day for date, _ in self.holidays if (day := self.day(date)) and day > 0)

    def date(self, day: int) -> datetime.date:
        week, index = divmod(day - 1, len(self.working_days))
        return self.start + datetime.timedelta(7 * week + self._days_from_start(self.weekdays[index]))

    def day(self, date: datetime.date) -> int | None:
        return self.day_in_week((date - self.start).days // 7, date.weekday())

    def day_in_week(self, week: int, weekday: int) -> int | None:
        """Weeks count from 0."""
        return (
            week * len(self.weekdays) + self.weekdays.index(weekday) + 1 if weekday in self.weekdays else None
        )

    def day_name(self, day: int) -> str:
        return f"{WEEKDAYS[self.date(day).weekday()]} {self.date(day)}"

    def minute(self, time: float) -> float:
        """Minutes since midnight."""
        return 60 * self.day_starts.hour + self.day_starts.minute + time

    def minute_of_day(self, time: float) -> int:
        """As a clock shows it: a night shift passes through 0."""
        return round(self.minute(time)) % (24 * 60)

    def clock(self, time: float) -> str:
        return "{:02}:{:02}".format(*divmod(self.minute_of_day(time), 60))

    def _days_from_start(self, weekday: int) -> int:
        return (weekday - self.start.weekday()) % 7


@cache
def _week_from(first: int, names: tuple[str, ...]) -> tuple[int, ...]:
    return tuple(sorted(map(WEEKDAYS.index, names), key=lambda weekday: (weekday - first) % 7))
