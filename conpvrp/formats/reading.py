"""Opens an instance or a plan, telling the format from the content."""

from __future__ import annotations

import os
from importlib import resources
from pathlib import Path

from conpvrp.formats import dat, json_files
from conpvrp.formats.files import read_text
from conpvrp.problem.errors import InputError, blaming, suggestion
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route

Source = str | os.PathLike[str]


def examples() -> dict[str, Path]:
    """The instances that ship with the package, by name."""
    folder = Path(str(resources.files("conpvrp.instances")))
    return {path.stem: path for path in sorted(folder.glob("*.json"))}


def locate(source: Source) -> Path:
    """The file at `source`, or else the example of that name."""
    path = Path(source)
    if os.path.exists(path) or path.suffix or len(path.parts) != 1:
        return path
    shipped = examples()
    if path.name not in shipped:
        raise InputError(
            f"there is no such file or example; {suggestion(path.name, shipped)}", file=str(path)
        )
    return shipped[path.name]


def read(source: Source) -> Instance:
    """Read an instance from a file, or one of the examples by name."""
    path = locate(source)
    with blaming(source):
        instance = _parse(read_text(path))
    return instance if instance.name else instance.replace(name=path.stem)


def read_plan(source: Source) -> list[Route]:
    """Read the routes of a stored plan."""
    return read_plan_and_objective(source)[0]


def read_plan_and_objective(source: Source) -> tuple[list[Route], str | None]:
    with blaming(source):
        return json_files.parse_plan(read_text(Path(source)))


def _parse(text: str) -> Instance:
    if json_files.looks_like_json(text):
        return json_files.parse_instance(text)
    if dat.looks_like_dat(text):
        return dat.parse_instance(text)
    raise InputError("line 1: the format is not one that conpvrp reads: JSON or the authors' .dat")
