"""Lengths of time, loads, money and lists of skills."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress

from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.sheets.words import concepts, pattern, plain, spellings
from conpvrp.formats.typed_cells import NumberReader, cell_text
from conpvrp.problem.limits import MAX_NUMBER

_MINUTES_IN = {"hour": 60.0, "minute": 1.0, "second": 1 / 60}
TIME_UNITS = {"hours": "hour", "minutes": "minute", "seconds": "second", "h:mm": "hour", "mm:ss": "minute"}
RATES = {
    "travel-cost": ("per-km", "per-mile", "per-hour", "per-minute"),
    "time-cost": ("per-hour", "per-minute"),
}
_PLAIN_HOURS, _LONGEST_STOP = 2, 4  # hours; past these, 5:30 is more likely minutes and seconds
LIKELY_HOURS = 4  # a spread up to this, without a unit, may well be in hours


def amount(cell: object, numbers: NumberReader) -> float:
    """A unit of load after the number is passed over."""
    if isinstance(cell, str) and (found := re.fullmatch(r"(.*\d) ?([^\W\d]+)\.?", cell)):
        cell = found[1] if concepts(found[2]) == ("load",) else cell
    if not 0 <= (value := numbers.number(cell)) <= MAX_NUMBER:
        raise ValueError(f"should be from 0 to {MAX_NUMBER:,.0f}, not {value:g}")
    return value


def money(cell: object, numbers: NumberReader) -> float:
    if isinstance(cell, str):
        cell = re.sub(r"(?i)(?:r|us)?[$€£]|\b(?:eur|usd|gbp|cop|brl|mxn|chf)\b", "", cell).strip() or cell
    return amount(cell, numbers)


def share(cell: object) -> float:
    """`10%` or `0.1`."""
    text = plain(cell)
    if not (found := re.fullmatch(r"(\d+(?:[.,]\d+)?|\.\d+) ?(%?)", text)):
        raise ValueError(f"should be a share such as 10% or 0.1, not '{cell_text(cell)}'")
    number = float(found[1].replace(",", "."))
    if number > 1 and not found[2]:
        raise ValueError(f"a bare {text} would be {100 * number:g}%; write {text}% or {number / 100:g}")
    return round(number / 100, 12) if found[2] else number


def labels(cell: object) -> tuple[str, ...]:
    """`cold, tail lift`."""
    if plain(cell) in spellings("no"):
        return ()
    if plain(cell) in spellings("yes") and len(plain(cell)) > 1:
        raise ValueError(f"should name skills, such as cold, not '{cell_text(cell)}'")
    parts = re.split(rf"[,;+|/\n]| {pattern('and')} ", cell_text(cell))
    return tuple({plain(it): it.strip() for it in parts if it.strip()}.values())


class DurationReader:
    """Minutes. The unit is the cell's own, or else the user's, or else the title's."""

    field = "service"

    def __init__(
        self, numbers: NumberReader, title: str = "", cells: Sequence[object] = (), unit: str | None = None
    ) -> None:
        self._numbers = numbers
        stated = next(
            (it for it in ("mm:ss", "h:mm") if it in plain(title) and "h:mm:" not in plain(title)), None
        )
        said = concepts(title)
        self.unit = TIME_UNITS.get(unit or stated or "") or next(
            (it for it in said[::-1] if it in _MINUTES_IN), None
        )
        self._leading = TIME_UNITS.get(unit or stated or "") or _leading_unit(cells)
        self._has_unclear_unit = self._is_in_doubt(max(map(self._bare, cells), default=0), unit)

    def minutes(self, cell: object) -> float:
        if parts := _clock_parts(cell):
            return self._from_clock(cell, parts)
        text = plain(cell)
        if isinstance(cell, str) and (terms := re.findall(r"([\d.,]+) ?([a-z']*)\.? ?", text)):
            units = ["minute" if it in ("m", "'") else " ".join(concepts(it)) for _, it in terms]
            units[-1] = units[-1] or ("minute" if units[0] == "hour" else "")  # 1h30
            if set(units) <= set(_MINUTES_IN) and re.fullmatch(r"([\d.,]+ ?[a-z']*\.? ?)+", text[:40]):
                return sum(
                    amount(it[0], self._numbers) * _MINUTES_IN[unit]
                    for it, unit in zip(terms, units, strict=True)
                )
        if self._has_unclear_unit:
            raise Question(cell_text(cell), "unit", {it: f"{self.field}={it}" for it in ("hours", "minutes")})
        return amount(cell, self._numbers) * _MINUTES_IN[self.unit or "minute"]

    def _is_in_doubt(self, largest: float, given_unit: str | None) -> bool:
        """Whether bare numbers up to `largest` may be hours as well as minutes."""
        return self.unit is None and 0 < largest < 1

    def _from_clock(self, cell: object, parts: tuple[float, float, float]) -> float:
        first, second, third = parts
        if self._leading is None and first and not third:
            answers = {
                "hours and minutes": f"{self.field}=h:mm",
                "minutes and seconds": f"{self.field}=mm:ss",
            }
            raise Question(f"{first:.0f}:{second:02.0f}", "unit", answers)
        has_hours = self._leading != "minute" or third or (not first and plain(cell).count(":") == 2)
        return (60 * first + second + third / 60) / (1 if has_hours else 60)

    def _bare(self, cell: object) -> float:
        with suppress(ValueError):
            return self._numbers.number(cell)
        return 0


class SpreadReader(DurationReader):
    """A spread is longer than a stop, and the `hora` or `heure` in its title may be the time of day."""

    field = "max-spread"

    def __init__(self, numbers: NumberReader, title: str, cells: Sequence[object], unit: str | None) -> None:
        super().__init__(numbers, title, cells, unit)
        if self._leading is None and max((it[0] for it in map(_clock_parts, cells) if it), default=0) < 10:
            self._leading = "hour"

    def _is_in_doubt(self, largest: float, given_unit: str | None) -> bool:
        if given_unit or self.unit in ("minute", "second"):
            return False
        return largest > 2 * LIKELY_HOURS if self.unit else 0 < largest <= LIKELY_HOURS


def _leading_unit(cells: Sequence[object]) -> str | None:
    """`0:15` and `1:30` are hours and minutes. `5:30` is no likely length of a stop."""
    firsts = [parts[0] for parts in map(_clock_parts, cells) if parts] or [0]
    is_likely = max(firsts) < _PLAIN_HOURS or (min(firsts) == 0 and max(firsts) < _LONGEST_STOP)
    return "hour" if is_likely else None


def _clock_parts(cell: object) -> tuple[float, float, float] | None:
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return *divmod(minutes, 60), seconds
    if isinstance(cell, datetime.time | datetime.datetime):
        return cell.hour, cell.minute, round(cell.second + cell.microsecond / 1e6)
    found = re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?", plain(cell))
    return (float(found[1]), float(found[2]), float(found[3] or 0)) if found else None
