"""Opens an instance or a plan, telling the format from the content."""

from __future__ import annotations

import re

from conpvrp.formats import json_files
from conpvrp.formats.benchmarks import cordeau, dat, solomon, taillard, tsplib, vrplib_solution
from conpvrp.formats.benchmarks.rounding import ROUNDINGS
from conpvrp.formats.input_file import InputFile
from conpvrp.formats.locating import Source, open_instance
from conpvrp.formats.not_due_sheet import read_not_due
from conpvrp.formats.sheets.route_sheet import id_reader, on_same_weekdays, read_route_sheet, sheet_calendar
from conpvrp.formats.vehicle_names import VehicleFinder
from conpvrp.problem.calendar import Calendar
from conpvrp.problem.errors import InputError, blaming, choose
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Diary, Route, StoredPlan

_TESTS = {
    "json": json_files.looks_like_json,
    "dat": dat.looks_like_dat,
    "tsplib": tsplib.looks_like_tsplib,
    "solomon": solomon.looks_like_solomon,
    "cordeau": cordeau.looks_like_cordeau,
    "taillard": taillard.looks_like_taillard,
}
_CLASSIC = {
    "solomon": solomon.parse_instance,
    "cordeau": cordeau.parse_instance,
    "taillard": taillard.parse_instance,
}


def read(source: Source, *, vehicles: int | None = None, rounding: str | None = None) -> Instance:
    """Read an instance from a file, or one of the examples by name.

    `vehicles` replaces the file's fleet. `rounding` replaces the usual one of a benchmark format.
    A customer list is read as by `read_sheet` with its defaults.
    """
    file, rounding = open_instance(source), rounding and choose("rounding", rounding, ROUNDINGS)
    with blaming(source):
        kind = _kind_of(file)
        if rounding and kind in ("json", "dat", "sheet"):
            raise InputError("rounding: applies only to Cordeau, Solomon, Taillard, CVRPLIB and TSPLIB files")
        if kind == "sheet":
            from conpvrp.formats.sheets.importing import read_sheet  # its many words are slow to import

            return read_sheet(file, vehicles=vehicles)
        instance = _parse(kind, file.text, vehicles, rounding)
        if instance.name and vehicles is None:
            return instance
        return instance.replace(
            name=instance.name or file.path.stem, vehicles=instance.vehicles if vehicles is None else vehicles
        )


def is_sheet(file: InputFile) -> bool:
    """Whether it is a customer list."""
    with blaming(file):
        return _kind_of(file) == "sheet"


def read_plan(source: Source, instance: Instance | None = None) -> list[Route]:
    """Read the routes of a stored plan or a route sheet. With `instance`, dates and names count too."""
    return read_stored_plan(source, instance)


def read_stored_plan(
    source: Source, instance: Instance | None = None, is_earlier_month: bool = False
) -> StoredPlan:
    """The dates of an earlier month need not be those of the instance."""
    calendar = instance.calendar if instance else None
    with blaming(source):
        if (file := InputFile.of(source)).is_workbook:
            return _sheet_plan(file, instance, is_earlier_month)
        if tsplib.looks_like_tours(text := file.text):
            return StoredPlan(tsplib.parse_tours(text), None)
        if vrplib_solution.looks_like_solution(text):
            return StoredPlan(vrplib_solution.parse_solution(text, instance), None)
        if not json_files.looks_like_json(text):
            return _sheet_plan(file, instance, is_earlier_month)
        routes, objective, own, not_due = json_files.parse_plan(
            text, VehicleFinder(instance, is_earlier_month)
        )
    if is_earlier_month:
        same_id = id_reader(instance)
        routes = [Route(it.day, it.vehicle, list(map(same_id, it.ids))) for it in routes]
        not_due = [it._replace(id=same_id(it.id)) for it in not_due]
    return StoredPlan(on_same_weekdays(routes, own, calendar), Diary.of(routes, own, not_due), objective)


def _sheet_plan(file: InputFile, instance: Instance | None, is_earlier_month: bool) -> StoredPlan:
    own, calendar = sheet_calendar(file), instance.calendar if instance else None
    if instance and calendar and own:
        if is_earlier_month:
            instance = instance.model_copy(update={"calendar": own})
        own = instance.calendar
    find = VehicleFinder(instance, is_earlier_month)
    routes = read_route_sheet(file, instance, find)
    diary = Diary.of(routes, own, read_not_due(file, id_reader(instance), find))
    return StoredPlan(routes, diary.with_idle_days_as_holidays(own) if diary and own else None)


def plan_calendar(file: InputFile) -> Calendar | None:
    with blaming(file):
        if file.is_workbook or not json_files.looks_like_json(file.text):
            return sheet_calendar(file)
        return json_files.parse_plan(file.text, VehicleFinder(None))[2]


def _looks_like_sheet(text: str) -> bool:
    """Any table with a row of titles will do, since `--column` can name them."""
    rows = [re.split("[,;\t|]", line) for line in text[:100_000].split("\n")[:200]]
    return any(sum(bool(re.search(r"[^\W\d_]", cell)) for cell in row) >= 2 for row in rows[:-1])


def _kind_of(file: InputFile) -> str:
    if file.is_workbook:
        return "sheet"
    for kind, looks_like in (_TESTS | {"sheet": _looks_like_sheet}).items():
        if looks_like(file.text):
            return kind
    raise InputError(
        "line 1: this is none of JSON, the authors' .dat, Cordeau, Solomon, Taillard, CVRPLIB, TSPLIB"
        " or a customer list with columns such as id, latitude, longitude and frequency"
    )


def _parse(kind: str, text: str, vehicles: int | None, rounding: str | None) -> Instance:
    if kind in ("json", "dat"):
        return (json_files if kind == "json" else dat).parse_instance(text)
    if kind == "tsplib":
        return tsplib.parse_instance(text, vehicles, rounding)
    return _CLASSIC[kind](text, rounding)
