"""`--settings FILE`: options in TOML, so that next month is one short command."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from conpvrp.formats.input_file import InputFile
from conpvrp.problem.errors import InputError, blaming, suggestion

COMMAND_OPTIONS = frozenset(
    "objective method backend time_limit threads seed gap extra preset param vehicles rounding iterations"  # noqa: SIM905
    " warm_start start previous max_changes partial out log json vary plans".split()
)
"""Those of the commands that say nothing of the list. A test holds this to the commands."""

TABLES = ("column", "code", "unit", "param")
_PATHS = ("matrix", "start", "previous", "out", "plans", "fleet")


def read_settings(path: str | os.PathLike[str], known: Collection[str]) -> dict[str, Any]:
    """Keys as Python spells them. Paths in the file start from its own folder."""
    with blaming(path):
        try:
            document = tomllib.loads(InputFile.of(path).text)
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f"is not valid TOML: {error}; text needs quotes, and Windows paths single ones"
            ) from None
        settings = with_option_names(document)
        for name in settings:
            if name not in known and name not in COMMAND_OPTIONS:
                choices = sorted(each.strip("_").replace("_", "-") for each in {*known, *COMMAND_OPTIONS})
                raise InputError(f"unknown option '{name.replace('_', '-')}'; {suggestion(name, choices)}")
        return settings | {
            name: _beside(Path(path), name, settings[name]) for name in _PATHS if name in settings
        }


def with_option_names(options: Mapping[str, Any]) -> dict[str, Any]:
    """A table of several may be called `columns` as well as `column`, and `break` is `break_`."""
    names = {key: key.lower().lstrip("-").replace("-", "_") for key in options}
    names = {key: "break_" if name == "break" else name for key, name in names.items()}
    return {name[:-1] if name[:-1] in TABLES else name: options[key] for key, name in names.items()}


def pairs_of(option: str, given: object) -> dict[str, str]:
    """From a mapping, or from texts of the form NAME=VALUE. A table in a table gives `outer:inner`."""
    if isinstance(given, Mapping):
        pairs: dict[str, str] = {}
        for name, value in given.items():
            inner = pairs_of(option, value) if isinstance(value, Mapping) else None
            pairs |= {f"{name}:{key}": it for key, it in inner.items()} if inner else {str(name): str(value)}
        return pairs
    texts: Any = given if isinstance(given, list | tuple) else [given]
    for text in texts:
        if not isinstance(text, str) or not text.partition("=")[0].strip() or "=" not in text:
            raise InputError(f"--{option}: should be NAME=VALUE, not '{text}'")
    return {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in texts)}


def _beside(file: Path, name: str, value: object) -> object:
    if isinstance(value, list):
        return [_beside(file, name, each) for each in value]
    if not isinstance(value, str):
        raise InputError(f"{name}: should be a file's name in quotes, not {value!r}")
    path = file.parent / Path(value).expanduser()
    is_a_name = name == "fleet" and not path.suffix and not path.exists()  # of a sheet or an example
    return value if is_a_name else str(path)
