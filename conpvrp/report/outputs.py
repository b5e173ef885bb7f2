"""Writes an instance or a result to a file, in the format that its extension names."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from conpvrp.formats.benchmarks.dat_writer import dat_text
from conpvrp.formats.files import require_writable, write_atomically
from conpvrp.formats.json_files import instance_text, json_text
from conpvrp.problem.errors import InputError, blaming
from conpvrp.problem.instance import Instance
from conpvrp.problem.result import Result, vehicle_names
from conpvrp.report.geojson import geojson_text
from conpvrp.report.itinerary import Roads
from conpvrp.report.text import result_text
from conpvrp.report.visit_table import visits_csv

if TYPE_CHECKING:
    from conpvrp.formats.osrm_server import Server

Writer = Callable[..., str | bytes]
"""It takes an instance and a result and, if it draws a map, the roads."""


def _later(module: str, function: str, *arguments: str) -> Writer:
    """A writer whose libraries take a while to import."""
    return lambda *given: getattr(import_module(f"conpvrp.report.{module}"), function)(*given, *arguments)


def _plan_json(instance: Instance, result: Result) -> str:
    calendar = {"calendar": instance.calendar.model_dump(mode="json")} if instance.calendar else {}
    return json_text(result.to_dict() | calendar)


_RESULT_WRITERS: dict[str, Writer] = {
    ".html": _later("plan_page", "plan_page"),
    ".xlsx": _later("workbook", "workbook_bytes"),
    ".csv": visits_csv,
    ".json": _plan_json,
    ".geojson": geojson_text,
    ".png": _later("plan_figure", "plan_figure", "png"),
    ".svg": _later("plan_figure", "plan_figure", "svg"),
    ".txt": lambda instance, result: result_text(instance, result) + "\n",
}
_MAPS = (".html", ".geojson", ".png", ".svg")
_NEED_NO_PLAN = (".html", ".json", ".txt")
_INSTANCE_WRITERS: dict[str, Callable[[Instance], str]] = {".json": instance_text, ".dat": dat_text}


def write(
    path: str | os.PathLike[str],
    instance: Instance,
    result: Result | None = None,
    *,
    osrm: str | Server | None = None,
) -> None:
    """Write `result` for `instance`, or without a result the instance itself.

    With `osrm`, the address of an OSRM server, maps follow its roads.
    """
    path = Path(path)
    with blaming(path):
        if result is None:
            return write_atomically(
                path, _INSTANCE_WRITERS[known_extension(path, list(_INSTANCE_WRITERS))](instance)
            )
        require_result_path(path, instance)
        if not can_hold(path, result):
            raise InputError("there is no plan to write")
        if result.vehicles and result.vehicles != instance.vehicles and len(instance.fleet) <= 1:
            instance = instance.replace(vehicles=result.vehicles)
        roads = [_roads(instance, result, osrm)] if path.suffix.lower() in _MAPS else []
        write_atomically(
            path, _RESULT_WRITERS[path.suffix.lower()](instance, _completed(instance, result), *roads)
        )


def _roads(instance: Instance, result: Result, osrm: str | Server | None) -> Roads:
    if not osrm:
        return {}
    from conpvrp.formats.osrm_server import Server
    from conpvrp.report.roads import roads_of

    return roads_of(instance, result.routes, Server(osrm) if isinstance(osrm, str) else osrm)


def _completed(instance: Instance, result: Result) -> Result:
    """A result that was put together from a stored plan knows neither names nor who is skipped."""
    absent = [] if result.value is None else instance.left_out_of(result.routes)
    resting = {visit.id for visit in result.not_due}
    skipped = tuple(it.id for it in absent if result.objective.may_skip(it) and it.id not in resting)
    return replace(result, vehicle_names=vehicle_names(instance), skipped=result.skipped or skipped)


def can_hold(path: Path, result: Result) -> bool:
    return result.value is not None or path.suffix.lower() in _NEED_NO_PLAN


def require_result_path(path: Path, instance: Instance | None = None) -> None:
    """Fail before the solve if its result could not be written to `path`."""
    if known_extension(path, list(_RESULT_WRITERS)) == ".geojson" and instance and instance.points is None:
        raise InputError("GeoJSON needs coordinates, and the instance has none", file=str(path))
    require_writable(path)


def require_instance_path(path: Path) -> None:
    known_extension(path, list(_INSTANCE_WRITERS))
    require_writable(path)


def known_extension(path: Path, extensions: list[str]) -> str:
    if path.suffix.lower() not in extensions:
        raise InputError(f"the name should end in one of {', '.join(extensions)}", file=str(path))
    return path.suffix.lower()
