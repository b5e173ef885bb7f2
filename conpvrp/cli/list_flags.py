"""The flags for a customer list and for the rules, and `--settings`, which may hold any flag."""

from __future__ import annotations

from typing import Any

import typer

from conpvrp.cli.flags import with_flags
from conpvrp.cli.options import FLEET
from conpvrp.formats.rule_options import RULE_OPTIONS
from conpvrp.solving.options import Flag

_READING, _CALENDAR, _TRAVEL = "Reading a list", "The calendar of a list", "Travel for a list"
LIST_FLAGS = {
    "column": Flag(
        "NAME=HEADER", "The column that holds id, latitude, frequency and so on.", _READING, list[str]
    ),
    "code": Flag("CODE=MEANING", "What a code of yours means, such as A=weekly.", _READING, list[str]),
    "unit": Flag(
        "NAME=UNIT", "Of a column, such as frequency=weeks or service=seconds.", _READING, list[str]
    ),
    "frequency": Flag("TEXT", "For rows that give none.", _READING, str),
    "service": Flag("MINUTES", "For rows that give none.  [default: 15]", _READING, float),
    "language": Flag(
        "CODE", "en, es, pt, fr or de, for words that differ.  [default: the header's]", _READING, str
    ),
    "semiweekly": Flag("PAIRS", "[default: Mon+Thu,Tue+Fri]", _READING, str),
    "biweekly": Flag("MEANING", "twice-a-week or every-two-weeks.", _READING, str),
    "bimonthly": Flag("MEANING", "twice-a-month or every-two-months.", _READING, str),
    "sheet": Flag("NAME", "The workbook's sheet.  [default: the one with the customers]", _READING, str),
    "encoding": Flag("NAME", "Of a CSV file that is not Unicode, such as cp1250.", _READING, str),
    "weeks": Flag("N", "The horizon.  [default: 4]", _CALENDAR, int),
    "start_date": Flag("YYYY-MM-DD", "The first day.  [default: next Monday]", _CALENDAR, str),
    "working_days": Flag("DAYS", "[default: Mon-Fri]", _CALENDAR, str),
    "hours": Flag("FROM-TO", "The working hours.  [default: 8:00-17:00]", _CALENDAR, str),
    "holidays": Flag("CO|US-CA|DATE", "A country's or region's, a date, or FROM..TO.", _CALENDAR, list[str]),
    "holiday_visits": Flag(
        "move|drop", "What becomes of a visit on a holiday.  [default: move]", _CALENDAR, str
    ),
    "depot": Flag(
        "LAT,LON", "Where routes start and end.  [default: the row with the id 'depot']", _TRAVEL, str
    ),
    "speed": Flag("KM/H", "[default: 40]", _TRAVEL, float),
    "detour": Flag("FACTOR", "Road distance over straight distance.  [default: 1.3]", _TRAVEL, float),
    "rush_hours": Flag("FROM-TO[=SPEED]", "Slow traffic, such as 7:00-9:00=0.6.", _TRAVEL, list[str]),
    "matrix": Flag("FILE", "Travel minutes, labelled by id.", _TRAVEL, str),
    "matrix_column": Flag("HEADER", "The column of the matrix that holds the times.", _TRAVEL, str),
    "osrm": Flag("URL", "Travel minutes, and the roads on maps, from this OSRM server.", _TRAVEL, str),
    "osrm_timeout": Flag("SECONDS", "For each request.  [default: 30]", _TRAVEL, float),
    "fleet": Flag(
        "FILE",
        "For a list: the vehicles: a file, a sheet's name or none.  [default: the workbook's]",
        FLEET,
        str,
    ),
    "capacity": Flag(
        "AMOUNT", "For a list: the demand that one route can carry.  [default: no limit]", FLEET, float
    ),
}
FLAGS = {name: Flag(it.metavar, it.help, FLEET, str) for name, it in RULE_OPTIONS.items()} | LIST_FLAGS


def _take_defaults(context: typer.Context, path: Any) -> Any:
    """The file's options for the command itself. Those for the list are left to `read_sheet`."""
    if path:
        from conpvrp.formats.input_file import InputFile
        from conpvrp.formats.settings_file import pairs_of, read_settings

        stored, defaults = read_settings(path := InputFile(path), FLAGS), {}
        if context.command.name not in ("solve", "render"):
            stored.pop("out", None)  # an instance or a table must not be written over the plan
        for option in context.command.params:
            name = option.opts[0].lstrip("-").replace("-", "_")
            if name in stored and name not in FLAGS:
                value = stored[name]
                if isinstance(value, dict):
                    value = [f"{key}={each}" for key, each in pairs_of(name, value).items()]
                if option.multiple:
                    defaults[str(option.name)] = list(map(str, value if isinstance(value, list) else [value]))
                else:
                    defaults[str(option.name)] = str(value)  # type: ignore[assignment]
        context.default_map = defaults
    return path


with_sheet_options = with_flags(
    "sheet_options",
    FLAGS | {"settings": Flag("FILE", "Any of these options, in TOML.", None, str)},
    settings={"is_eager": True, "callback": _take_defaults},
)
