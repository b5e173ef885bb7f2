"""Opens a command's instance, with the options that a customer list needs."""

from __future__ import annotations

import functools
import inspect
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

import conpvrp
from conpvrp.problem.errors import InputError

if TYPE_CHECKING:
    from conpvrp.problem.instance import Instance

SheetOptions = dict[str, Any]
_SHEET_OPTIONS = {
    "depot": (str, "LAT,LON", "Where routes start and end.  [default: the row with the id 'depot']"),
    "weeks": (int, "N", "The horizon.  [default: 4]"),
    "start_date": (str, "YYYY-MM-DD", "The first day.  [default: next Monday]"),
    "working_days": (str, "DAYS", "[default: Mon-Fri]"),
    "hours": (str, "FROM-TO", "The working hours.  [default: 8:00-17:00]"),
    "rush_hours": (list[str], "FROM-TO[=SPEED]", "Slow traffic, such as 7:00-9:00=0.6. May be repeated."),
    "service": (float, "MINUTES", "For rows that give none.  [default: 15]"),
    "capacity": (float, "AMOUNT", "The demand that one route can carry.  [default: no limit]"),
    "semiweekly": (str, "PAIRS", "[default: Mon+Thu,Tue+Fri]"),
    "biweekly": (str, "MEANING", "twice-a-week or every-two-weeks."),
    "bimonthly": (str, "MEANING", "twice-a-month or every-two-months."),
    "speed": (float, "KM/H", "[default: 40]"),
    "detour": (float, "FACTOR", "Road distance over straight distance.  [default: 1.3]"),
    "matrix": (str, "FILE", "Travel minutes, labelled by id."),
    "osrm": (str, "URL", "Travel minutes from this OSRM server."),
    "osrm_timeout": (float, "SECONDS", "For each request.  [default: 30]"),
    "sheet": (str, "NAME", "The workbook's sheet.  [default: the one with the customers]"),
    "encoding": (str, "NAME", "Of a CSV file that is not Unicode, such as cp1250."),
}


def with_sheet_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of a customer list. Those that are set reach it as `sheet_options`."""

    @functools.wraps(command)
    def wrapped(**given: Any) -> None:
        values = {name: given.pop(name) for name in _SHEET_OPTIONS}
        command(
            **given, sheet_options={name: value for name, value in values.items() if value not in (None, [])}
        )

    own = [
        it
        for it in inspect.signature(command, eval_str=True).parameters.values()
        if it.name != "sheet_options"
    ]
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind | None, typer.Option(metavar=metavar, help=f"Sheets: {text}")],  # type: ignore[operator]
        )
        for name, (kind, metavar, text) in _SHEET_OPTIONS.items()
    ]
    wrapped.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
    wrapped.__annotations__ = {it.name: it.annotation for it in own + added}
    return wrapped


def load(
    source: str, vehicles: int | None, rounding: str | None, sheet_options: SheetOptions
) -> tuple[Instance, bool]:
    """The instance, and whether the file is a customer list."""
    from conpvrp.formats.reading import is_sheet

    if is_sheet(source) and not rounding:
        return load_sheet(source, vehicles, sheet_options), True
    instance = conpvrp.read(source, vehicles=vehicles, rounding=rounding)
    if sheet_options:
        flag = next(iter(sheet_options)).replace("_", "-")
        raise InputError(f"--{flag}: applies only to a customer list in CSV or Excel", file=source)
    return instance, False


def load_sheet(source: str, vehicles: int | None, sheet_options: SheetOptions) -> Instance:
    from conpvrp.formats.sheets.customer_rows import UnclearFrequencyError

    try:
        return conpvrp.read_sheet(source, vehicles=vehicles, **sheet_options)
    except UnclearFrequencyError as error:
        if len(error.problems) > len(error.words) or not (
            sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()
        ):
            raise
        answers = {word: _ask(word) for word in error.words}
    return conpvrp.read_sheet(source, vehicles=vehicles, **sheet_options, **answers)


def fleet_size(text: str | None) -> int | None:
    """None for `auto` too."""
    if text is None or text.lower() == "auto":
        return None
    if not (text.isascii() and text.isdigit() and 0 < len(text.lstrip("0")) < 10):
        raise InputError(f"--vehicles: should be a whole number from 1, or auto, not '{text}'")
    return int(text)


def _ask(word: str) -> str:
    from conpvrp.formats.sheets.words import TWO_MEANINGS

    first, second = TWO_MEANINGS[word]
    while (answer := typer.prompt(f"Does '{word}' mean (1) {first} or (2) {second}?", err=True)) not in (
        "1",
        "2",
    ):
        pass
    return first if answer == "1" else second
