"""Finds the customers and the vehicles among a workbook's sheets, or in a file of their own."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from conpvrp.formats.grids import Grid, best_sheet, parse_grid, parse_grids
from conpvrp.formats.input_file import InputFile
from conpvrp.formats.locating import locate_fleet
from conpvrp.formats.sheets.customer_columns import vocabulary_with
from conpvrp.formats.sheets.fleet_columns import FLEET_COLUMNS, is_fleet
from conpvrp.formats.sheets.questions import Question, UnansweredError
from conpvrp.formats.sheets.settings import SheetSettings
from conpvrp.formats.sheets.words import plain
from conpvrp.problem.errors import blaming


class FleetSource(NamedTuple):
    label: str  # the file, and the sheet if it has several
    grid: Grid


def customers_and_fleet(file: InputFile, settings: SheetSettings) -> tuple[Grid, FleetSource | None]:
    score, wanted = vocabulary_with(settings.columns).score, str(settings.fleet or "")
    grids = parse_grids(file, score, None if file.is_workbook else settings.sheet, settings.encoding)
    others = {name: grid for name, grid in grids.items() if name.lower() != (settings.sheet or "\0").lower()}
    named = [name for name in others if name and plain(name) == plain(wanted)]
    found = [
        name for name, grid in others.items() if (settings.sheet or len(grids) > 1) and is_fleet(name, grid)
    ]
    if settings.sheet:
        customers = parse_grid(file, score, settings.sheet, settings.encoding)
    else:
        rest = {name: grid for name, grid in grids.items() if name not in found + named} or grids
        customers = grids[best_sheet(rest, score)]
    if wanted.lower() == "none":
        return customers, None
    if wanted and not named:
        return customers, _from_file(locate_fleet(wanted), settings)
    names = named or [name for name in found if grids[name] is not customers]
    return customers, FleetSource(f"{file}, sheet '{_only(names)}'", grids[names[0]]) if names else None


def _from_file(path: Path, settings: SheetSettings) -> FleetSource:
    with blaming(path):
        grids = parse_grids(InputFile(path), FLEET_COLUMNS.score, None, settings.encoding)
        likely = {name: grid for name, grid in grids.items() if is_fleet(name, grid)} or grids
        return FleetSource(str(path), likely[best_sheet(likely, FLEET_COLUMNS.score)])


def _only(names: list[str]) -> str:
    if len(names) > 1:
        question = Question("the fleet", "fleet", {f"the sheet '{name}'": name for name in names})
        error = UnansweredError(str(question))
        error.questions = [question]
        raise error
    return names[0]
