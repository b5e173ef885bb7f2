"""The errors that the library raises on purpose."""

from __future__ import annotations

import difflib
import logging
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral, Real

_PROBLEMS_SHOWN = 200
_MOST_WARNINGS = 100


class InputError(ValueError):
    """A file, a value or an option cannot be used. Each problem reads `place: cause`."""

    def __init__(self, *problems: str, file: str | None = None) -> None:
        super().__init__(*problems)
        self.problems = problems
        self.file = file

    def __str__(self) -> str:
        prefix = f"{self.file}: " if self.file else ""
        lines = [prefix + problem for problem in self.problems[:_PROBLEMS_SHOWN]]
        if len(self.problems) > _PROBLEMS_SHOWN:
            lines.append(f"{prefix}and {len(self.problems) - _PROBLEMS_SHOWN} more problems")
        return "\n".join(lines)


class UnsuitableInstanceError(InputError):
    """A sound instance is beyond the chosen method."""


class SolverError(RuntimeError):
    """A solver, or this library, went wrong. The input is not to blame."""


@contextmanager
def blaming(file: object, kind: type[InputError] = InputError) -> Iterator[None]:
    """Name `file` in any InputError that does not yet name one."""
    try:
        yield
    except kind as error:
        error.file = error.file or str(file)
        raise


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The nearest choice as a question, or else all of them."""
    choices = list(choices)
    close = difflib.get_close_matches(word.lower(), choices, n=1)
    return f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(choices)}"


def choose(kind: str, word: str, choices: Iterable[str]) -> str:
    """`word` as spelt among `choices`, whatever its letter case."""
    choices = list(choices)
    if (name := str(word).strip().lower()) in choices:
        return name
    raise InputError(f"unknown {kind} '{word}'; {suggestion(name, choices)}")


def number_within(name: str, value: object, lowest: float, highest: float) -> float:
    if not isinstance(value, Real) or math.isnan(value) or not lowest <= float(value) <= highest:
        raise InputError(f"{name}: should be a number from {lowest:g} to {highest:,.0f}, not {value!r}")
    return float(value)


def whole_within(name: str, value: object, lowest: int, highest: int) -> int:
    if not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise InputError(f"{name}: should be a whole number from {lowest} to {highest:,}, not {value!r}")
    return int(value)


def warn_of_each(doubts: Iterable[str]) -> None:
    """Doubts of one kind. Those past a long list are counted, never dropped in silence."""
    listed, log = list(doubts), logging.getLogger("conpvrp")
    for doubt in listed[:_MOST_WARNINGS]:
        log.warning(f"Warning: {doubt}.")
    if len(listed) > _MOST_WARNINGS:
        log.warning(f"Warning: the same holds for {len(listed) - _MOST_WARNINGS:,} more.")
