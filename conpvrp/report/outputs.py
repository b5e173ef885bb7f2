"""Writes an instance or a result to a file, in the format that its extension names."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

from conpvrp.formats.dat_writer import dat_text
from conpvrp.formats.files import require_writable, write_atomically
from conpvrp.formats.json_files import instance_text, json_text
from conpvrp.problem.errors import InputError, blaming
from conpvrp.problem.instance import Instance
from conpvrp.problem.result import Result
from conpvrp.report.text import result_text

_RESULT_WRITERS: dict[str, Callable[[Instance, Result], str | bytes]] = {
    ".json": lambda _, result: json_text(result.to_dict()),
    ".txt": lambda instance, result: result_text(instance, result) + "\n",
}
_INSTANCE_WRITERS: dict[str, Callable[[Instance], str]] = {".json": instance_text, ".dat": dat_text}


def write(path: str | os.PathLike[str], instance: Instance, result: Result | None = None) -> None:
    """Write `result` for `instance`, or without a result the instance itself."""
    path = Path(path)
    if result is None:
        with blaming(path):
            write_atomically(
                path, _INSTANCE_WRITERS[known_extension(path, list(_INSTANCE_WRITERS))](instance)
            )
    else:
        write_atomically(
            path, _RESULT_WRITERS[known_extension(path, list(_RESULT_WRITERS))](instance, result)
        )


def require_result_path(path: Path) -> None:
    """Fail before the solve if its result could not be written to `path`."""
    known_extension(path, list(_RESULT_WRITERS))
    require_writable(path)


def known_extension(path: Path, extensions: list[str]) -> str:
    if path.suffix.lower() not in extensions:
        raise InputError(f"the name should end in one of {', '.join(extensions)}", file=str(path))
    return path.suffix.lower()
