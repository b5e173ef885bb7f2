"""When in the working day a row of a customer list may be visited."""

from __future__ import annotations

import math
from functools import cache

from conpvrp.formats.sheets.columns import Row
from conpvrp.formats.sheets.meanings import hours
from conpvrp.formats.sheets.settings import SheetSettings
from conpvrp.formats.sheets.words import plain, spellings

FIELDS = ("hours", "opens", "closes")
Window = tuple[float, float | None]


class OpeningHours:
    def __init__(self, rows: list[Row], settings: SheetSettings) -> None:
        self._settings = settings
        cells = {row.cells[field] for row in rows for field in FIELDS if field in row.cells}
        self._clock = settings.units.get("hours") or hours.clock_of(cells)
        self._read_spans = cache(lambda cell: hours.spans(cell, self._clock))
        self.overnight: list[int] = []

    def fields(self, row: Row) -> dict[str, object]:
        field = next((it for it in ("hours", "closes", "opens") if it in row.cells), None)
        if field is None or (spans := self._spans(row, field)) is None:
            return {}
        if any(hours.DAY < last < math.inf for _, last in spans):
            self.overnight.append(row.number)
        windows = row.attempt(field, lambda: self._windows(spans))
        if windows and len(windows) > 1:
            row.complain(field, "has two stretches of opening hours in the working day; give one")
        return {"window": windows[0]} if windows else {}

    def _spans(self, row: Row, field: str) -> list[hours.Span] | None:
        if field == "hours":
            return row.read(field, self._read_spans)
        if {plain(row.cells.get(it, "")) for it in ("opens", "closes")} & spellings("always"):
            return [hours.ALWAYS]
        given = [it for it in ("opens", "closes") if it in row.cells]
        if None in [row.read(it, hours.clock_minutes) for it in given]:
            return None
        return row.attempt(
            field, lambda: [hours.between(row.cells.get("opens"), row.cells.get("closes"), self._clock)]
        )

    def _windows(self, spans: list[hours.Span]) -> list[Window]:
        """None if it is always open. Hours after the working day stay, so the solve says why they fail."""
        shift = self._settings.shift
        if not spans:
            raise ValueError("is never open; take the row out of the list")
        if hours.ALWAYS in spans:
            return []
        met = hours.within(spans, shift) or hours.within(spans, (shift[0], max(shift[1], hours.DAY)))[:1]
        if not met:
            raise ValueError(f"closes before work begins at {self._settings.calendar.clock(0)}; see --hours")
        return [(first, None if math.isinf(last) else last) for first, last in met]
