"""Why a stored plan leaves customers out. Its JSON file and its workbook hold the reasons."""

from __future__ import annotations

from conpvrp.formats import json_files
from conpvrp.formats.grids import sheet_titled
from conpvrp.formats.input_file import InputFile
from conpvrp.formats.sheets.route_sheet import id_reader
from conpvrp.formats.typed_cells import cell_text
from conpvrp.problem.errors import blaming
from conpvrp.problem.instance import Instance

LEFT_OUT = "Left out"
LEFT_OUT_TITLES = [LEFT_OUT, "Name", "Why"]


def read_reasons(file: InputFile, instance: Instance) -> dict[str, str]:
    """By id."""
    with blaming(file):
        if not file.is_workbook and json_files.looks_like_json(file.text):
            return json_files.parse_reasons(file.text)
        rows = sheet_titled(file, LEFT_OUT_TITLES).values()
    read_id = id_reader(instance)
    return {read_id(row[0]): cell_text(row[2]) for row in rows if len(row) > 2}
