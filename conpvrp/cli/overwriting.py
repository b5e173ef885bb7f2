"""Keeps `--out` from destroying what cannot be made again."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from conpvrp.problem.errors import InputError

_SIGNS_OF_A_PLAN = {".json": b'"stops"', ".html": b'id="data"', ".txt": rb"\b(back|done|to .+) at \d"}


def refuse_overwriting(outputs: Iterable[Path], inputs: Iterable[str | os.PathLike[str] | None]) -> None:
    existing = [each for each in inputs if each is not None and os.path.exists(each)]
    for output in outputs:
        if os.path.exists(output) and any(output.samefile(each) for each in existing):
            raise InputError("is an input of this command, and would be overwritten", file=str(output))


def refuse_replacing_input(path: Path) -> None:
    """A plan never takes the place of a customer list, a fleet or an instance."""
    if not os.path.isfile(path):
        return
    from conpvrp.formats.grids import parse_grid
    from conpvrp.formats.input_file import InputFile
    from conpvrp.formats.sheets.columns import Sheet
    from conpvrp.formats.sheets.customer_columns import CUSTOMER_COLUMNS
    from conpvrp.formats.sheets.fleet_columns import is_fleet
    from conpvrp.formats.sheets.route_sheet import is_written_header

    is_input = False
    with suppress(InputError):
        if path.suffix.lower() == ".json":
            is_input = b'"patterns":' in InputFile(path).data
        elif path.suffix.lower() in (".csv", ".xlsx"):
            grid = parse_grid(InputFile(path), CUSTOMER_COLUMNS.score)
            is_plan = is_written_header(next(iter(grid.values())))  # its details may look like a list's
            is_input = not is_plan and (
                is_fleet(path.stem, grid) or "frequency" in Sheet(grid, CUSTOMER_COLUMNS).columns
            )
    if is_input:
        raise InputError(
            "holds customers or vehicles, which the plan would overwrite; choose another name", file=str(path)
        )


def holds_a_plan(path: Path) -> bool:
    with suppress(OSError):
        return path.is_file() and bool(
            re.search(_SIGNS_OF_A_PLAN.get(path.suffix.lower(), b""), path.read_bytes())
        )
    return False
