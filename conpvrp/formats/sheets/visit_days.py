"""On which days a row of a customer list may be visited."""

from __future__ import annotations

from collections import Counter
from functools import cache
from typing import Any

from conpvrp.formats.sheets.columns import Row, Sheet
from conpvrp.formats.sheets.hour_columns import DAY_FIELDS
from conpvrp.formats.sheets.meanings.frequencies import FrequencyReader, unit_in
from conpvrp.formats.sheets.meanings.weekdays import weekday_choices, weekdays
from conpvrp.formats.sheets.settings import LEAVE_OUT, SheetSettings
from conpvrp.formats.sheets.ticks import Ticks
from conpvrp.formats.sheets.words import plain, spellings
from conpvrp.formats.typed_cells import cell_text
from conpvrp.problem import holidays
from conpvrp.problem.frequencies import WEEKDAYS, Frequency, Weekdays


class VisitDays:
    """With a frequency, the days named or ticked are those allowed. Without, they are the visits."""

    def __init__(self, sheet: Sheet, settings: SheetSettings, typed: dict[int, str]) -> None:
        self._sheet, self._settings, self._typed = sheet, settings, typed
        unit = settings.units.get("frequency") or unit_in(sheet.title("frequency"))
        reader = FrequencyReader(unit, settings.meanings, sheet.languages, settings.horizon.working_days)
        self._read_frequency = cache(reader.read)
        self._ticks = Ticks(sheet)
        self._patterns = cache(settings.horizon.patterns)
        self.understood: Counter[tuple[str, Frequency]] = Counter()
        self.weekdays: dict[int, holidays.Weekdays] = {}  # by row

    def fields(self, row: Row, shut: Weekdays = ()) -> dict[str, Any]:
        """`shut` are the weekdays without opening hours."""
        problems = row.sheet.problem_count
        named = row.read("days", self._choices)
        ticked, closed = self._ticks.days(row), row.read("closed", self._closed) or ()
        if self._ticks.mean_closed:
            ticked, closed = None, closed + (ticked or ())
        frequency = self._frequency(row, named or ((ticked,) if ticked else None))
        if frequency is None or row.sheet.problem_count > problems:
            return {}
        allowed = set(self._settings.horizon.working_days) - {*closed, *shut}
        allowed &= set(range(7) if ticked is None else ticked) & set(sum(named or [tuple(range(7))], ()))
        self.weekdays[row.number] = holidays.Weekdays(frozenset(allowed), frozenset(closed))
        if named and len(named) > 1 and {len(each) for each in named} == {frequency.visits} != {1}:
            frequency = Frequency(None, frequency.weeks, named)  # twice a week, on Mon+Wed or Tue+Fri
        cycle = frequency.weeks if self._settings.horizon.count % frequency.weeks else None
        if patterns := self._patterns(frequency, frozenset(allowed)):
            return {"patterns": patterns, "cycle": cycle}
        patterns = self._patterns(frequency, frozenset(self._settings.horizon.working_days))
        if not (patterns and self._settings.partial):
            self._explain_misfit(row, frequency, allowed, LEAVE_OUT * bool(patterns))
        return {"patterns": patterns, "cycle": cycle, "day_windows": self._closed_but_for(allowed)}

    def _closed_but_for(self, allowed: set[int]) -> dict[int, tuple[()]]:
        """So no pattern fits, and the solve leaves the customer out and says why."""
        days = range(1, self._settings.horizon.days + 1)
        return {day: () for day in days if self._settings.calendar.date(day).weekday() not in allowed}

    def _frequency(self, row: Row, days: tuple[Weekdays, ...] | None) -> Frequency | None:
        if "frequency" in row.cells:
            typed, frequency = self._typed[row.number], row.read("frequency", self._read_frequency)
        elif self._settings.usual_frequency and ("frequency" in self._sheet.columns or not days):
            typed, frequency = "", self._settings.usual_frequency
        elif days and "frequency" not in self._sheet.columns:
            typed, frequency = cell_text(row.cells.get("days", "ticks")), Frequency(None, 1, days)
        else:
            field = next((it for it in ("frequency", "days", *DAY_FIELDS) if it in self._sheet.columns), "")
            what = "no day is ticked" if field in DAY_FIELDS else "is empty"
            row.complain(field, f"{what}; --frequency gives one to all such rows")
            return None
        if frequency:
            self.understood[typed, frequency] += 1
        return frequency

    def _choices(self, cell: object) -> tuple[Weekdays, ...]:
        choices = weekday_choices(cell, self._sheet.languages, numbering=self._settings.units.get("days"))
        return (self._settings.horizon.working_days,) if len(choices[0]) == len(WEEKDAYS) else choices

    def _closed(self, cell: object) -> Weekdays:
        if plain(cell) in spellings("no"):
            return ()
        return weekdays(cell, self._sheet.languages, self._settings.units.get("days"), "closed")

    def _explain_misfit(self, row: Row, frequency: Frequency, allowed: set[int], advice: str) -> None:
        field = next(
            (it for it in ("days", "closed", "frequency", *DAY_FIELDS) if it in row.cells), "frequency"
        )
        if barred := [WEEKDAYS[day] for days in frequency.weekdays for day in days if day not in allowed]:
            row.complain(
                field,
                f"{barred[0]} is not a working day (--working-days), or not one of its allowed days{advice}",
            )
        else:
            names = ", ".join(WEEKDAYS[day] for day in sorted(allowed)) or "none"
            row.complain(
                field, f"'{frequency}' does not fit its working days: {names} (--working-days){advice}"
            )
