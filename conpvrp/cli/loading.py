"""Opens a command's instance, with the options that a customer list needs."""

from __future__ import annotations

import functools
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import conpvrp
from conpvrp.formats.rule_options import RULE_OPTIONS, flag_of, with_rules
from conpvrp.problem.errors import InputError, blaming

if TYPE_CHECKING:
    from conpvrp.formats.sheets.questions import Question
    from conpvrp.problem.instance import Instance
    from conpvrp.problem.plan import StoredPlan

SheetOptions = dict[str, Any]
_SHEET_OPTIONS = {
    "depot": (str, "LAT,LON", "Where routes start and end.  [default: the row with the id 'depot']"),
    "fleet": (str, "FILE", "The vehicles: a file, a sheet's name or none.  [default: the workbook's]"),
    "column": (
        list[str],
        "NAME=HEADER",
        "The column that holds id, latitude, frequency and so on. May be repeated.",
    ),
    "code": (list[str], "CODE=MEANING", "What a code of yours means, such as A=weekly. May be repeated."),
    "unit": (
        list[str],
        "NAME=UNIT",
        "Of a column, such as frequency=weeks or service=seconds. May be repeated.",
    ),
    "frequency": (str, "TEXT", "For rows that give none."),
    "language": (str, "CODE", "en, es, pt, fr or de, for words that differ.  [default: the header's]"),
    "weeks": (int, "N", "The horizon.  [default: 4]"),
    "start_date": (str, "YYYY-MM-DD", "The first day.  [default: next Monday]"),
    "working_days": (str, "DAYS", "[default: Mon-Fri]"),
    "holidays": (
        list[str],
        "CO|US-CA|DATE",
        "A country's or region's, a date, or FROM..TO. May be repeated.",
    ),
    "holiday_visits": (str, "move|drop", "What becomes of a visit on a holiday.  [default: move]"),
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
    "matrix_column": (str, "HEADER", "The column of the matrix that holds the times."),
    "osrm": (str, "URL", "Travel minutes from this OSRM server."),
    "osrm_timeout": (float, "SECONDS", "For each request.  [default: 30]"),
    "sheet": (str, "NAME", "The workbook's sheet.  [default: the one with the customers]"),
    "encoding": (str, "NAME", "Of a CSV file that is not Unicode, such as cp1250."),
}
_HOLIDAY_OPTIONS = {"holidays", "holiday_visits"}  # which suit any instance with a calendar
_OPTIONS = {
    name: (kind, metavar, f"Sheets: {text}") for name, (kind, metavar, text) in _SHEET_OPTIONS.items()
}
_OPTIONS |= {name: (str, it.metavar, it.help) for name, it in RULE_OPTIONS.items()}


def _take_defaults(context: typer.Context, path: Path | None) -> Path | None:
    """The file's options for the command itself. Those for the list are left to `read_sheet`."""
    if path:
        from conpvrp.formats.settings_file import pairs_of, read_settings

        stored, defaults = read_settings(path, _OPTIONS), {}
        if context.command.name not in ("solve", "render"):
            stored.pop("out", None)  # an instance or a table must not be written over the plan
        for option in context.command.params:
            name = option.opts[0].lstrip("-").replace("-", "_")
            if name in stored and name not in _OPTIONS:
                value = stored[name]
                if isinstance(value, dict):
                    value = [f"{key}={each}" for key, each in pairs_of(name, value).items()]
                if option.multiple:
                    defaults[str(option.name)] = list(map(str, value if isinstance(value, list) else [value]))
                else:
                    defaults[str(option.name)] = str(value)  # type: ignore[assignment]
        context.default_map = defaults
    return path


_Settings = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Any of these options, in TOML.", is_eager=True, callback=_take_defaults
    ),
]


