"""What a customer list leaves open, and the defaults for it."""

from __future__ import annotations

import datetime
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from conpvrp.formats.sheets import words
from conpvrp.formats.typed_cells import NumberReader
from conpvrp.problem import limits
from conpvrp.problem.calendar import Calendar
from conpvrp.problem.errors import InputError
from conpvrp.problem.frequencies import WEEKDAYS, Frequency, Weeks
from conpvrp.solving.settings import number_within, whole_within

Value = TypeVar("Value")
_RUSH_SPEED = 0.7


@dataclass(frozen=True, kw_only=True)
class SheetSettings:
    depot: str | Sequence[float] | None = None
    vehicles: int | None = None
    weeks: int = 4
    start_date: str | datetime.date | None = None
    working_days: str = "Mon-Fri"
    hours: str = "8:00-17:00"
    rush_hours: str | Sequence[str] = ()
    service: float = 15.0
    capacity: float | None = None
    semiweekly: str | None = None
    biweekly: str | None = None
    bimonthly: str | None = None
    speed: float = 40.0
    detour: float = 1.3
    matrix: str | os.PathLike[str] | None = None
    osrm: str | None = None
    osrm_timeout: float = 30.0
    sheet: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        number_within("--service", self.service, 0, 1440)
        number_within("--speed", self.speed, 0.001, limits.MAX_NUMBER)
        number_within("--detour", self.detour, 0.001, 100)
        number_within("--osrm-timeout", self.osrm_timeout, 0.01, 3600)
        if self.matrix and self.osrm:
            raise InputError("give either --matrix or --osrm")
        _ = self.horizon, self.speeds, self.depot_point, *map(self.meaning, words.TWO_MEANINGS)

    @cached_property
    def shift(self) -> tuple[float, float]:
        """The working hours, in minutes since midnight."""
        first, last = _option("--hours", words.clock_span, self.hours)
        return round(first), last

    @cached_property
    def calendar(self) -> Calendar:
        working, today = _option("--working-days", words.weekdays, self.working_days), datetime.date.today()
        start = today + datetime.timedelta(7 - today.weekday())
        if self.start_date is not None:
            start, *others = _option("--start-date", words.possible_dates, self.start_date)
            if others or not 1900 < start.year < 9000:
                raise InputError(f"--start-date: '{self.start_date}' is not clear; write it as 2027-01-04")
        start += datetime.timedelta(min((day - start.weekday()) % 7 for day in working))
        begins = datetime.time(*divmod(int(self.shift[0]), 60))
        return Calendar(start=start, working_days=[WEEKDAYS[day] for day in working], day_starts=begins)

    @cached_property
    def horizon(self) -> Weeks:
        working, pairs = self.calendar.weekdays, None
        if self.semiweekly:
            parts = re.split(r"[,;]|\bor\b", self.semiweekly)
            pairs = [_option("--semiweekly", words.weekdays, part) for part in parts]
            if any(len(pair) != 2 or not set(pair) <= set(working) for pair in pairs):
                raise InputError("--semiweekly: should be pairs of working days, such as Mon+Thu,Tue+Fri")
        return Weeks(whole_within("--weeks", self.weeks, 1, limits.MAX_DAYS // len(working)), working, pairs)

    @cached_property
    def depot_point(self) -> tuple[float, float] | None:
        if self.depot is None:
            return None
        text = self.depot if isinstance(self.depot, str) else ";".join(map(str, self.depot))
        parts = re.split(r"\s*;\s*|,?\s+" if re.search(r"[;\s]", text.strip()) else ",", text.strip("() "))
        if len(parts) != 2:
            raise InputError(f"--depot: should be LAT,LON such as 6.25,-75.57, not '{text}'")
        first, second = (
            _option("--depot", NumberReader(parts, has_thousands=False).number, it) for it in parts
        )
        return first, second

    @cached_property
    def speeds(self) -> list[dict[str, float]]:
        """Where rush hours overlap, the slower counts."""
        given = [self.rush_hours] if isinstance(self.rush_hours, str) else self.rush_hours
        rushes = [
            _option("--rush-hours", _rush, part)
            for text in given
            for part in re.split(r";|,(?!\d+$)(?=.*-)", text)
        ]
        begins = self.shift[0]
        changes = sorted(
            {begins} | {max(begins, time) for first, last, _ in rushes for time in (first, last)}
        )
        return [
            {
                "from": time - begins,
                "speed": min((it for first, last, it in rushes if first <= time < last), default=1.0),
            }
            for time in changes * bool(rushes)
        ]

    def meaning(self, word: str) -> Frequency | None:
        """What the user says that `biweekly` or `bimonthly` means."""
        if (answer := getattr(self, word)) is None:
            return None
        if (meant := _option(f"--{word}", words.frequency, answer)) not in map(
            words.frequency, words.TWO_MEANINGS[word]
        ):
            raise InputError(f"--{word}: should be {meanings_of(word)}, not '{answer}'")
        return meant


def meanings_of(word: str) -> str:
    return " or ".join(each.replace(" ", "-") for each in words.TWO_MEANINGS[word])


def _rush(text: str) -> tuple[float, float, float]:
    span, _, factor = text.partition("=")
    reader = NumberReader([], has_thousands=False)
    speed = reader.number(factor.strip("% ")) / (100 if "%" in factor else 1) if factor else _RUSH_SPEED
    if not 0.01 <= speed <= 5:
        raise ValueError(f"the speed should be a share of the usual one, such as 0.6, not '{factor}'")
    return *words.clock_span(span), speed


def _option(flag: str, parse: Callable[[Any], Value], given: object) -> Value:
    try:
        return parse(given)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
