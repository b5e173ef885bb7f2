"""Reads a CSV file or a workbook as rows of cells, however it was saved."""

from __future__ import annotations

import csv
import io
import logging
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from conpvrp.formats.csv_text import unguarded
from conpvrp.formats.files import decode
from conpvrp.formats.input_file import InputFile
from conpvrp.problem.errors import InputError

Grid = dict[int, list[Any]]
"""The rows that are not empty, by their number in the file. A workbook's cells keep their types."""
HeaderScore = Callable[[Sequence[Any]], float]

MAX_ROWS = 1_000_000
_SEPARATORS = ",;\t|"
HEADER_ROWS = 40  # in which the header is looked for


def read_grid(path: Path, titles: Collection[str]) -> Grid:
    """`titles` are words of the header, which tell the right separator or sheet."""
    return parse_grid(InputFile(path), lambda row: sum(str(cell).strip().lower() in titles for cell in row))


def parse_grid(
    file: InputFile, header_score: HeaderScore, sheet: str | None = None, encoding: str | None = None
) -> Grid:
    """The grid with the best header."""
    grids = parse_grids(file, header_score, sheet, encoding)
    return grids[best_sheet(grids, header_score)]


def parse_grids(
    file: InputFile, header_score: HeaderScore, sheet: str | None = None, encoding: str | None = None
) -> dict[str, Grid]:
    """Every visible sheet that is not empty, by name. A CSV file has one."""
    if file.is_workbook:
        grids = {name: _filled(rows) for name, rows in file.sheets(sheet).items()}
    else:
        text = decode(file.data, encoding) if encoding else file.text
        grids = {"": _csv_rows(text, _separator(text, header_score))}
    if not any(grids.values()):
        raise InputError("is empty")
    return {name: grid for name, grid in grids.items() if grid}


def sheet_titled(file: InputFile, titles: Sequence[str]) -> Grid:
    """The rows below the header, in the sheet of a workbook that we wrote with these first titles."""
    for grid in map(_filled, file.sheets().values()) if file.is_workbook else ():
        if grid and grid[top := next(iter(grid))][: len(titles)] == list(titles):
            return {number: row for number, row in grid.items() if number > top}
    return {}


def best_sheet(grids: Mapping[str, Grid], header_score: HeaderScore) -> str:
    scores = {name: _best_header(grid.values(), header_score) for name, grid in grids.items()}
    best, *rivals = sorted(scores, key=lambda name: -scores[name])
    if rivals := [name for name in rivals if scores[name] >= max(3, 0.7 * scores[best])]:
        logging.getLogger("conpvrp").warning(
            f"Warning: the sheet '{best}' is read, not '{rivals[0]}'; see --sheet."
        )
    return best


def header_of(grid: Grid, header_score: HeaderScore) -> int:
    """The header's row. One known word may be a title above the table; of equals, the most text wins."""

    def merit(number: int) -> tuple[float, int]:
        texts = {cell for cell in grid[number] if isinstance(cell, str) and re.search(r"[^\W\d_]", cell)}
        return max(1, header_score(grid[number])), len(texts)

    return max(islice(grid, HEADER_ROWS), key=merit)


def _best_header(rows: Iterable[Sequence[Any]], header_score: HeaderScore) -> float:
    return max(map(header_score, islice(rows, HEADER_ROWS)), default=0)


def _separator(text: str, header_score: HeaderScore) -> str:
    """The one that gives the best header or, where no title is known, the most cells in every row."""
    if stated := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return stated[1]
    lines = (line[:100_000] for line in text[:2_000_000].split("\n") if line.strip(_SEPARATORS + " "))
    top = list(islice(lines, HEADER_ROWS))

    def merit(separator: str) -> tuple[float, int]:
        rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in top]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return _best_header(rows, header_score), max(widths.values(), default=0)

    return max(_SEPARATORS, key=merit)


def _csv_rows(text: str, separator: str) -> Grid:
    if text.count("\n") > 2 * MAX_ROWS:
        raise InputError(f"is past the limit of {MAX_ROWS:,} rows")
    reader, grid, number = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), {}, 0
    try:
        for number, row in enumerate(reader, 1):
            if any(cell.strip() for cell in row):
                grid[number] = [_csv_cell(cell.strip()) for cell in row]
    except csv.Error:
        raise InputError(
            f"row {number + 1}: a cell is far too long; is a quotation mark never closed?"
        ) from None
    if number in grid and "\n" in grid[number][-1] and text.count('"') % 2:
        raise InputError(f"row {number}: a quotation mark is never closed")
    return grid


def _csv_cell(text: str) -> str:
    """Exports write `="007"` so that Excel keeps the zeros."""
    return found[1] if (found := re.fullmatch(r'="([^"]*)"', text)) else unguarded(text)


def _filled(rows: Iterable[list[Any]]) -> Grid:
    return {number: row for number, row in enumerate(rows, 1) if any(cell != "" for cell in row)}
