"""Turns the rows of a list of vehicles into the entries of a fleet."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Any

from conpvrp.formats.sheets.columns import Row
from conpvrp.formats.sheets.fleet_columns import NAMES, fleet_sheet
from conpvrp.formats.sheets.fleet_costs import COSTS, Costs
from conpvrp.formats.sheets.fleet_source import FleetSource
from conpvrp.formats.sheets.hour_columns import DAY_FIELDS
from conpvrp.formats.sheets.meanings import hours, shifts
from conpvrp.formats.sheets.meanings.amounts import amount, labels
from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.sheets.settings import SheetSettings, working_hours
from conpvrp.formats.sheets.ticks import Ticks
from conpvrp.formats.sheets.words import concepts, plain, spellings
from conpvrp.formats.typed_cells import NumberReader, cell_text
from conpvrp.problem import limits
from conpvrp.problem.errors import InputError
from conpvrp.problem.fleet import Break

PLACES = ("home", "start", "end")
_DAYS_OFF = ("days-off", "leave")
_NOTHING = frozenset(("-", "--", "n/a"))


class FleetList:
    """The working day of `settings` takes in every shift. Places are left to `Bases`."""

    def __init__(self, source: FleetSource, settings: SheetSettings) -> None:
        self.label, self.sheet = source.label, fleet_sheet(source.grid, settings.fleet_columns)
        if settings.language:
            self.sheet.languages = (settings.language.lower(),)
        self.rows, self.usual_shift, self.settings = self._rows(), settings.shift, settings
        cells = [(name, cell) for row in self.rows for name, cell in row.cells.items()]
        self._numbers = NumberReader(
            (cell for name, cell in cells if name in ("capacity", *COSTS)), languages=self.sheet.languages
        )
        dated = [cell for name, cell in cells if name in ("days", *_DAYS_OFF)]
        self._days, self._ticks = (
            shifts.DaysReader(dated, self.sheet.languages, settings.units),
            Ticks(self.sheet),
        )
        self.costs, self.idle_weekdays = Costs(self.sheet, self._numbers, settings), set[int]()
        spans = [self._shift(row) or self.usual_shift for row in self.rows]
        self.settings = _taking_in(spans, settings)
        self.entries = [self._read(row, span) for row, span in zip(self.rows, spans, strict=True)]
        self.sheet.raise_problems()

    def _rows(self) -> list[Row]:
        sheet = self.sheet
        sheet.require("name", *NAMES, "count", hint="; name it with --column fleet:name=HEADER")
        rows = [it for it in sheet.rows(_NOTHING) if not _is_total(it)]
        if not 0 < len(rows) <= limits.MAX_VEHICLES:
            sheet.problems.append(f"has {len(rows):,} vehicles; it should have 1 to {limits.MAX_VEHICLES:,}")
        sheet.raise_problems()
        for row in rows:
            row.cells = {name: cell for name, cell in row.cells.items() if not _is_blank(name, cell)}
        return rows

    def _read(self, row: Row, span: hours.Span) -> dict[str, Any]:
        begins = self.settings.shift[0]
        names = [it for name in NAMES if (it := row.read(name, cell_text)) and it not in _NOTHING]
        return {
            "name": next(iter(names), None),
            "count": row.read("count", self._count) or 1,
            "hours": None if span == self.settings.shift else (span[0] - begins, span[1] - begins),
            "max_duration": row.read("max-duration", self._length),
            "capacity": row.read("capacity", lambda cell: amount(cell, self._numbers)),
            "max_stops": row.read("max-stops", self._count),
            "days_off": self._days_off(row),
            "skills": row.read("skills", labels) or (),
            "break_": self._break(row),
            **self.costs.fields(row),
        }

    def _count(self, cell: object) -> int:
        if (number := amount(cell, self._numbers)) < 1 or number % 1 or number > limits.MAX_CUSTOMERS:
            raise ValueError(f"should be a whole number from 1 to {limits.MAX_CUSTOMERS:,}, not {number:g}")
        return int(number)

    def _shift(self, row: Row) -> hours.Span | None:
        usual, span = self.usual_shift, row.read("hours", _one_stretch)
        if "hours" not in row.cells and {"opens", "closes"} & set(row.cells):
            first, last = (row.read(it, hours.clock_minutes) for it in ("opens", "closes"))
            text = _span_text(usual[0] if first is None else first, usual[1] if last is None else last)
            if last is not None and 0 < last < (first or usual[0]) < hours.NOON:  # 7 to 3
                text = re.sub("-0", "-", text)
            span = row.attempt("closes" if "closes" in row.cells else "opens", lambda: working_hours(text))
        if span and span[0] + hours.DAY < usual[1]:  # it begins after the midnight of a night's work
            return span[0] + hours.DAY, span[1] + hours.DAY
        return span

    def _length(self, cell: object) -> float:
        try:
            return shifts.length(cell, self.settings.units.get("max-duration") or self._unit("max-duration"))
        except shifts.HoursOrMinutesError:
            raise Question(
                cell_text(cell), "unit", {it: f"max-duration={it}" for it in ("hours", "minutes")}
            ) from None

    def _unit(self, field: str) -> str | None:
        said = concepts(self.sheet.title(field), "fleet")
        return next((f"{it}s" for it in ("minute", "hour") if it in said), None)

    def _break(self, row: Row) -> Break | None:
        given = [it for it in row.cells if it.startswith("break")]
        if not given or plain(row.cells.get("break", "")) in spellings("no"):
            return None
        problems = self.sheet.problem_count
        lasting, window = row.read(
            "break", lambda it: shifts.pause(it, self._unit("break") or "minutes")
        ) or (None, None)
        window = window or row.read("break-window", lambda cell: hours.span(cell, "12h"))
        ends = [row.read(it, hours.clock_minutes) for it in ("break-opens", "break-closes")]
        if window is None and ends[0] is not None and ends[1] is not None:
            window = hours.between(row.cells["break-opens"], row.cells["break-closes"], "12h")
        elif window is None and ends[0] is not None and lasting:
            window = ends[0], ends[0] + lasting
        if self.sheet.problem_count > problems:
            return None
        return row.attempt(given[0], lambda: shifts.timed_break(lasting, window, self.settings.calendar))

    def _days_off(self, row: Row) -> list[int]:
        stated = [it for it in _DAYS_OFF if plain(row.cells.get(it, "")) not in spellings("no")]
        ticked = self._ticks.days(row)
        off, works = [row.read(it, self._days.read) for it in stated], [row.read("days", self._days.read)]
        if ticked is not None:
            (off if self._ticks.mean_closed else works).append((ticked, []))
        calendar = self.settings.calendar
        self.idle_weekdays |= {day for it in works if it and len(it[0]) < 7 for day in it[0]} - set(
            calendar.weekdays
        )

        def names(days: tuple[tuple[int, ...], list[shifts.Dates]], day: int) -> bool:
            date = calendar.date(day)
            return date.weekday() in days[0] or any(first <= date <= last for first, last in days[1])

        return [
            day
            for day in range(1, self.settings.horizon.days + 1)
            if any(names(it, day) for it in off if it) or not all(names(it, day) for it in works if it)
        ]


def _one_stretch(cell: object) -> hours.Span:
    try:
        return working_hours(cell)
    except ValueError as error:
        raise ValueError(
            f"{error}; a vehicle has the same hours each day, and columns for its break and its days off"
        ) from None


def _is_blank(field: str, cell: object) -> bool:
    """`any` says something of a place or of skills, and `none` of a day's tick."""
    if field in (*PLACES, *NAMES) or (field in ("skills", *_DAYS_OFF) and plain(cell) in spellings("any")):
        return False
    is_meant = field in ("days", *DAY_FIELDS) and plain(cell) not in spellings("any")
    return plain(cell) in spellings("blank") and not is_meant


def _is_total(row: Row) -> bool:
    return any(plain(row.cells.get(name, "")).strip(":") in spellings("total") for name in NAMES)


def _span_text(first: float, last: float) -> str:
    return "-".join("{:02}:{:02}".format(*divmod(math.floor(it) % hours.DAY, 60)) for it in (first, last))


def _taking_in(spans: list[hours.Span], settings: SheetSettings) -> SheetSettings:
    first, last = min(it[0] for it in [*spans, settings.shift]), max(it[1] for it in [*spans, settings.shift])
    if last - first > hours.DAY:
        raise InputError(
            "the shifts and --hours together span more than 24 hours; plan days and nights apart"
        )
    return settings if (first, last) == settings.shift else replace(settings, hours=_span_text(first, last))
