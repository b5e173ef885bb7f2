"""Tells a line of totals, or a remark under the table, from a customer."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress

from conpvrp.formats.sheets.columns import Row
from conpvrp.formats.sheets.words import pattern, plain, spellings
from conpvrp.formats.typed_cells import NumberReader, is_error

_PLACE = ("latitude", "longitude", "coordinates", "x", "y")


def is_footer(row: Row, rows: Sequence[Row]) -> bool:
    """A filling station may be called Total. It has a place, or a frequency in words."""
    has_place = not row.cells.keys().isdisjoint(_PLACE)
    if has_place and row is not rows[-1]:
        return False
    cells = [cell for cell in row.sheet.grid[row.number] if cell != "" and not is_error(cell)]
    texts = [plain(cell) for cell in cells if re.search(r"[^\W\d_]", plain(cell))]
    if (
        any(re.search("[a-z]", plain(row.cells.get(name, ""))) for name in ("frequency", "days"))
        and len(texts) > 1
    ):
        return False
    is_labelled = bool(texts) and texts[0].strip(" :.") in spellings("total")
    if has_place:
        return (is_labelled or "id" not in row.cells) and _sums_up_places(row, rows[:-1])
    if not texts:
        return row is rows[-1] and not {"id", "name"} & set(row.cells)
    is_remark = len(cells) == 1 and (re.match(f"#|{pattern('remark')}", texts[0]) or _is_tally(texts[0]))
    has_id_and_name = {"id", "name"} <= set(row.cells) and "frequency" in row.cells
    return bool(is_labelled or is_remark or (re.search(pattern("total"), texts[0]) and not has_id_and_name))


def _is_tally(text: str) -> bool:
    """`Page 1 of 3` or `(20 rows affected)`."""
    return bool(re.match(rf"{pattern('page')} \d|\(?[\d.,]+ {pattern('rows')}", text))


def _sums_up_places(row: Row, others: Sequence[Row]) -> bool:
    """AutoSum across the whole table adds up the latitudes too."""
    name, number = next(it for it in _PLACE if it in row.cells), NumberReader([], has_thousands=False).number
    with suppress(ValueError):
        total = sum(number(other.cells.get(name, 0)) for other in others)
        return len(others) > 1 and math.isclose(number(row.cells[name]), total, rel_tol=1e-3)
    return False
