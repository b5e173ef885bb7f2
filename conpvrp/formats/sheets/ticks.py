"""One column per weekday, with a tick for each day of a visit, or for each day that is closed."""

from __future__ import annotations

from conpvrp.formats.sheets.columns import Row, Sheet
from conpvrp.formats.sheets.hour_columns import DAY_FIELDS
from conpvrp.formats.sheets.meanings.weekdays import is_ticked
from conpvrp.formats.sheets.words import concepts, plain
from conpvrp.problem.frequencies import Weekdays

_CHECK_MARKS = frozenset("✓✔☑✅√")
_CLOSED = frozenset(("closed", "close"))


class Ticks:
    def __init__(self, sheet: Sheet) -> None:
        fields = [name for name in DAY_FIELDS if name in sheet.columns]
        self.mean_closed = any(_says_closed(sheet, name) for name in fields)
        rows = sheet.rows() if fields else ()
        marks = ({plain(row.cells.get(name, "")) for name in fields} for row in rows)
        self._x_means_no = any("x" in each and each & _CHECK_MARKS for each in marks)

    def days(self, row: Row) -> Weekdays | None:
        """None if all of the row's weekday columns are empty."""
        ticks = {
            day: row.read(name, self._is_set) for day, name in enumerate(DAY_FIELDS) if name in row.cells
        }
        return tuple(day for day, is_set in ticks.items() if is_set) if ticks else None

    def _is_set(self, cell: object) -> bool:
        return is_ticked(cell) and not (self._x_means_no and plain(cell) == "x")


def _says_closed(sheet: Sheet, field: str) -> bool:
    above = set(concepts(sheet.band_at(sheet.columns[field]))) - {"day", "days", "tag", "x", "customer"}
    return bool(above and above <= _CLOSED) or "closed" in concepts(sheet.title(field))
