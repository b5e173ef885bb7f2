"""Why a stored plan leaves customers out. Its JSON file and its workbook hold the reasons."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from conpvrp.formats import json_files
from conpvrp.formats.files import decode, read_bytes
from conpvrp.formats.grids import is_workbook, parse_grid
from conpvrp.formats.sheets.route_sheet import id_reader
from conpvrp.formats.typed_cells import cell_text
from conpvrp.problem.errors import blaming
from conpvrp.problem.instance import Instance

LEFT_OUT = "Left out"
LEFT_OUT_TITLES = [LEFT_OUT, "Name", "Why"]


def read_reasons(path: Path, instance: Instance) -> dict[str, str]:
    """By id."""
    with blaming(path):
        if not is_workbook(data := read_bytes(path)):
            return json_files.parse_reasons(text) if json_files.looks_like_json(text := decode(data)) else {}
        header, *rows = parse_grid(data, _is_header).values()
    read_id = id_reader(instance)
    return {read_id(row[0]): cell_text(row[2]) for row in rows if _is_header(header) and len(row) > 2}


def _is_header(row: Sequence[object]) -> bool:
    return list(row[:3]) == LEFT_OUT_TITLES
