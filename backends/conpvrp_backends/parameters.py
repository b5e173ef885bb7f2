"""What the adapters share in reading native parameters."""

from __future__ import annotations

import difflib
from collections.abc import Iterable

from conpvrp_backends.interface import ParameterError


def as_text(value: object) -> str:
    """A typed value as it would be written after `--param NAME=`."""
    text = str(value).strip()
    return text.lower() if text.lower() in ("true", "false") else text


def unknown_parameter(solver: str, name: str, known: Iterable[str]) -> ParameterError:
    spelling = {each.lower(): each for each in known}
    close = difflib.get_close_matches(name.lower(), spelling, n=1)
    hint = f"; did you mean {spelling[close[0]]}?" if close else ""
    return ParameterError(f"{solver} has no parameter {name!r}{hint}")


def bad_value(solver: str, name: str, value: object) -> ParameterError:
    return ParameterError(f"{solver} does not accept {value!r} for its parameter {name}")
