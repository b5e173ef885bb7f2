"""Opens an instance or a plan, telling the format from the content."""

from __future__ import annotations

import os
from importlib import resources
from pathlib import Path

from conpvrp.formats import cordeau, dat, json_files, solomon, tsplib
from conpvrp.formats.files import read_text
from conpvrp.formats.rounding import ROUNDINGS
from conpvrp.problem.errors import InputError, blaming, choose, suggestion
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route

Source = str | os.PathLike[str]
_SHIPPED = Path(str(resources.files("conpvrp.instances")))


def examples() -> dict[str, Path]:
    """The instances that ship with the package, by name."""
    return {
        path.stem: path for path in sorted(_SHIPPED.rglob("*.json"), key=lambda path: (len(path.parts), path))
    }


def locate(source: Source) -> Path:
    """The file at `source`, or else the example, or the folder of examples, of that name."""
    path = Path(source)
    if os.path.exists(path) or path.suffix or len(path.parts) != 1:
        return path
    shipped = examples() | {"generated": _SHIPPED / "generated"}
    if path.name not in shipped:
        raise InputError(
            f"there is no such file or example; {suggestion(path.name, shipped)}", file=str(path)
        )
    return shipped[path.name]


def read(source: Source, *, vehicles: int | None = None, rounding: str | None = None) -> Instance:
    """Read an instance from a file, or one of the examples by name.

    `vehicles` replaces the file's fleet. `rounding` replaces the usual one of a benchmark format.
    """
    path, rounding = locate(source), rounding and choose("rounding", rounding, ROUNDINGS)
    with blaming(source):
        instance = _parse(read_text(path), vehicles, rounding)
        if instance.name and vehicles is None:
            return instance
        return instance.replace(
            name=instance.name or path.stem, vehicles=instance.vehicles if vehicles is None else vehicles
        )


def read_plan(source: Source) -> list[Route]:
    """Read the routes of a stored plan."""
    return read_plan_and_objective(source)[0]


def read_plan_and_objective(source: Source) -> tuple[list[Route], str | None]:
    with blaming(source):
        return json_files.parse_plan(read_text(Path(source)))


def _parse(text: str, vehicles: int | None, rounding: str | None) -> Instance:
    is_json = json_files.looks_like_json(text)
    if is_json or dat.looks_like_dat(text):
        if rounding:
            raise InputError("rounding: applies only to Cordeau, Solomon, CVRPLIB and TSPLIB files")
        return json_files.parse_instance(text) if is_json else dat.parse_instance(text)
    if tsplib.looks_like_tsplib(text):
        return tsplib.parse_instance(text, vehicles, rounding)
    if solomon.looks_like_solomon(text):
        return solomon.parse_instance(text, rounding)
    if cordeau.looks_like_cordeau(text):
        return cordeau.parse_instance(text, rounding)
    raise InputError("line 1: this is none of JSON, the authors' .dat, Cordeau, Solomon, CVRPLIB or TSPLIB")
