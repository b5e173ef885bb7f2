"""Finds the header of a sheet, and which column holds what."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, zip_longest
from typing import Any, TypeVar

from conpvrp.formats.grids import Grid, header_of
from conpvrp.formats.sheets.questions import Question, UnansweredError
from conpvrp.formats.sheets.words import concepts, languages_of, plain
from conpvrp.formats.typed_cells import cell_text, is_error
from conpvrp.formats.workbooks import UNCALCULATED, column_letters
from conpvrp.problem.errors import InputError, suggestion

Value = TypeVar("Value")
_SAMPLE = 200  # cells that tell what a column holds
_ROWS_NAMED = 8
_RULED = re.compile(r"[-=_:+ ]*")  # the line that a database prints under its header


@dataclass(frozen=True)
class Vocabulary:
    """For each field, the concepts of its titles, the surest first and parted by commas.

    Their order does not count. `a|b` is either, and what is in brackets may be added. A title that ends in
    `?` counts only if the cells pass the field's test in `fits`. That test also decides between fields that
    share a title.
    """

    titles: Mapping[str, str]
    fits: Mapping[str, Callable[[Any], object]] = field(default_factory=dict)
    chosen: Mapping[str, str] = field(default_factory=dict)  # by the user: a title, a letter, or "" for none
    topic: str = "words"
    claims: Callable[[Sheet], Mapping[str, int]] | None = None  # columns that no single title tells

    def matches(self, title: str) -> list[tuple[int, str, bool]]:
        """The rank, the field and whether it is sure, best first. A remark in brackets may be left out."""
        for variant in (title, re.sub(r"[(\[].*", "", title)):
            said = set(concepts(variant, self.topic))
            found = [
                (rank, name, is_sure)
                for rank, (name, needed, allowed, is_sure) in enumerate(self._patterns)
                if said <= allowed and all(said & each for each in needed)
            ]
            if found:
                return found
        return []

    def score(self, row: Sequence[object]) -> int:
        titles = [cell for cell in row[:200] if isinstance(cell, str) and cell]
        chosen = {plain(title) for title in self.chosen.values()} & set(map(plain, titles))
        return len({found[0][1] for title in titles if (found := self.matches(title))}) + len(chosen)

    @cached_property
    def _patterns(self) -> list[tuple[str, list[set[str]], set[str], bool]]:
        return [
            (
                name,
                [set(word.split("|")) for word in re.sub(r"\(.*?\)|\?", "", text).split()],
                set(re.findall(r"\w+", text)),
                not text.endswith("?"),
            )
            for name, texts in self.titles.items()
            for text in texts.split(",")
        ]


@dataclass
class Row:
    """Reading a bad cell adds to the sheet's problems, so that all of them are reported at once."""

    number: int
    cells: dict[str, Any]
    sheet: Sheet

    def read(self, field: str, parse: Callable[[Any], Value]) -> Value | None:
        if field not in self.cells:
            return None
        if is_error(cell := self.cells[field]):
            fault = "a formula that was never calculated" if cell == UNCALCULATED else f"the error {cell}"
            self.complain(
                field, f"cell {column_letters(self.sheet.columns[field])}{self.number} holds {fault}"
            )
            return None
        return self.attempt(field, lambda: parse(cell))

    def typed(self, field: str) -> Any:
        """The cell as it stands, even if it counts as blank."""
        column, cells = self.sheet.columns.get(field), self.sheet.grid[self.number]
        return "" if column is None or column >= len(cells) else cells[column]

    def attempt(self, field: str, work: Callable[[], Value]) -> Value | None:
        try:
            return work()
        except Question as question:
            self.sheet.questions[field, question.key].append((self.number, question))
        except ValueError as error:
            self.complain(field, str(error))
        return None

    def complain(self, field: str, cause: str) -> None:
        self.sheet.problems.append(f"row {self.number}, {self.sheet.place(field)}: {cause}")


