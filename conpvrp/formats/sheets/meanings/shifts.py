"""A driver's day: its length, its break, and the days without work."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Sequence
from contextlib import suppress

from conpvrp.formats.sheets.meanings import hours
from conpvrp.formats.sheets.meanings.amounts import LIKELY_HOURS, DurationReader, amount
from conpvrp.formats.sheets.meanings.dates import possible_dates
from conpvrp.formats.sheets.meanings.weekdays import weekdays
from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.sheets.words import pattern, plain
from conpvrp.formats.typed_cells import NumberReader, cell_text
from conpvrp.problem.calendar import Calendar
from conpvrp.problem.fleet import Break

DATE_ORDERS = ("day-first", "month-first")
Dates = tuple[datetime.date, datetime.date]
_NUMBERS = NumberReader([], has_thousands=False)
_LENGTH = r"\d+:\d\d|\d+ ?h ?\d\d|[\d.,]+ ?[a-z']*\.?"
_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|\d\d?[ -][a-z]{3,9}[ -]\d{4}"


class HoursOrMinutesError(ValueError):
    pass


def bare_number(cell: object) -> float:
    try:
        return amount(cell, _NUMBERS)
    except ValueError as error:
        raise ValueError(f"{error}; without a calendar, times are bare numbers") from None


def length(cell: object, unit: str | None = None, likely_hours: float = 24) -> float:
    """Minutes of a working day. A bare number up to `likely_hours` needs a `unit`."""
    if not re.fullmatch(r"[\d.,]+", plain(cell)):
        return DurationReader(_NUMBERS, unit="hours").minutes(cell)
    number = amount(cell, _NUMBERS)
    if unit is None and number <= likely_hours:
        raise HoursOrMinutesError(f"is {number:g} hours or minutes? Write {number:g}h or {number:g}min")
    if unit == "hours" and number > 24:
        raise ValueError(f"{number:g} hours is more than a day")
    return number * (60 if unit == "hours" else 1)


def spread(cell: object) -> float:
    return 0.0 if plain(cell) == "0" else length(cell, likely_hours=LIKELY_HOURS)


def pause(cell: object, unit: str = "minutes") -> tuple[float | None, hours.Span | None]:
    """`30@12:00-14:00` or `30 min between 12 and 14`. The length or the window may be missing."""
    text = " ".join(re.sub(r"[()]", " ", plain(cell)).split())
    with suppress(ValueError):
        return length(cell, unit), None
    found = re.fullmatch(rf"({_LENGTH})(?: ?[@;] ?|,? )(.+)", text)
    for lasting, window in [(None, text), *([found.groups()] if found else [])]:
        with suppress(ValueError):
            (span,) = hours.spans(window, "12h")
            if math.isfinite(span[1] - span[0]):
                return (length(lasting, unit) if lasting else None), span
    raise ValueError(f"should be a length and a window, such as 30@12:00-14:00, not '{cell_text(cell)}'")


def timed_break(lasting: float | None, window: hours.Span | None, calendar: Calendar) -> Break:
    """Without a length, it fills its window."""
    if window is None:
        raise ValueError("says not when; give a length and a window, such as 30@12:00-14:00")
    first, last = (time - calendar.minute(0) for time in window)
    lasting = last - first if lasting is None else lasting
    if last <= 0 and calendar.minute(0) >= hours.NOON:  # in a night, 2:00 comes after 22:00
        first, last = first + hours.DAY, last + hours.DAY
    if first < 0:
        raise ValueError(f"its window opens before work begins at {calendar.clock(0)}")
    return Break(duration=lasting, window=(first, last))


def bare_break(cell: object) -> Break:
    if not (found := re.fullmatch(r"([^@]+)@([^-]+)-(.+)", plain(cell))):
        raise ValueError(f"should be a length and a window, such as 30@240-360, not '{cell_text(cell)}'")
    lasting, first, last = map(bare_number, found.groups())
    return Break(duration=lasting, window=(first, last))


class DaysReader:
    """Weekdays, dates and ranges of dates in one cell: `Wed, 2027-01-11 to 2027-01-15`."""

    def __init__(self, cells: Sequence[object], languages: Sequence[str], units: dict[str, str]) -> None:
        self._languages, self._numbering = languages, units.get("days")
        parts = [
            re.match(r"(\d\d?)[-/](\d\d?)\D", it) for cell in cells for it in re.findall(_DATE, plain(cell))
        ]
        shown = {order for it in parts if it for n, order in enumerate(DATE_ORDERS, 1) if int(it[n]) > 12}
        self._order = units.get("dates") or (shown.pop() if len(shown) == 1 else None)

    def read(self, cell: object) -> tuple[tuple[int, ...], list[Dates]]:
        if isinstance(cell, datetime.date):
            return (), [(self._date(cell),) * 2]
        weekday = r"(?:(?<![a-z-])[a-z]{2,9}\.? (?=\d))?"
        dated = (
            rf"(?:{pattern('from')} |del )?({weekday})({_DATE})(?: ?(?:-|\.\.|/|{pattern('to')}) ?({_DATE}))?"
        )
        ranges: list[Dates] = []

        def take(found: re.Match[str]) -> str:
            if found[0].startswith(("after", "from")) and not found[3]:
                raise ValueError(f"'{found[0]}' needs a last date")
            ranges.append((self._date(found[2]), self._date(found[3] or found[2])))
            if ranges[-1][1] < ranges[-1][0]:
                raise ValueError(f"'{found[0]}' ends before it begins")
            is_label = found[1] and weekdays(found[1], self._languages) == (ranges[-1][0].weekday(),)
            return "," if is_label else found[1] + ","  # Fri 2027-01-08 is one Friday

        rest = re.sub(dated, take, plain(cell))
        if ranges and not re.sub(rf"{pattern('and')}|[\s,;+|]", "", rest):
            return (), ranges
        try:
            return weekdays(rest.strip(" ,;") if ranges else cell, self._languages, self._numbering), ranges
        except Question:
            raise
        except ValueError:
            example = "Wed, 2027-01-11 to 2027-01-15"
            raise ValueError(
                f"should be weekdays or dates, such as {example}, not '{cell_text(cell)}'"
            ) from None

    def _date(self, cell: object) -> datetime.date:
        dates = possible_dates(cell)
        if len(dates) == 1:
            return dates.pop()
        leading = int(re.split(r"\D", str(cell))[0])
        readings = dict(zip(DATE_ORDERS, sorted(dates, key=lambda it: it.day != leading), strict=True))
        if self._order is None:
            raise Question(str(cell), "unit", {str(it): f"dates={order}" for order, it in readings.items()})
        return readings[self._order]
