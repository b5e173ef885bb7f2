"""Opens an instance or a plan, telling the format from the content."""

from __future__ import annotations

from pathlib import Path

from conpvrp.formats import cordeau, dat, json_files, solomon, taillard, tsplib, vrplib_solution
from conpvrp.formats.files import decode, read_bytes
from conpvrp.formats.grids import is_workbook
from conpvrp.formats.locating import Source, locate
from conpvrp.formats.not_due_sheet import read_not_due
from conpvrp.formats.rounding import ROUNDINGS
from conpvrp.formats.sheets.importing import looks_like_sheet, read_sheet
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
    path, rounding = locate(source), rounding and choose("rounding", rounding, ROUNDINGS)
    with blaming(source):
        kind, text = _identify(read_bytes(path))
        if rounding and kind in ("json", "dat", "sheet"):
            raise InputError("rounding: applies only to Cordeau, Solomon, Taillard, CVRPLIB and TSPLIB files")
        if kind == "sheet":
            return read_sheet(source, vehicles=vehicles)
        instance = _parse(kind, text, vehicles, rounding)
        if instance.name and vehicles is None:
            return instance
        return instance.replace(
            name=instance.name or path.stem, vehicles=instance.vehicles if vehicles is None else vehicles
        )


def is_sheet(source: Source) -> bool:
    """Whether the file is a customer list."""
    path = locate(source)
    with blaming(source):
        return path.is_file() and _identify(read_bytes(path))[0] == "sheet"  # a pipe can be read only once


def read_plan(source: Source, instance: Instance | None = None) -> list[Route]:
    """Read the routes of a stored plan or a route sheet. With `instance`, dates and names count too."""
    return read_stored_plan(source, instance)


def read_stored_plan(
    source: Source, instance: Instance | None = None, is_earlier_month: bool = False
) -> StoredPlan:
    """The dates of an earlier month need not be those of the instance."""
    calendar = instance.calendar if instance else None
    with blaming(source):
        data = read_bytes(Path(source))
        if is_workbook(data):
            return _sheet_plan(data, instance, is_earlier_month)
        if tsplib.looks_like_tours(text := decode(data)):
            return StoredPlan(tsplib.parse_tours(text), None)
        if vrplib_solution.looks_like_solution(text):
            return StoredPlan(vrplib_solution.parse_solution(text, instance), None)
        if not json_files.looks_like_json(text):
            return _sheet_plan(data, instance, is_earlier_month)
        routes, objective, own, not_due = json_files.parse_plan(
            text, VehicleFinder(instance, is_earlier_month)
        )
    if is_earlier_month:
        same_id = id_reader(instance)
        routes = [Route(it.day, it.vehicle, list(map(same_id, it.ids))) for it in routes]
        not_due = [it._replace(id=same_id(it.id)) for it in not_due]
    return StoredPlan(on_same_weekdays(routes, own, calendar), Diary.of(routes, own, not_due), objective)


def _sheet_plan(data: bytes, instance: Instance | None, is_earlier_month: bool) -> StoredPlan:
    own, calendar = sheet_calendar(data), instance.calendar if instance else None
    if instance and calendar and own:
        if is_earlier_month:
            instance = instance.model_copy(update={"calendar": own})
        own = instance.calendar
    find = VehicleFinder(instance, is_earlier_month)
    routes = read_route_sheet(data, instance, find)
    diary = Diary.of(routes, own, read_not_due(data, id_reader(instance), find))
    return StoredPlan(routes, diary.with_idle_days_as_holidays(own) if diary and own else None)


def plan_calendar(source: Source) -> Calendar | None:
    with blaming(source):
        data = read_bytes(Path(source))
        if is_workbook(data) or not json_files.looks_like_json(text := decode(data)):
            return sheet_calendar(data)
        return json_files.parse_plan(text, VehicleFinder(None))[2]


def _identify(data: bytes) -> tuple[str, str]:
    if is_workbook(data):
        return "sheet", ""
    text = decode(data)
    for kind, looks_like in _TESTS.items():
        if looks_like(text):
            return kind, text
    if looks_like_sheet(text):
        return "sheet", text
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