class Sheet:
    def __init__(self, grid: Grid, vocabulary: Vocabulary) -> None:
        self.grid, self.vocabulary = grid, vocabulary
        self.top = header_of(grid, vocabulary.score)
        self._headers = [grid[self.top]]
        self.titles, self._bands = _texts(grid[self.top]), _texts(grid.get(self.top - 1, []))
        if _has_subtitles(self.titles, below := _texts(grid.get(self.top + 1, []))):
            self._headers.append(grid[self.top + 1])
            self._bands = self.titles
            self.titles = [lower or upper for upper, lower in zip_longest(self._bands, below, fillvalue="")]
        self.languages = languages_of(self.titles)
        self.problems: list[str] = []
        self.questions: dict[tuple[str, object], list[tuple[int, Question]]] = defaultdict(list)
        self.columns = {name: self._find(name, it) for name, it in vocabulary.chosen.items() if it}
        claimed = vocabulary.claims(self) if vocabulary.claims else {}
        self.columns |= {name: it for name, it in claimed.items() if name not in vocabulary.chosen}
        found = [(self._field_of(column), column) for column in self.unused_columns]
        for (_, _, name), column in sorted((match, column) for match, column in found if match):
            if name not in vocabulary.chosen:
                self._take(name, column)

    @property
    def unused_columns(self) -> list[int]:
        return [n for n, title in enumerate(self.titles) if title and n not in self.columns.values()]

    @property
    def problem_count(self) -> int:
        return len(self.problems) + sum(map(len, self.questions.values()))

    def title(self, field: str) -> str:
        return self.titles[self.columns[field]] if field in self.columns else ""

    @property
    def understood(self) -> str:
        """The titles in use, each with its field unless it says so itself."""
        return ", ".join(
            self.title(name) + f" ({name})" * (name.replace("-", " ") not in plain(self.title(name)))
            for name in sorted(self.columns, key=self.columns.__getitem__)
        )

    def band_at(self, column: int) -> str:
        """What stands above the title, such as `Closed` above the weekdays."""
        return self._bands[column] if column < len(self._bands) else ""

    def place(self, field: str) -> str:
        return f"column '{self.title(field)}'" if field in self.columns else field

    def sample(self, column: int) -> list[Any]:
        return [cell for cell in self.cells(column) if cell not in ("", "-")][:_SAMPLE]

    def require(self, title: str, *fields: str, hint: str = "") -> None:
        if not any(field in self.columns for field in fields):
            found = ", ".join(filter(None, self.titles))[:300]
            self.problems.append(f"row {self.top}: there is no column '{title}' among {found}{hint}")

    def rows(self, blanks: frozenset[str] = frozenset()) -> Iterator[Row]:
        """Without empty cells, without `blanks` outside ids and names, and without repeats of the header."""
        for number, row in self._body.items():
            cells = {field: row[column] for field, column in self.columns.items() if column < len(row)}
            kept = {
                field: cell
                for field, cell in cells.items()
                if cell != "" and (field in ("id", "name") or plain(cell) not in blanks)
            }
            if any(cell != "" for cell in row[len(self.titles) :]) and self._is_text:
                self.problems.append(f"row {number}: has more cells than the header; are quotes missing?")
            elif kept:
                yield Row(number, kept, self)

    def raise_problems(self) -> None:
        asked = [
            f"{rows_text([row for row, _ in cells])}, {self.place(name)}: {cells[0][1]}"
            for (name, _), cells in self.questions.items()
        ]
        if self.problems:
            raise InputError(*self.problems, *asked)
        if asked:
            error = UnansweredError(*asked)
            error.questions = [cells[0][1] for cells in self.questions.values()]
            raise error

    @cached_property
    def _body(self) -> Grid:
        rows = ((n, row) for n, row in self.grid.items() if n > self.top and row not in self._headers)
        return {n: row for n, row in rows if not all(_RULED.fullmatch(str(cell)) for cell in row)}

    def cells(self, column: int) -> list[Any]:
        return [row[column] if column < len(row) else "" for row in self._body.values()]

    def _find(self, name: str, wanted: str) -> int:
        titles, letters = list(map(plain, self.titles)), list(map(column_letters, range(len(self.titles))))
        if titles.count(plain(wanted)) > 1:
            raise InputError(f"--column {name}: there are two columns '{wanted}'; give the letter of one")
        if plain(wanted) in titles:
            return titles.index(plain(wanted))
        if wanted in letters:
            return letters.index(wanted)
        hint = suggestion(wanted, (title.lower() for title in self.titles if title))
        raise InputError(f"--column {name}: row {self.top} has no column '{wanted}'; {hint}")

    def _field_of(self, column: int) -> tuple[bool, int, str] | None:
        """Whether its cells misfit, its rank and its field. The least such column gets the field."""
        found = self.vocabulary.matches(self.titles[column])
        for rank, name, _ in found:
            if name not in self.vocabulary.fits or mostly(self.vocabulary.fits[name], self.sample(column)):
                return False, rank, name
        return next(((True, rank, name) for rank, name, is_sure in found if is_sure), None)

    def _take(self, name: str, column: int) -> None:
        first = self.columns.setdefault(name, column)
        is_twin = first != column and plain(self.titles[first]) == plain(self.titles[column])
        if is_twin and self.sample(column) and self.cells(first) != self.cells(column):
            raise InputError(
                f"row {self.top}: there are two columns '{self.titles[column]}'; rename one, or choose it by"
                f" its letter, as in --column {name}={column_letters(first)}"
            )

    @property
    def _is_text(self) -> bool:
        return bool(self.titles[-1])  # a workbook pads its header to the widest row


def _texts(row: Sequence[object]) -> list[str]:
    return [" ".join(cell_text(cell).split()) for cell in row]


def _has_subtitles(titles: list[str], below: list[str]) -> bool:
    """Whether `below` has only words, and only under titles that span several columns."""
    spanned = {
        column + step
        for column, (left, right) in enumerate(pairwise(titles))
        for step in (0, 1)
        if right in ("", left)
    }
    own = {n: text for n, text in enumerate(below) if text and [text] != titles[n : n + 1]}
    is_worded = all(text[0].isalpha() for text in own.values())
    return len(own) > 1 and set(own) <= spanned and is_worded and any(titles[n] for n in own)


def mostly(test: Callable[[Any], object], cells: Sequence[Any]) -> bool:
    """Whether `test` holds for more than half of the cells. A question counts, another error does not."""

    def passes(cell: object) -> bool:
        try:
            return (found := test(cell)) is not None and found is not False
        except ValueError as error:
            return isinstance(error, Question)

    return 2 * sum(map(passes, cells)) > len(cells)


def rows_text(rows: Sequence[int]) -> str:
    more = ", ..." * (len(rows) > _ROWS_NAMED)
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:_ROWS_NAMED]))}{more}"
