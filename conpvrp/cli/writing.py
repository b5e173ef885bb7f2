"""Hands a result over: to the files of `--out`, and to the terminal."""

from __future__ import annotations

import io
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import conpvrp
from conpvrp.cli import overwriting
from conpvrp.problem.errors import InputError

if TYPE_CHECKING:
    from conpvrp import Instance, Result
    from conpvrp.formats.osrm_server import Server

_MOST_ROUTES_SHOWN = 30  # when files hold them anyway
_READ_BACK = (".json", ".csv", ".xlsx")


def deliver(
    outputs: Sequence[Path], instance: Instance, result: Result, *, as_json: bool, osrm: Server | None
) -> None:
    """Write and print what a solve found."""
    from conpvrp.report.text import result_text

    with writing_all(outputs, instance, result, osrm=osrm, is_stored=False) as written:
        if as_json:
            print_json(result.to_dict())
        else:
            is_filed = bool(outputs) and len(written) == len(outputs)
            with_routes = not is_filed or len(result.routes) <= _MOST_ROUTES_SHOWN
            print(result_text(instance, result, with_routes=with_routes))


@contextmanager
def writing_all(
    outputs: Sequence[Path],
    instance: Instance,
    result: Result,
    *,
    osrm: Server | None,
    is_stored: bool = True,
) -> Iterator[list[Path]]:
    """Give the outputs that could be written. The others are raised after the block, which may print."""
    from conpvrp.report.outputs import can_hold

    written, problems, faults = [], [], []
    for path in outputs:
        if result.value is None and (not can_hold(path, result) or overwriting.holds_a_plan(path)):
            print(f"{path} is left as it was, since there is no plan.", file=sys.stderr)
            continue
        try:
            conpvrp.write(path, instance, result, osrm=osrm)
            written.append(path)
        except InputError as error:
            problems.append(str(error) + _advice(path, error))
        except Exception as error:  # a fault in one writer must not stop the others
            faults.append(error)
    if (problems or faults) and result.value is not None and not is_stored:
        print(_keep_plan(outputs[0], written, instance, result), file=sys.stderr)
    yield written
    if faults:
        raise faults[0]
    if problems:
        raise InputError(*problems)


def print_json(document: Mapping[str, Any]) -> None:
    from conpvrp.formats.json_files import json_text

    set_up_stdout(is_json=True)
    print(json_text(document), end="")


def set_up_stdout(*, is_json: bool) -> None:
    """Text follows the terminal's code page; JSON is always UTF-8."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8" if is_json else None, errors="backslashreplace")


def _advice(path: Path, error: InputError) -> str:
    is_locked = os.path.isfile(path) and any(word in str(error) for word in ("denied", "process", "busy"))
    return "; if it is open in another program, close it" * is_locked


def _keep_plan(first: Path, written: Sequence[Path], instance: Instance, result: Result) -> str:
    """Says where the plan is, after storing it if no output can be read back."""
    kept = next((path for path in written if path.suffix.lower() in _READ_BACK), None)
    if kept := kept or _rescue(first, instance, result):
        return f"The plan is safe in {kept}; `conpvrp render` writes the other files from it."
    return "The plan could not be stored anywhere; it is printed in full."


def _rescue(first: Path, instance: Instance, result: Result) -> Path | None:
    for folder in (lambda: first.parent, Path, lambda: Path(tempfile.gettempdir())):
        with suppress(InputError, OSError):
            names = (f"{first.stem[:100]}-rescued{f'-{it}' * (it > 1)}.json" for it in count(1))
            path = next(path for name in names if not os.path.lexists(path := folder() / name))
            conpvrp.write(path, instance, result)
            return path
    return None
