"""Coordinates: decimal or in degrees and minutes, alone or both in one cell."""

from __future__ import annotations

import re
from collections.abc import Sequence

from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.sheets.words import LANGUAGES, spellings
from conpvrp.formats.typed_cells import NumberReader, cell_text

_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = (
    rf"[-+\u2212]?{_PART}(?:\s*[°º]\s*(?:{_PART}\s*['\u2019\u2032]\s*(?:{_PART}\s*[\"\u201d\u2033']+)?)?)?"
)
_SIDE = "[NSEWOL]"
_SIDED = re.compile(rf"({_SIDE}?)\s*({_ANGLE})\s*({_SIDE}?)")
_DECIMAL = re.compile(r"-?[0-9]{1,3}\.[0-9]+")
_PAIRS = [
    re.compile(rf"({one})(?:\s*[;/|]\s*|,?\s+|,)({one})")
    for one in (rf"{_ANGLE}\s*{_SIDE}", rf"{_SIDE}\s*{_ANGLE}", _ANGLE)
]
_DECIMALS = NumberReader([], has_thousands=False)


def degrees(cell: object, languages: Sequence[str] = LANGUAGES) -> float:
    if isinstance(cell, str) and _DECIMAL.fullmatch(cell):
        return float(cell)
    found = _SIDED.fullmatch(cell.upper()) if isinstance(cell, str) else None
    if not found or (found[1] and found[3]):
        if isinstance(cell, str) and re.fullmatch(r"-?\d+([.,])\d+\1[\d.,]+", cell):
            raise ValueError(f"'{cell}' has lost its decimal mark; export the column as text")
        return _DECIMALS.number(cell)
    size = sum(_DECIMALS.number(part) / 60**place for place, part in enumerate(re.findall(_PART, found[2])))
    is_negative = found[2][0] in "-\u2212" or _is_negative(found[1] or found[3], cell, languages)
    return -size if is_negative else size


def point(
    cell: object, languages: Sequence[str] = LANGUAGES, is_lon_first: bool = False
) -> tuple[float, float]:
    """Latitude and longitude."""
    text, is_wkt = re.subn(r"^POINT", "", cell_text(cell).upper())
    text = text.strip("()[] ")
    found = next(filter(None, (pair.fullmatch(text) for pair in _PAIRS)), None)
    if not found or re.fullmatch(r"-?\d+,\d+(,\d+)?", text):  # one number with a decimal comma
        raise ValueError(f"should be latitude and longitude, such as 6.25, -75.57, not '{cell_text(cell)}'")
    first, second = degrees(found[1], languages), degrees(found[2], languages)
    is_swapped = is_wkt or re.search("[NS]", found[2]) or (is_lon_first and not re.search("[NS]", found[1]))
    return (second, first) if is_swapped else (first, second)


def _is_negative(side: str, cell: object, languages: Sequence[str]) -> bool:
    if side != "O":
        return side in ("S", "W")
    west, east = (any("o" in spellings(name, each) for each in languages) for name in ("west", "east"))
    if west == east:
        raise Question(cell_text(cell), "language", {"west": "es", "east": "de"})
    return west
