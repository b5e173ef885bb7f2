"""The minutes in the cells of a travel matrix."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from conpvrp.formats.sheets.matrix_titles import UNIT_MINUTES, Measure
from conpvrp.formats.sheets.words import plain
from conpvrp.formats.typed_cells import NumberReader
from conpvrp.problem.geometry import Floats
from conpvrp.problem.limits import NO_ROAD

_NO_ROAD = re.compile(
    r"-+|x|\u00d7|\+?(\u221e|inf|infinity|infinit[eo]|infini|unendlich)|n\.?/?[ad]\.?|null|none"
    r"|no (road|route)|unreachable|sin ruta|sem rota|pas de route|keine route"
)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?) ?([a-z]+)\.? ?")
_CELL_UNITS = UNIT_MINUTES | dict.fromkeys(("hour", "hora", "heure", "stunde"), 60.0)
_DAY = 24 * 60
_FIRST_SENTINEL = 9999  # minutes: a week


class MinutesReader:
    def __init__(self, measure: Measure, sample: Iterable[object]) -> None:
        self._measure, self._numbers = measure, NumberReader(sample)

    def minutes(self, cells: Sequence[Any]) -> Floats:
        """NaN wherever a cell has a `fault`."""
        if not self._measure.clock:
            with suppress(ValueError, TypeError):
                return self._scaled(np.array(self._with_points(cells), float))
        return np.array([self._minutes_or_nan(cell) for cell in cells])

    def fault(self, cell: Any) -> str:
        if self._is_unclear_clock(plain(cell)):
            return (
                f"'{cell}' under '{self._measure.title}' can be hours and minutes, or minutes and seconds;"
                " put h:mm or mm:ss in the title"
            )
        if cell == "":
            return "is empty; give the minutes, or '-' if there is no road"
        return f"should be {self._measure.clock or 'minutes'}, not '{cell}'"

    def _with_points(self, cells: Sequence[Any]) -> Sequence[Any]:
        if self._numbers.mark != ",":
            return cells
        if any("." in cell for cell in cells):
            raise ValueError("a point may separate thousands")
        return [cell.replace(",", ".") for cell in cells]

    def _scaled(self, numbers: Floats) -> Floats:
        """9999 seconds can be a true time, so nines mean no road only if they are longer than a day."""
        minutes = numbers.clip(max=1e18) * (self._measure.unit or 1.0)
        is_nines = np.isin(numbers, (99, 999, 99_999))
        is_sentinel = (minutes >= _FIRST_SENTINEL) | (is_nines & (minutes > _DAY))
        return np.where(is_sentinel, NO_ROAD, np.where(minutes < 0, np.nan, minutes))

    def _minutes_or_nan(self, cell: Any) -> float:
        if isinstance(cell, datetime.time):
            cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
        if isinstance(cell, datetime.timedelta):
            return cell.total_seconds() / 60 if cell.days >= 0 else np.nan
        try:
            number = self._numbers.number(cell)
        except ValueError:
            return self._of_text(plain(cell))
        if 0 <= number < 99 and not self._measure.clock:  # the usual cell, without numpy's cost
            return number * (self._measure.unit or 1.0)
        minutes = float(self._scaled(np.array(number)))
        return np.nan if self._measure.clock and 0 < minutes < NO_ROAD else minutes

    def _of_text(self, text: str) -> float:
        if _NO_ROAD.fullmatch(text):
            return NO_ROAD
        if (clock := _CLOCK.fullmatch(text)) and not self._is_unclear_clock(text):
            minutes = 60 * int(clock[1]) + int(clock[2]) + float(clock[3] or 0) / 60
            return minutes / 60 if self._measure.clock == "mm:ss" and not clock[3] else minutes
        if text and not _AMOUNT.sub("", text):  # 1 h 5 min
            parts = _AMOUNT.findall(text)
            return sum(float(it.replace(",", ".")) * _CELL_UNITS.get(unit, np.nan) for it, unit in parts)
        return np.nan

    def _is_unclear_clock(self, text: str) -> bool:
        return bool(_CLOCK.fullmatch(text)) and text.count(":") == 1 and (self._measure.unit or 60) < 60
