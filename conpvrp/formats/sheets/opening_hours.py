"""When in the working day a row of a customer list may be visited."""

from __future__ import annotations

import math
from collections import Counter
from functools import cache
from typing import Any

from conpvrp.formats.sheets.columns import Row, Sheet
from conpvrp.formats.sheets.hour_columns import HOUR_FIELDS, hour_field
from conpvrp.formats.sheets.meanings import hours, week_hours
from conpvrp.formats.sheets.settings import LEAVE_OUT, SheetSettings
from conpvrp.formats.sheets.words import plain, spellings

Windows = tuple[tuple[float, float | None], ...]
_ALL_DAY: Windows = ((0.0, None),)
_WHOLE_WEEK = 5  # with columns for so many weekdays, the other days are closed


class OpeningHours:
    def __init__(self, sheet: Sheet, rows: list[Row], settings: SheetSettings) -> None:
        self._settings, used = settings, [it for it in HOUR_FIELDS if it in sheet.columns]
        cells = {row.cells[field] for row in rows for field in used if field in row.cells}
        self._clock = settings.units.get("hours") or hours.clock_of(cells)
        self._read_week = cache(lambda cell: week_hours.week(cell, self._clock, sheet.languages))
        self._days = [day for day in range(7) if any(it.startswith(hour_field(day, "")) for it in used)]
        self._has_no_columns = not used
        self.overnight: list[int] = []
        self.closed_if_empty: list[int] = []

    def by_weekday(self, row: Row) -> dict[int, Windows]:
        """For each working day; there are none on a day that is closed."""
        problems, working = row.sheet.problem_count, self._settings.horizon.working_days
        if self._has_no_columns:
            return dict.fromkeys(working, _ALL_DAY)
        week = self._week(row)
        if row.sheet.problem_count > problems:
            return {}
        if any(hours.DAY < last < math.inf for spans in week.values() for _, last in spans):
            self.overnight.append(row.number)
        shift = self._settings.shift
        windows = {day: _windows(week[day], shift) for day in working}
        if not any(windows.values()):  # hours after the working day stay, so the solve says why they fail
            windows = {day: _windows(week[day], (shift[0], max(shift[1], hours.DAY)))[:1] for day in working}
        if any(windows.values()) or self._settings.partial:
            return windows
        cause = f"closes before work begins at {self._settings.calendar.clock(0)}; see --hours"
        if not any(week[day] for day in working):
            cause = f"is never open{' on a working day' * any(week.values())}"
        row.complain(
            next(it for it in ("hours", "closes", *HOUR_FIELDS) if it in row.cells), cause + LEAVE_OUT
        )
        return {}

    def fields(self, by_weekday: dict[int, Windows]) -> dict[str, Any]:
        """One plain window stays one, since the patterns already avoid the closed days."""
        kinds = Counter(filter(None, by_weekday.values()))
        usual = kinds.most_common(1)[0][0] if kinds else _ALL_DAY
        fields: dict[str, Any] = {"windows": usual} if len(usual) > 1 else {"window": usual[0]}
        if len(kinds) > 1 or len(usual) > 1:
            calendar, days = self._settings.calendar, range(1, self._settings.horizon.days + 1)
            by_day = {day: by_weekday[calendar.date(day).weekday()] for day in days}
            fields["day_windows"] = {day: it for day, it in by_day.items() if it != usual}
        return fields | {"window": None} if usual == _ALL_DAY else fields

    def _week(self, row: Row) -> week_hours.Week:
        usual = self._stated(row, None)
        own = {day: it[day] for day in self._days if (it := self._stated(row, day))}
        if usual:
            return usual | own
        shut = (range(7) if len(self._days) >= _WHOLE_WEEK else self._days) if any(own.values()) else ()
        if (set(shut) - set(own)) & set(self._settings.horizon.working_days):
            self.closed_if_empty.append(row.number)
        return {day: own.get(day, [] if day in shut else [hours.ALWAYS]) for day in range(7)}

    def _stated(self, row: Row, day: int | None) -> week_hours.Week | None:
        first, second = (self._stretch(row, day, it) for it in ("", "2"))
        if not (first and second):
            return first or second
        return {each: hours.in_sequence(first[each], second[each]) for each in range(7)}

    def _stretch(self, row: Row, day: int | None, stretch: str) -> week_hours.Week | None:
        whole, opens, closes = (hour_field(day, kind, stretch) for kind in ("hours", "opens", "closes"))
        if whole in row.cells:
            return row.read(whole, self._read_week)
        if day is not None and plain(row.typed(whole)) in spellings("any"):
            return self._read_week("24h")
        given = [it for it in (opens, closes) if it in row.cells]
        said = {plain(row.cells[it]) for it in given}
        if words := said & spellings("always") or (said if said <= spellings("closed") else None):
            return self._read_week(min(words))
        if not given or None in [row.read(it, hours.clock_minutes) for it in given]:
            return None
        span = row.attempt(
            given[-1], lambda: hours.between(row.cells.get(opens), row.cells.get(closes), self._clock)
        )
        return span and {each: [span] for each in range(7)}


def _windows(spans: list[hours.Span], shift: hours.Span) -> Windows:
    if hours.ALWAYS in spans:
        return _ALL_DAY
    return tuple((first, None if math.isinf(last) else last) for first, last in hours.within(spans, shift))