def with_sheet_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of a customer list. Those that are set reach it as `sheet_options`."""

    @functools.wraps(command)
    def wrapped(**given: Any) -> None:
        values = {name: given.pop(name) for name in (*_OPTIONS, "settings")}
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
            annotation=Annotated[kind | None, typer.Option(flag_of(name), metavar=metavar, help=text)],  # type: ignore[operator]
        )
        for name, (kind, metavar, text) in _OPTIONS.items()
    ]
    added.append(
        inspect.Parameter("settings", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=_Settings)
    )
    wrapped.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
    wrapped.__annotations__ = {it.name: it.annotation for it in own + added}
    return wrapped


def load(
    source: str, vehicles: int | None, rounding: str | None, sheet_options: SheetOptions
) -> tuple[Instance, bool]:
    """The instance, and whether it is a customer list that leaves the number of vehicles open."""
    from conpvrp.formats.reading import is_sheet
    from conpvrp.formats.sheets.holidays import apply_holidays

    if is_sheet(source) and not rounding:
        return load_sheet(source, vehicles, sheet_options)
    instance = conpvrp.read(source, vehicles=vehicles, rounding=rounding)
    if flags := [flag_of(name) for name in sheet_options if name in _SHEET_OPTIONS.keys() - _HOLIDAY_OPTIONS]:
        raise InputError(f"{flags[0]}: applies only to a customer list in CSV or Excel", file=source)
    given = with_stored(sheet_options)
    if holidays := {name: given[name] for name in _HOLIDAY_OPTIONS & given.keys()}:
        with blaming(source):
            instance = apply_holidays(instance, **holidays)
    return with_rules(instance, given), False


def load_for_solving(
    source: str,
    vehicles: str | None,
    rounding: str | None,
    previous: Path | None,
    sheet_options: SheetOptions,
) -> tuple[Instance, StoredPlan | None, bool]:
    """The instance, the previous plan, and whether the smallest fleet is to be found."""
    from conpvrp.formats.reading import read_stored_plan

    instance, is_open = load(source, size := fleet_size(vehicles), rounding, sheet_options)
    earlier = read_stored_plan(previous, instance, is_earlier_month=True) if previous else None
    if earlier and is_open and vehicles is None:
        resting = [conpvrp.Route(0, visit.vehicle, [visit.id]) for visit in earlier.not_due]
        instance = instance.with_fleet_of([*earlier, *resting])
    return instance, earlier, size is None and (vehicles is not None or (is_open and earlier is None))


def with_partial(sheet_options: SheetOptions, partial: bool) -> SheetOptions:
    return sheet_options | {"partial": True} if partial else sheet_options


def with_stored(sheet_options: SheetOptions) -> SheetOptions:
    """The options given, and under them those of `--settings`."""
    from conpvrp.formats.settings_file import read_settings

    return (read_settings(path, _OPTIONS) if (path := sheet_options.get("settings")) else {}) | sheet_options


def load_sheet(source: str, vehicles: int | None, sheet_options: SheetOptions) -> tuple[Instance, bool]:
    """On a terminal, what is unclear is asked. It returns what `load` does."""
    from conpvrp.formats.sheets.importing import read_list
    from conpvrp.formats.sheets.questions import UnansweredError

    options = dict(sheet_options)
    while True:
        try:
            instance, is_named = read_list(source, options | {"vehicles": vehicles})
            return instance, not is_named
        except UnansweredError as error:
            if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
                raise
            for question in error.questions:
                name, answer = question.option, _ask(question)
                options[name] = [*options.get(name, []), answer] if "=" in answer else answer


def fleet_size(text: str | None) -> int | None:
    """None for `auto` too."""
    if text is None or text.lower() == "auto":
        return None
    if not (text.isascii() and text.isdigit() and 0 < len(text.lstrip("0")) < 10):
        raise InputError(f"--vehicles: should be a whole number from 1, or auto, not '{text}'")
    return int(text)


def _ask(question: Question) -> str:
    from conpvrp.report.text import printable

    readings = {str(number): reading for number, reading in enumerate(question.answers, 1)}
    listed = " or ".join(f"({number}) {reading}" for number, reading in readings.items())
    while (
        number := typer.prompt(printable(f"Does '{question.subject}' mean {listed}?"), err=True)
    ) not in readings:
        pass
    answer = question.answers[readings[number]]
    typer.echo(printable(f'Next time, give --{question.option} "{answer}".'), err=True)
    return answer


def files_of(sheet_options: SheetOptions) -> list[str | Path | None]:
    return [sheet_options.get(name) for name in ("matrix", "fleet", "settings")]
