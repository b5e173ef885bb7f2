"""Finds the header of a sheet, and which column holds what."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from conpvrp.formats.grids import HEADER_ROWS, Grid
from conpvrp.formats.sheets.words import plain
from conpvrp.formats.typed_cells import cell_text
from conpvrp.problem.errors import InputError

Value = TypeVar("Value")
_TITLE_LENGTH = 80


class Vocabulary:
    """For each field, patterns of its usual titles, the surest first. Case, spaces and units do not count."""

    def __init__(self, titles: Mapping[str, str]) -> None:
        self._patterns = [
            (field, re.compile(each)) for field, text in titles.items() for each in text.split()
        ]

    def match(self, title: object) -> tuple[int, str] | None:
        text = plain(title)[:_TITLE_LENGTH].replace("#", "no")
        for variant in (text, re.sub(r"[(\[].*", "", text)):
            word = re.sub("[^a-z0-9]", "", variant)
            for rank, (field, pattern) in enumerate(self._patterns):
                if pattern.fullmatch(word):
                    return rank, field
        return None

    def score(self, row: Sequence[object]) -> int:
        return len({found[1] for cell in row[:200] if isinstance(cell, str) and (found := self.match(cell))})


@dataclass
class Row:
    """Reading a bad cell adds to `problems`, so that all of them are reported at once."""

    number: int
    cells: Mapping[str, Any]
    sheet: Sheet

    def read(self, field: str, parse: Callable[[Any], Value]) -> Value | None:
        try:
            return parse(self.cells[field]) if field in self.cells else None
        except ValueError as error:
            self.complain(field, str(error))
            return None

    def complain(self, field: str, cause: str) -> None:
        self.sheet.problems.append(f"row {self.number}, {self.sheet.place(field)}: {cause}")


class Sheet:
    def __init__(self, grid: Grid, vocabulary: Vocabulary) -> None:
        self._grid, self.top = (
            grid,
            max(list(grid)[:HEADER_ROWS], key=lambda number: vocabulary.score(grid[number])),
        )
        self.titles = [cell_text(cell) for cell in grid[self.top]]
        self.problems: list[str] = []
        self.columns: dict[str, int] = {}
        matches = sorted(
            (found, column) for column, title in enumerate(self.titles) if (found := vocabulary.match(title))
        )
        for (_, field), column in matches:
            first = self.columns.setdefault(field, column)
            if first != column and plain(self.titles[first]) == plain(self.titles[column]):
                raise InputError(f"row {self.top}: there are two columns '{self.titles[column]}'")

    @property
    def unused_titles(self) -> list[str]:
        return [
            title for column, title in enumerate(self.titles) if title and column not in self.columns.values()
        ]

    def place(self, field: str) -> str:
        return f"column '{self.titles[self.columns[field]]}'" if field in self.columns else field

    def require(self, title: str, *fields: str) -> None:
        if not any(field in self.columns for field in fields):
            found = ", ".join(filter(None, self.titles))[:300]
            self.problems.append(f"row {self.top}: there is no column '{title}' among {found}")

    def rows(self, blanks: frozenset[str] = frozenset()) -> Iterator[Row]:
        """Without empty cells, without `blanks` outside ids and names, and without repeats of the header."""
        for number, row in self._grid.items():
            if number <= self.top or row == self._grid[self.top]:
                continue
            cells = {field: row[column] for field, column in self.columns.items() if column < len(row)}
            kept = {
                field: cell
                for field, cell in cells.items()
                if cell != "" and (field in ("id", "name") or str(cell).lower() not in blanks)
            }
            if any(cell != "" for cell in row[len(self.titles) :]) and self._is_text:
                self.problems.append(f"row {number}: has more cells than the header; are quotes missing?")
            elif kept:
                yield Row(number, kept, self)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)

    @property
    def _is_text(self) -> bool:
        return bool(self.titles[-1])  # a workbook pads its header to the widest row
