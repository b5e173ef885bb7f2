"""Finds the legs in a grid: with ids along the top and down the side, or as rows of from, to, time."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from conpvrp.formats.grids import HEADER_ROWS, Grid
from conpvrp.formats.sheets.matrix_titles import distances_error, end_of, measure_of, time_column
from conpvrp.formats.typed_cells import cell_text
from conpvrp.problem.errors import InputError

NodeOf = Callable[[Any], int | None]
MOST_GAPS = 20  # that are named
_ALIKE = 0.5


class Legs(NamedTuple):
    """Legs from one place. The lists have one entry per leg."""

    origin: int
    destinations: list[int]
    cells: list[Any]
    rows: list[int]


class _Stray(NamedTuple):
    """A label that is no id: another place, or a slip."""

    row: int
    label: str


class Square:
    def __init__(self, grid: Grid, node_of: NodeOf, ids: Sequence[str]) -> None:
        self._ids = ids
        top = max(list(grid)[:HEADER_ROWS], key=lambda number: _count_ids(grid[number], node_of))
        header, body = grid[top], {number: row for number, row in grid.items() if number > top}
        first_rows = list(body.values())[:200]
        if first_rows and len(header) == len(first_rows[0]) - 1:  # R leaves out the corner
            header = ["", *header]
        others = [n for n, cell in enumerate(header) if node_of(cell) is None] or [0]
        side = max(others, key=lambda n: _count_ids((_cell(row, n) for row in first_rows), node_of))
        titles = [_title(row) for number, row in grid.items() if number < top] + [header[side]]
        self.measure = measure_of(" ".join(str(it) for it in titles if node_of(it) is None).strip())
        if self.measure.is_distance:
            raise distances_error(self.measure.title, next(iter(grid)))
        columns = {n: node for n, it in enumerate(header) if n != side and (node := node_of(it)) is not None}
        nodes = list(columns.values())
        self._check_columns(top, nodes, [_Stray(top, cell_text(header[n])) for n in others if n != side])
        self.legs: list[Legs] = []
        self._strays: list[_Stray] = []
        for number, row in body.items():
            if (origin := node_of(_cell(row, side))) is None:
                self._strays.append(_Stray(number, cell_text(_cell(row, side))))
            else:
                self.legs.append(Legs(origin, nodes, [_cell(row, n) for n in columns], [number] * len(nodes)))

    def slip(self, origin: int, destination: int) -> str:
        """The label that may be why a leg is missing, as the end of a message."""
        return _slip([(stray, self._ids[origin]) for stray in self._strays])

    def _check_columns(self, top: int, nodes: list[int], strays: list[_Stray]) -> None:
        if missing := [self._ids[node] for node in sorted(set(range(len(self._ids))) - set(nodes))]:
            raise InputError(
                *(
                    f"row {top}: there is no column for '{each}'" + _slip([(it, each) for it in strays])
                    for each in missing[:MOST_GAPS]
                ),
                *[f"row {top}: {len(missing) - MOST_GAPS} more ids have none"] * (len(missing) > MOST_GAPS),
            )
        if len(nodes) > len(self._ids):
            twice = self._ids[Counter(nodes).most_common(1)[0][0]]
            raise InputError(f"row {top}: there are two columns for '{twice}'")


class Pairs:
    def __init__(self, grid: Grid, top: int, node_of: NodeOf, ids: Sequence[str], column: str | None) -> None:
        self._ids = ids
        header, body = grid[top], {number: row for number, row in grid.items() if number > top}
        first, second = (_id_column(header, end, list(body.values())[:5000], node_of) for end in (0, 1))
        titles = {
            n: title
            for n, title in enumerate(header)
            if end_of(title) is None and (title != "" or n > max(first, second))
            if title != "" or any(_cell(row, n) != "" for row in body.values())
        }
        times = time_column(titles, column, top)
        self.measure = measure_of(header[times])
        legs = [Legs(origin, [], [], []) for origin in range(len(ids))]
        self._strays: dict[tuple[int | None, int | None], list[_Stray]] = defaultdict(list)
        for number, row in body.items():
            origin, destination = node_of(_cell(row, first)), node_of(_cell(row, second))
            if origin is None or destination is None:
                label = cell_text(_cell(row, first if origin is None else second))
                self._strays[origin, destination].append(_Stray(number, label))
            else:
                legs[origin].destinations.append(destination)
                legs[origin].cells.append(_cell(row, times))
                legs[origin].rows.append(number)
        self.legs = [each for each in legs if each.cells]
        self._uses = Counter(it.label for strays in self._strays.values() for it in strays)

    def slip(self, origin: int, destination: int) -> str:
        """Another place is named all through the file, so a label that is used once is the likelier slip."""
        pairs = [(it, self._ids[destination]) for it in self._strays[origin, None]]
        pairs += [(it, self._ids[origin]) for it in self._strays[None, destination]]
        return _slip([pair for pair in pairs if self._uses[pair[0].label] == 1] or pairs)


def is_pair_header(row: Sequence[Any], node_of: NodeOf) -> bool:
    """The top of a square matrix names the depot, whatever its other ids look like."""
    return 2 < len(row) < 200 and {0, 1} <= set(map(end_of, row)) and 0 not in map(node_of, row)


def _id_column(header: Sequence[Any], end: int, rows: list[list[Any]], node_of: NodeOf) -> int:
    """There may be several columns about one end, such as its name and its latitude."""
    columns = [n for n, title in enumerate(header) if end_of(title) == end]
    return max(columns, key=lambda n: _count_ids((_cell(row, n) for row in rows), node_of))


def _slip(pairs: list[tuple[_Stray, str]]) -> str:
    """Of the labels and the ids that they might stand for, the pair most alike."""
    pairs = [pair for pair in pairs if pair[0].label]
    likeness = [SequenceMatcher(None, stray.label.lower(), meant.lower()).ratio() for stray, meant in pairs]
    if len(pairs) != 1 and max(likeness, default=0) < _ALIKE:
        return ""
    stray, meant = pairs[likeness.index(max(likeness))]
    return f"; '{stray.label}' in row {stray.row} is not in the list: did you mean '{meant}'?"


def _title(row: Sequence[Any]) -> str:
    """A full row above the ids holds the places' names, which say nothing of the unit."""
    cells = [str(cell) for cell in row if cell != ""]
    return " ".join(cells) if len(cells) < 3 else str(row[0])


def _count_ids(cells: Iterable[Any], node_of: NodeOf) -> int:
    return len({node_of(cell) for cell in cells} - {None})


def _cell(row: Sequence[Any], column: int) -> Any:
    return row[column] if column < len(row) else ""
