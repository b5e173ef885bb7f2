"""What a customer list leaves open, and the defaults for it."""

from __future__ import annotations

import datetime
import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, TypeVar

from conpvrp.formats.rule_options import RULE_OPTIONS
from conpvrp.formats.settings_file import TABLES, pairs_of, read_settings, with_option_names
from conpvrp.formats.sheets.customer_columns import FIELDS
from conpvrp.formats.sheets.fleet_columns import FLEET_COLUMNS
from conpvrp.formats.sheets.holidays import drops_visits, holidays_between
from conpvrp.formats.sheets.meanings import amounts, frequencies, hours, points, shifts
from conpvrp.formats.sheets.meanings.dates import possible_dates
from conpvrp.formats.sheets.meanings.weekdays import NUMBERINGS, weekdays
from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.sheets.words import LANGUAGES, plain
from conpvrp.formats.typed_cells import NumberReader
from conpvrp.problem import limits
from conpvrp.problem.calendar import Calendar
from conpvrp.problem.errors import InputError, blaming, choose, number_within, whole_within
from conpvrp.problem.frequencies import WEEKDAYS, Frequency, Weeks

Value = TypeVar("Value")
Pairs = Mapping[str, Any] | Sequence[str] | str
LEAVE_OUT = "; --partial plans without this row"
_RUSH_SPEED = 0.7
_LONGEST_NIGHT = 14 * 60  # a longer one is more likely a day whose ends are swapped
_UNITS = {
    "frequency": tuple(frequencies.UNITS),
    "service": tuple(amounts.TIME_UNITS),
    "max-spread": tuple(amounts.TIME_UNITS),
    "hours": hours.CLOCKS,
    "days": tuple(NUMBERINGS),
    "xy": ("km", "metres", "degrees"),
    "dates": shifts.DATE_ORDERS,
    "max-duration": ("hours", "minutes"),
    **amounts.RATES,
}
_OTHER_NAMES = {
    "lat": "latitude",
    "lon": "longitude",
    "lng": "longitude",
    "window": "hours",
    "allowed-days": "days",
    "skills": "needs",
    "spread": "max-spread",
}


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
    column: Pairs = ()
    code: Pairs = ()
    unit: Pairs = ()
    frequency: str | None = None
    language: str | None = None
    matrix_column: str | None = None
    holidays: str | datetime.date | Sequence[str | datetime.date] = ()
    holiday_visits: str = "move"
    fleet: str | os.PathLike[str] | None = None
    partial: bool = False  # then a customer who is never open when it is due is no error
    rules: tuple[tuple[str, Any], ...] = ()  # those of RULE_OPTIONS that are given

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> SheetSettings:
        """The options given beat those in the file `settings`, and add to its tables."""
        given, known = with_option_names(options), cls.names()
        stored = read_settings(path, known) if (path := given.pop("settings", None)) else {}
        stored = {name: value for name, value in stored.items() if name in known and value != "auto"}
        for name in set(TABLES) & set(given) & set(stored):
            given[name] = pairs_of(name, stored[name]) | pairs_of(name, given[name])
        for each in fields(cls):
            if each.type in ("str", "str | None") and not isinstance(stored.get(each.name, ""), str | list):
                raise InputError(
                    f"{each.name}: should be text in quotes, not {stored[each.name]}", file=str(path)
                )
            if each.type in ("str", "str | None") and isinstance(stored.get(each.name), list):
                stored[each.name] = ",".join(map(str, stored[each.name]))
        chosen = stored | {name: it for name, it in given.items() if it is not None}
        rules = tuple((name, chosen[name]) for name in RULE_OPTIONS if name in chosen)
        stored, given = (
            {name: it for name, it in each.items() if name not in RULE_OPTIONS} for each in (stored, given)
        )
        if stored:
            with blaming(path):  # its faults are told apart by trying it alone
                cls(**stored)
        return cls(**stored | given, rules=rules)

    @classmethod
    def names(cls) -> list[str]:
        return [*(each.name for each in fields(cls) if each.name != "rules"), *RULE_OPTIONS]

    def __post_init__(self) -> None:
        number_within("--service", self.service, 0, 1440)
        number_within("--speed", self.speed, 0.001, limits.MAX_NUMBER)
        number_within("--detour", self.detour, 0.001, 100)
        number_within("--osrm-timeout", self.osrm_timeout, 0.01, 3600)
        if self.matrix and self.osrm:
            raise InputError("give either --matrix or --osrm")
        if self.language:
            choose("--language", self.language, LANGUAGES)
        if self.vehicles is not None:
            whole_within("--vehicles", self.vehicles, 1, limits.MAX_VEHICLES)
        drops_visits(self.holiday_visits)
        holidays_between(self.holidays, self.calendar.start, self.calendar.start)  # only to find faults early
        _ = (
            self.horizon,
            self.speeds,
            self.depot_point,
            self.usual_frequency,
            self.columns,
            self.fleet_columns,
            self.units,
            self._codes,
        )

    @cached_property
    def columns(self) -> dict[str, str]:
        return {
            _field(name): title
            for name, title in pairs_of("column", self.column).items()
            if not name.lower().startswith("fleet:")
        }

    @cached_property
    def fleet_columns(self) -> dict[str, str]:
        return {
            choose("--column of the fleet", _dashed(name.partition(":")[2]), FLEET_COLUMNS.titles): title
            for name, title in pairs_of("column", self.column).items()
            if name.lower().startswith("fleet:")
        }

    @cached_property
    def units(self) -> dict[str, str]:
        named = {
            choose("--unit", _dashed(name), _UNITS): unit
            for name, unit in pairs_of("unit", self.unit).items()
        }
        return {name: choose(f"--unit of {name}", unit, _UNITS[name]) for name, unit in named.items()}

    def decoded(self, field: str, cell: object) -> object:
        """What the user says that a code of theirs stands for, or else the cell."""
        return self._codes.get((field, plain(cell)), cell) if self._codes else cell

    @cached_property
    def _codes(self) -> dict[tuple[str, str], str]:
        codes = {}
        for name, meaning in pairs_of("code", self.code).items():
            field, _, code = name.partition(":")
            field, code = (field.lower(), code) if field.lower() in FIELDS and code else ("frequency", name)
            if field == "frequency":
                _option(f"--code {name}", frequencies.FrequencyReader(meanings=self.meanings).read, meaning)
            codes[field, plain(code)] = meaning
        return codes

    @cached_property
    def usual_frequency(self) -> Frequency | None:
        read = frequencies.FrequencyReader(meanings=self.meanings).read
        return None if self.frequency is None else _option("--frequency", read, self.frequency)

    @cached_property
    def meanings(self) -> dict[str, str]:
        """What the user says that `biweekly` and `bimonthly` mean."""
        answers = {word: answer for word in frequencies.TWO_MEANINGS if (answer := getattr(self, word))}
        read = frequencies.FrequencyReader().read
        for word, answer in answers.items():
            if _option(f"--{word}", read, answer) not in map(read, choices := frequencies.TWO_MEANINGS[word]):
                wanted = " or ".join(each.replace(" ", "-") for each in choices)
                raise InputError(f"--{word}: should be {wanted}, not '{answer}'")
        return answers

    @cached_property
    def shift(self) -> tuple[float, float]:
        """The working hours, in minutes since the midnight before they begin."""
        return _option("--hours", working_hours, self.hours)

    @cached_property
    def calendar(self) -> Calendar:
        working, today = _option("--working-days", weekdays, self.working_days), datetime.date.today()
        start = today + datetime.timedelta(7 - today.weekday())
        if self.start_date is not None:
            start, *others = _option("--start-date", possible_dates, self.start_date)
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
            pairs = tuple(_option("--semiweekly", weekdays, part) for part in parts)
            if any(len(pair) != 2 or not set(pair) <= set(working) for pair in pairs):
                raise InputError("--semiweekly: should be pairs of working days, such as Mon+Thu,Tue+Fri")
        return Weeks(whole_within("--weeks", self.weeks, 1, limits.MAX_DAYS // len(working)), working, pairs)

    @cached_property
    def depot_point(self) -> tuple[float, float] | None:
        if self.depot is None:
            return None
        text = self.depot if isinstance(self.depot, str) else ";".join(map(str, self.depot))
        try:
            return points.point(re.sub(r"^(-?\d+),(-?\d+)$", r"\1;\2", text.strip()))
        except ValueError:
            raise InputError(f"--depot: should be LAT,LON such as 6.25,-75.57, not '{text}'") from None

    @cached_property
    def speeds(self) -> list[dict[str, float]]:
        """Where rush hours overlap, the slower counts."""
        given = [self.rush_hours] if isinstance(self.rush_hours, str) else self.rush_hours
        rushes = [
            _option("--rush-hours", _rush, part)
            for text in given
            for part in re.split(r";|,(?!\d+$)(?=.*-)", text)
        ]
        begins, ends = self.shift
        rushes += [
            (first + hours.DAY, last + hours.DAY, it)
            for first, last, it in rushes
            if first + hours.DAY < ends
        ]
        rushes += [
            (first - hours.DAY, last - hours.DAY, it)
            for first, last, it in rushes
            if last > hours.DAY + begins and first < hours.DAY
        ]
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


def working_hours(text: object) -> hours.Span:
    try:
        first, last = hours.span(text)
    except Question:
        first, last = hours.span(text, "12h")
    if (first, last) == hours.ALWAYS:
        first = hours.clock_minutes(str(text).split("-")[0]) if "-" in str(text) else 0
        return first, first + hours.DAY
    is_swapped = last > hours.DAY and last - first > _LONGEST_NIGHT and not re.search(r"-\s*0", str(text))
    if is_swapped or math.isinf(last - first):
        raise ValueError(f"should be like 8:00-17:00, or 22:00-06:00 for a night, not '{text}'")
    return round(first), last


def _dashed(name: str) -> str:
    return re.sub("[ _]", "-", plain(name))


def _field(name: str) -> str:
    return choose("--column", _OTHER_NAMES.get(_dashed(name), _dashed(name)), FIELDS)


def _rush(text: str) -> tuple[float, float, float]:
    span, _, factor = text.partition("=")
    reader = NumberReader([], has_thousands=False)
    speed = reader.number(factor.strip("% ")) / (100 if "%" in factor else 1) if factor else _RUSH_SPEED
    if not 0.01 <= speed <= 5:
        raise ValueError(f"the speed should be a share of the usual one, such as 0.6, not '{factor}'")
    return *working_hours(span), speed


def _option(flag: str, parse: Callable[[Any], Value], given: object) -> Value:
    try:
        return parse(given)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
