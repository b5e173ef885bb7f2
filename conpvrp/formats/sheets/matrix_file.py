"""Travel minutes from the user's own file."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from conpvrp.formats.grids import HEADER_ROWS, parse_grid
from conpvrp.formats.input_file import InputFile
from conpvrp.formats.sheets.matrix_cells import MinutesReader
from conpvrp.formats.sheets.matrix_layouts import MOST_GAPS, Pairs, Square, is_pair_header
from conpvrp.formats.typed_cells import id_matcher
from conpvrp.problem.errors import InputError, blaming, warn_of_each
from conpvrp.problem.geometry import Floats
from conpvrp.problem.limits import NO_ROAD

_log = logging.getLogger("conpvrp")
_MOST_PROBLEMS = 200
_UNIT_NAMES = {1.0: "minutes", 60.0: "hours", 1 / 60: "seconds", 1 / 60_000: "milliseconds"}


def read_matrix(path: Path, ids: Sequence[str], column: str | None = None) -> Floats:
    """`ids` are the depot's and then the customers'. Other places in the file are passed over.

    `column` is the title of the times in a list of pairs. A leg without a road takes NO_ROAD minutes.
    """
    with blaming(path):
        layout = _layout(InputFile(path), ids, column)
        matrix = np.full((len(ids), len(ids)), np.nan)
        problems = list(islice(_fill(matrix, layout, ids), _MOST_PROBLEMS))
        np.fill_diagonal(matrix, 0)
        if problems := problems or list(_gaps(matrix, layout, ids)):
            raise InputError(*problems)
    measure, closed = layout.measure, int((matrix >= NO_ROAD).sum())
    source = f"'{measure.title}'" if measure.title else "the cells"
    unit = measure.clock or _UNIT_NAMES[measure.unit or 1.0]
    _log.info(f"{'Matrix':<12}{source} read as {unit}" + f"; legs without a road: {closed:,}" * bool(closed))
    warn_of_each(
        f"no road leads from the depot to '{ids[node]}' and back, so there is no plan"
        for node in (_cut_off(matrix) if closed else ())
    )
    return matrix


def _layout(file: InputFile, ids: Sequence[str], column: str | None) -> Square | Pairs:
    match = id_matcher(ids)

    @lru_cache(maxsize=100_000, typed=True)
    def node_of(cell: Any) -> int | None:
        node = match(cell)
        return 0 if node is None and str(cell).lower() == "depot" else node

    def score(row: Sequence[Any]) -> int:
        return 3 * is_pair_header(row, node_of) or sum(
            node_of(it) is not None for it in row[:2000] if it != ""
        )

    grid = parse_grid(file, score)
    if top := next((n for n in list(grid)[:HEADER_ROWS] if is_pair_header(grid[n], node_of)), None):
        return Pairs(grid, top, node_of, ids, column)
    if column is not None:
        raise InputError("--matrix-column applies only to rows of from, to and times, under such titles")
    return Square(grid, node_of, ids)


def _fill(matrix: Floats, layout: Square | Pairs, ids: Sequence[str]) -> Iterator[str]:
    """Yields the problems that it meets on the way."""
    reader = MinutesReader(layout.measure, (it for legs in layout.legs[:300] for it in legs.cells[:50]))
    seen: set[int] = set()
    for origin, destinations, cells, rows in layout.legs:
        if origin in seen:
            yield f"row {rows[0]}: '{ids[origin]}' is given twice"
        seen.add(origin)
        for leg in np.setdiff1d(np.arange(len(cells)), np.unique(destinations, return_index=True)[1]):
            yield f"row {rows[leg]}: '{ids[origin]}' to '{ids[destinations[leg]]}' is given twice"
        matrix[origin, destinations] = minutes = reader.minutes(cells)
        for leg in np.flatnonzero(np.isnan(minutes)):
            if destinations[leg] != origin:
                yield f"row {rows[leg]}, to '{ids[destinations[leg]]}': {reader.fault(cells[leg])}"


def _gaps(matrix: Floats, layout: Square | Pairs, ids: Sequence[str]) -> Iterator[str]:
    origins = np.flatnonzero(np.isnan(matrix).any(axis=1)).tolist()
    for origin in origins[:MOST_GAPS]:
        destination = int(np.isnan(matrix[origin]).argmax())
        slip = layout.slip(origin, destination)
        yield f"there is no time from '{ids[origin]}' to '{ids[destination]}'{slip}"
    if len(origins) > MOST_GAPS:
        yield f"times from {len(origins) - MOST_GAPS} more places are missing"


def _cut_off(matrix: Floats) -> list[int]:
    from scipy.sparse.csgraph import connected_components

    _, parts = connected_components(matrix < NO_ROAD, connection="strong")
    return np.flatnonzero(parts != parts[0]).tolist()
