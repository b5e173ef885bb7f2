"""Travel minutes from a file with ids along the top and down the side, or with rows of from, to, minutes."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from conpvrp.formats.files import read_bytes
from conpvrp.formats.grids import HEADER_ROWS, Grid, parse_grid
from conpvrp.formats.typed_cells import NumberReader, id_matcher
from conpvrp.problem.errors import InputError, blaming
from conpvrp.problem.limits import MAX_NUMBER

_PAIR_TITLES = ({"from", "origin", "source"}, {"to", "destination", "target"})
_MOST_PROBLEMS = 200
Line = tuple[int, int, list[int], list[Any]]  # row number, origin, destinations and their cells


def read_matrix(path: Path, ids: Sequence[str]) -> np.ndarray:
    """`ids` are the depot's and then the customers'. Other places in the file are passed over."""
    match = id_matcher(ids)

    def node_of(cell: Any) -> int | None:
        node = match(cell)
        return 0 if node is None and str(cell).lower() == "depot" else node

    def score(row: Sequence[Any]) -> int:
        return 3 * _is_pair_header(row) or sum(node_of(cell) is not None for cell in row[:2000] if cell != "")

    with blaming(path):
        grid = parse_grid(read_bytes(path), score)
        top = next((n for n in list(grid)[:HEADER_ROWS] if _is_pair_header(grid[n])), None)
        lines = _pair_lines(grid, top, node_of) if top else _square_lines(grid, node_of, ids)
        reader = NumberReader(cell for row in list(grid.values())[:300] for cell in row[1:50])
        minutes = _minutes_per_unit(grid, top)
        matrix, problems = np.full((len(ids), len(ids)), np.nan), []
        for number, origin, destinations, cells in lines:
            if not np.isnan(matrix[origin, destinations]).all():
                problems.append(f"row {number}: '{ids[origin]}' is given twice")
            matrix[origin, destinations] = values = _numbers(cells, reader)
            for column in np.flatnonzero(~((values >= 0) & (values <= MAX_NUMBER)))[:_MOST_PROBLEMS]:
                place = f"row {number}, to '{ids[destinations[column]]}'"
                if destinations[column] != origin and len(problems) <= _MOST_PROBLEMS:
                    problems.append(f"{place}: should be minutes, not '{cells[column]}'")
        np.fill_diagonal(matrix, 0)
        for origin in np.flatnonzero(np.isnan(matrix).any(axis=1)).tolist() if not problems else ():
            problems.append(
                f"there is no time from '{ids[origin]}' to '{ids[np.isnan(matrix[origin]).argmax()]}'"
            )
        if problems:
            raise InputError(*problems)
    return matrix * minutes


def _minutes_per_unit(grid: Grid, top: int | None) -> float:
    """By the title of the times' column, or else by the first cell of the file."""
    number = top or next(iter(grid))
    title = str(grid[number][2 if top else 0])
    words = set(re.findall("[a-z]+", title.lower()))
    if words & {"minutes", "min", "mins"}:
        return 1.0
    if words & {"km", "kilometres", "kilometers", "metres", "meters", "miles", "distance", "distances"}:
        raise InputError(f"row {number}: '{title}' names distances, but the matrix should hold minutes")
    return 1 / 60 if words & {"seconds", "sec", "secs"} else 60.0 if words & {"hours", "hrs"} else 1.0


def _is_pair_header(row: Sequence[Any]) -> bool:
    return len(row) > 2 and all(
        str(cell).lower() in titles for cell, titles in zip(row, _PAIR_TITLES, strict=False)
    )


def _pair_lines(grid: Grid, top: int, node_of: Callable[[Any], int | None]) -> Iterator[Line]:
    for number, row in grid.items():
        origin, destination, cell = [*row, "", ""][:3]
        if (
            number > top
            and (start := node_of(origin)) is not None
            and (end := node_of(destination)) is not None
        ):
            yield number, start, [end], [cell]


def _square_lines(grid: Grid, node_of: Callable[[Any], int | None], ids: Sequence[str]) -> Iterator[Line]:
    top = max(
        list(grid)[:HEADER_ROWS], key=lambda number: len({node_of(cell) for cell in grid[number]} - {None})
    )
    header, body = grid[top], {number: row for number, row in grid.items() if number > top}
    first_rows = list(body.values())[:200]
    if first_rows and len(header) == len(first_rows[0]) - 1:  # R leaves out the corner
        header = ["", *header]
    others = [n for n, cell in enumerate(header) if node_of(cell) is None] or [0]
    side = max(others, key=lambda n: len({node_of(row[n]) for row in first_rows if n < len(row)} - {None}))
    columns = [
        (n, node) for n, cell in enumerate(header) if n != side and (node := node_of(cell)) is not None
    ]
    nodes = [node for _, node in columns]
    if missing := sorted(set(range(len(ids))) - set(nodes)):
        raise InputError(*(f"row {top}: there is no column for '{ids[node]}'" for node in missing))
    if len(nodes) > len(ids):
        raise InputError(f"row {top}: there are two columns for '{ids[max(nodes, key=nodes.count)]}'")
    for number, row in body.items():
        if len(row) > side and (origin := node_of(row[side])) is not None:
            yield number, origin, nodes, [row[n] if n < len(row) else "" for n, _ in columns]


def _numbers(cells: Sequence[Any], reader: NumberReader) -> np.ndarray:
    try:
        return np.array(
            [cell.replace(",", ".") for cell in cells]
            if reader.mark == "," and not any("." in cell for cell in cells)
            else cells,
            float,
        )
    except (ValueError, TypeError):
        return np.array([_number(cell, reader) for cell in cells])


def _number(cell: Any, reader: NumberReader) -> float:
    try:
        return reader.number(cell)
    except ValueError:
        return np.nan
