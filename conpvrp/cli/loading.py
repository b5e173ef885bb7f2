"""Opens a command's instance, with the options that a customer list needs."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

import conpvrp
from conpvrp.cli.list_flags import FLAGS, LIST_FLAGS
from conpvrp.formats.rule_options import flag_of, with_rules
from conpvrp.problem.errors import InputError, blaming

if TYPE_CHECKING:
    from conpvrp.formats.locating import Source
    from conpvrp.formats.osrm_server import Server
    from conpvrp.formats.sheets.questions import Question
    from conpvrp.problem.instance import Instance
    from conpvrp.problem.plan import StoredPlan

SheetOptions = dict[str, Any]
_HOLIDAY_OPTIONS = {"holidays", "holiday_visits"}  # which suit any instance with a calendar


def load(
    source: Source, vehicles: int | None, rounding: str | None, sheet_options: SheetOptions
) -> tuple[Instance, bool]:
    """The instance, and whether it is a customer list that leaves the number of vehicles open."""
    from conpvrp.formats.locating import open_instance
    from conpvrp.formats.reading import is_sheet

    if is_sheet(source := open_instance(source)) and not rounding:
        return load_sheet(source, vehicles, sheet_options)
    instance = conpvrp.read(source, vehicles=vehicles, rounding=rounding)
    if flags := [flag_of(name) for name in sheet_options if name in LIST_FLAGS.keys() - _HOLIDAY_OPTIONS]:
        raise InputError(f"{flags[0]}: applies only to a customer list in CSV or Excel", file=str(source))
    given = with_stored(sheet_options)
    if holidays := {name: given[name] for name in _HOLIDAY_OPTIONS & given.keys()}:
        from conpvrp.formats.sheets.holidays import apply_holidays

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

    return (read_settings(path, FLAGS) if (path := sheet_options.get("settings")) else {}) | sheet_options


def load_sheet(source: Source, vehicles: int | None, sheet_options: SheetOptions) -> tuple[Instance, bool]:
    """On a terminal, what is unclear is asked. It returns what `load` does."""
    from conpvrp.formats.locating import open_instance
    from conpvrp.formats.sheets.importing import read_list
    from conpvrp.formats.sheets.questions import UnansweredError

    options, source = dict(sheet_options), open_instance(source)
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


def server_of(sheet_options: SheetOptions) -> Server | None:
    """The OSRM server, if one is given."""
    if not (given := with_stored(sheet_options)).get("osrm"):
        return None
    from conpvrp.formats.osrm_server import Server

    return Server(given["osrm"], float(given.get("osrm_timeout", Server.TIMEOUT)))
