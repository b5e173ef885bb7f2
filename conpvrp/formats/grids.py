"""Reads a CSV file or a workbook as rows of cells, however it was saved."""

from __future__ import annotations

import csv
import io
import logging
import re
import zipfile
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from conpvrp.formats.csv_text import unguarded
from conpvrp.formats.files import decode, read_bytes
from conpvrp.problem.errors import InputError

Grid = dict[int, list[Any]]
"""The rows that are not empty, by their number in the file. A workbook's cells keep their types."""

MAX_ROWS = 1_000_000
_MAX_UNPACKED = 1_000_000_000
_SEPARATORS = ",;\t|"
HEADER_ROWS = 40  # in which the header is looked for
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_grid(path: Path, titles: Collection[str]) -> Grid:
    """`titles` are words of the header, which tell the right separator or sheet."""
    return parse_grid(read_bytes(path), lambda row: sum(str(cell).strip().lower() in titles for cell in row))


def parse_grid(
    data: bytes,
    header_score: Callable[[Sequence[Any]], float],
    sheet: str | None = None,
    encoding: str | None = None,
) -> Grid:
    def best_header(rows: Iterable[Sequence[Any]]) -> float:
        return max((header_score(row) for row, _ in zip(rows, range(HEADER_ROWS), strict=False)), default=0)

    if is_workbook(data):
        sheets = _sheets(data, sheet)
        scores = {name: best_header(grid.values()) for name, grid in sheets.items()}
        best, *rivals = sorted(scores, key=lambda name: -scores[name])
        if rivals := [name for name in rivals if scores[name] >= max(3, 0.7 * scores[best])]:
            logging.getLogger("conpvrp").warning(
                f"Warning: the sheet '{best}' is read, not '{rivals[0]}'; see --sheet."
            )
        grid = sheets[best]
    else:
        text = decode(data, encoding)
        stated = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
        top = [line[:100_000] for line in text[:2_000_000].split("\n") if line.strip(_SEPARATORS + " ")][
            :HEADER_ROWS
        ]
        separators = stated[1] if stated else _SEPARATORS
        separator = max(
            separators, key=lambda it: best_header(csv.reader(top, delimiter=it, skipinitialspace=True))
        )
        grid = _csv_rows(text, separator)
    if not grid:
        raise InputError("is empty")
    return grid


def _csv_rows(text: str, separator: str) -> Grid:
    if text.count("\n") > 2 * MAX_ROWS:
        raise InputError(f"is past the limit of {MAX_ROWS:,} rows")
    reader, grid, number = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), {}, 0
    try:
        for number, row in enumerate(reader, 1):
            if any(cell.strip() for cell in row):
                grid[number] = [unguarded(cell.strip()) for cell in row]
    except csv.Error:
        raise InputError(
            f"row {number + 1}: a cell is far too long; is a quotation mark never closed?"
        ) from None
    if number in grid and "\n" in grid[number][-1] and text.count('"') % 2:
        raise InputError(f"row {number}: a quotation mark is never closed")
    return grid


def _sheets(data: bytes, wanted: str | None) -> dict[str, Grid]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
                    raise InputError(f"unpacks to more than the limit of {_MAX_UNPACKED // 10**6:,} MB")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
        names = [name for name in book.sheet_names if name.lower() == wanted.lower()] if wanted else shown
        if not names:
            raise InputError(f"has no sheet '{wanted}'; it has {', '.join(book.sheet_names)}")
        return {name: _cells(book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in names}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"is not a workbook that can be opened ({error})") from None


def _cells(rows: Iterable[Sequence[Any]]) -> Grid:
    tidy = ([cell.strip() if isinstance(cell, str) else cell for cell in row] for row in rows)
    return {number: row for number, row in enumerate(tidy, 1) if any(cell != "" for cell in row)}
