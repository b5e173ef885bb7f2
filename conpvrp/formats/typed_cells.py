"""Numbers and ids, as people type them. A ValueError's text says what is wrong with the cell."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Callable, Iterable, Sequence

_SPACES = re.compile("[\\s'\u2019]")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234 or 1.234: a thousand, or a little over one
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_SIMPLE = re.compile(r"-?[0-9]{1,15}(\.([0-9]{1,2}|[0-9]{4,}))?")  # reads the same whatever the file's marks
_ERROR = re.compile(  # as Excel and LibreOffice show them, in several languages
    r"#(N/[AD]|NV|[¡¿]?[^\W\d_]+(/0|_DATA)?[!?])|#{3,}|Err:\d{3}", re.IGNORECASE
)


def is_error(cell: object) -> bool:
    return isinstance(cell, str) and _ERROR.fullmatch(cell) is not None


def cell_text(cell: object) -> str:
    """A workbook holds the id 7 as 7.0."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def id_matcher(ids: Sequence[str]) -> Callable[[object], int | None]:
    """A spreadsheet may have changed 007 to 7, or the letter case. That is undone where only one id fits."""

    def loose(text: str) -> str:
        return text.lstrip("0") or "0" if text.isdigit() else text.casefold()

    exact = {label: index for index, label in enumerate(ids)}
    near: dict[str, int | None] = {}
    for index, label in enumerate(ids):
        near[loose(label)] = None if loose(label) in near else index
    return lambda cell: exact.get(cell_text(cell), near.get(loose(cell_text(cell))))


class NumberReader:
    """The decimal mark is the one that the unambiguous cells of the file use."""

    def __init__(
        self, cells: Iterable[object], has_thousands: bool = True, languages: Sequence[str] = ("en",)
    ) -> None:
        texts = [_tidy(cell) for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)]
        marks = [_decimal_mark(text) for text in texts if re.fullmatch(r"[-+]?[\d.,]+", text)]
        self.mark = max(".,", key=marks.count) if any(marks) else None
        self._has_thousands = has_thousands
        self._groupers = "," if "en" in languages else ".,"  # in Spanish, 1.200 is most likely 1200

    def number(self, cell: object) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell)
        if isinstance(cell, str) and _SIMPLE.fullmatch(cell):
            return float(cell)
        text = "" if isinstance(cell, datetime.date | datetime.time) else _tidy(str(cell))
        mark = _decimal_mark(text)
        if grouped := _GROUPED.fullmatch(text):
            if self._has_thousands and self.mark is None and grouped[1] in self._groupers:
                raise ValueError(f"'{cell}' can be read in two ways; write it without a thousands separator")
            mark = (self.mark or ".") if self._has_thousands else grouped[1]
        whole, point, fraction = text.rpartition(mark) if mark and mark in text else (text, "", "")
        if re.fullmatch(r"[-+]?\d{1,3}([.,]\d{3})+", whole):
            whole = re.sub("[.,]", "", whole)
        plain = whole + ("." + fraction if point else "")
        if not _PLAIN.fullmatch(plain) or not math.isfinite(float(plain)):
            raise ValueError(f"should be a number, not '{cell}'")
        return float(plain)


def _tidy(text: str) -> str:
    return _SPACES.sub("", text).replace("\u2212", "-").removesuffix("°")


def _decimal_mark(text: str) -> str | None:
    last = max(".,", key=text.rfind)
    return last if text.count(last) == 1 and not _GROUPED.fullmatch(text) else None
