"""Finds a file, or one of the examples that ship with the package."""

from __future__ import annotations

import os
from importlib import resources
from pathlib import Path

from conpvrp.formats.input_file import InputFile
from conpvrp.problem.errors import InputError, suggestion

Source = str | os.PathLike[str]
_SHIPPED = Path(str(resources.files("conpvrp.instances")))
_FLEETS = ("drivers",)


def examples() -> dict[str, Path]:
    paths = [
        *sorted(_SHIPPED.glob("*.json")),
        *_SHIPPED.glob("*.csv"),
        *sorted(_SHIPPED.glob("generated/*.json")),
    ]
    return {path.stem: path for path in paths if path.stem not in _FLEETS}


def locate_fleet(source: str) -> Path:
    return _SHIPPED / f"{source}.csv" if source in _FLEETS and not os.path.isfile(source) else Path(source)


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


def open_instance(source: Source) -> InputFile:
    return source if isinstance(source, InputFile) else InputFile(source, locate(source))
