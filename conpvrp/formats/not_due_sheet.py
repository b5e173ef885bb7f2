"""The sheet of a plan's workbook that remembers the customers who are not due."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from conpvrp.formats.grids import sheet_titled
from conpvrp.formats.input_file import InputFile
from conpvrp.formats.sheets.meanings.dates import possible_dates
from conpvrp.formats.vehicle_names import VehicleFinder, vehicle_label
from conpvrp.problem.errors import InputError
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Visit

NOT_DUE = "Not due"
# Unlike those of a route sheet, which is found by its titles.
_TITLES = ["Not due", "Served by", "Next visit"]


def not_due_rows(instance: Instance, visits: Iterable[Visit]) -> list[dict[str, Any]]:
    return [
        dict(zip(_TITLES, (it.id, vehicle_label(instance, it.vehicle), it.date), strict=True))
        for it in visits
    ]


def read_not_due(file: InputFile, read_id: Callable[[object], str], find: VehicleFinder) -> list[Visit]:
    return [_visit(number, row, read_id, find) for number, row in sheet_titled(file, _TITLES).items()]


def _visit(number: int, row: Sequence[Any], read_id: Callable[[object], str], find: VehicleFinder) -> Visit:
    try:
        (date,) = possible_dates(row[2])
        return Visit(read_id(row[0]), find(row[1]), date)
    except ValueError:
        raise InputError(
            f"sheet '{NOT_DUE}', row {number}: should be an id, a vehicle and a date such as 2027-01-04"
        ) from None
