"""The columns of a customer list."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

from conpvrp.formats.grids import Grid
from conpvrp.formats.sheets.columns import Sheet, Vocabulary, mostly
from conpvrp.formats.sheets.hour_columns import DAY_FIELDS, HOUR_FIELDS, holds_hours, hour_columns, hour_field
from conpvrp.formats.sheets.meanings import hours, points, week_hours
from conpvrp.formats.sheets.meanings.amounts import DurationReader
from conpvrp.formats.sheets.meanings.frequencies import FrequencyReader
from conpvrp.formats.sheets.meanings.weekdays import is_ticked, named_day, readings, spell_out
from conpvrp.formats.sheets.words import LANGUAGES, concepts, plain, spellings
from conpvrp.formats.typed_cells import NumberReader, cell_text

_PERIOD = "day|days|week|weeks|weekly|month|months|monthly"
_RATE = "week|weeks|weekly|month|months|monthly"
_TIME_UNIT = "minute second hour hh mm ss per"
_OF_A_PLACE = "gps degrees coordinates customer location address"
_WHEN = "time hour visit service window customer hh mm"
_OF_A_SPREAD = f"max allowed time window visit service start arrival {_TIME_UNIT}"
_RULE_CONCEPTS = {"frequency", "cycle", "day", "days", "week", "weeks", "hour", "window", "open", "close"}
_RULE_CONCEPTS |= {"closed", "duration", "minute", "vehicle", "demand", "load", "driver", "skills", "needs"}
_RULE_CONCEPTS |= {"skip", "cost", "max", "break", "capacity", "home", "off", "shift", "spread", "variation"}


def _is_weekdays(cell: object) -> bool:
    return len(text := plain(cell)) > 1 and bool(readings(text, LANGUAGES))


def _is_hours(cell: object) -> object:
    return week_hours.week(cell, "24h")


CUSTOMER_COLUMNS = Vocabulary(
    {
        "id": "id, customer id|code|number|ref (id code number ref), location id|code|number|ref,"
        " code|ref (number), number, stop id|code",
        "name": "name (1), name customer|company|location, customer|company",
        "latitude": f"lat ({_OF_A_PLACE} y)",
        "longitude": f"lon ({_OF_A_PLACE} x)",
        "coordinates": f"lat lon ({_OF_A_PLACE} per), coordinates|gps ({_OF_A_PLACE}) ?,"
        " location (customer) ?",
        "x": "x (coordinates km m)",
        "y": "y (coordinates km m)",
        "frequency": f"frequency (visit service per every x {_PERIOD}), cycle (visit service {_PERIOD}),"
        f" visit|times {_RATE} (number visit times per), days|x per {_RATE}, every {_PERIOD} (x visit),"
        " visit (number)",
        "hours": f"window (time visit service open hour customer), hour (open),"
        f" open close ({_WHEN} per), hour|time|open ({_WHEN} open allowed) ?",
        "service": f"service (time duration visit stop {_TIME_UNIT}),"
        f" visit|stop|customer time|duration|minute ({_TIME_UNIT} time duration), duration ({_TIME_UNIT}),"
        f" minute, time minute|second, time ?",
        "opens": f"open (start {_WHEN}), start ({_WHEN}), window 1 ?",
        "closes": f"close (end {_WHEN}), end (open {_WHEN}), closed (start time) ?",
        "demand": "demand (load per visit), load (per visit)",
        "days": "day|days|weekday (allowed visit open service fixed route), tag (visit allowed route) ?,"
        " open|allowed|visit ?",
        "closed": "closed (day days tag), close day|days|tag, close ?",
        "vehicle": "vehicle (fixed number id name)",
        "driver": "driver (fixed number id name)",
        "needs": "needs|skills (needs skills vehicle)",
        "skip-cost": "skip cost (visit end), penalty (skip cost visit end)",
        "max-spread": f"spread ({_OF_A_SPREAD}), variation max|time|window|hour|minute ({_OF_A_SPREAD})",
    },
    fits={
        "coordinates": points.point,
        "hours": _is_hours,
        "service": DurationReader(NumberReader([])).minutes,
        "opens": hours.clock_minutes,
        "closes": hours.clock_minutes,
        "days": _is_weekdays,
        "closed": _is_weekdays,
    },
    claims=hour_columns,
)
FIELDS = tuple(dict.fromkeys((*CUSTOMER_COLUMNS.titles, *DAY_FIELDS, *HOUR_FIELDS)))
_LOOKS: dict[str, Callable[[Any], object]] = {
    "weekdays": lambda cell: len(plain(cell)) > 2 and _is_weekdays(cell),
    "times": hours.looks_like_time,
    "frequencies": lambda cell: bool(re.search("[a-z]{2}", plain(cell))) and FrequencyReader().read(cell),
    "ticks": lambda cell: is_ticked(cell) is not None,
}


def vocabulary_with(chosen: Mapping[str, str]) -> Vocabulary:
    return replace(CUSTOMER_COLUMNS, chosen=chosen)


def customer_sheet(grid: Grid, chosen: Mapping[str, str]) -> Sheet:
    sheet = Sheet(grid, vocabulary_with(chosen))
    add_weekday_columns(sheet)
    days = {day: sheet.columns[name] for day, name in enumerate(DAY_FIELDS) if name in sheet.columns}
    has_hours = any(hour_field(day, "hours") in sheet.columns for day in range(7))
    if any(holds_hours(sheet, it) for it in days.values()) or (has_hours and not _has_ticks(sheet, days)):
        for day in days:
            sheet.columns[hour_field(day, "hours")] = sheet.columns.pop(DAY_FIELDS[day])
    for column in sheet.unused_columns:
        if concepts(sheet.titles[column]) == ("location",) and "name" not in chosen:
            sheet.columns.setdefault("name", column)  # it holds no coordinates, or it would be in use
    return sheet


def add_weekday_columns(sheet: Sheet) -> None:
    for day, column in _weekday_columns(sheet).items():
        sheet.columns = {name: at for name, at in sheet.columns.items() if at != column}  # X is Wednesday
        if DAY_FIELDS[day] not in sheet.vocabulary.chosen:
            sheet.columns[DAY_FIELDS[day]] = column


def _has_ticks(sheet: Sheet, days: Mapping[int, int]) -> bool:
    return any(mostly(_LOOKS["ticks"], sheet.sample(column)) for column in days.values())


def _weekday_columns(sheet: Sheet) -> dict[int, int]:
    """Titles that name one weekday each, or a run of initials such as M T W T F."""
    titles = [plain(title).strip(".?") for title in sheet.titles]
    for size, start, first in product((7, 6, 5), (0, 6), range(len(titles))):
        days = [(start + step) % 7 for step in range(size)]
        if spell_out(titles[first : first + size], days):
            return dict(zip(days, range(first, first + size), strict=True))
    found = [(_day_titled(titles[column], sheet), column) for column in sheet.unused_columns]
    days = [day for day, _ in found if day is not None]
    others = any(hour_field(day, "hours") in sheet.columns for day in range(7))
    is_a_week = len(days) + others > 1 and len(days) == len(set(days))
    return {day: column for day, column in found if day is not None} if is_a_week else {}


def _day_titled(title: str, sheet: Sheet) -> int | None:
    words = [
        it
        for it in re.findall("[a-z0-9]+", title)
        if not set(concepts(it)) <= {"visit", "hour", "window", "open", "allowed", "closed"}
    ]
    found = readings(" ".join(words), sheet.languages)
    if len(found) == 1 and len(found[0]) == 1 and len(title) > 1:
        return found[0][0]
    return named_day(words[0]) if words[1:] in ([], ["feira"]) and words else None


def unused_rules(sheet: Sheet) -> Iterator[tuple[str, str]]:
    """Each column that is not used but looks like a rule, with what it seems to hold."""
    for column in sheet.unused_columns:
        title, cells = sheet.titles[column], sheet.sample(column)
        kinds = [kind for kind, test in _LOOKS.items() if mostly(test, cells)]
        if inactive := spellings("inactive") & set(map(plain, sheet.cells(column))):
            yield title, f"customers who get no visit, such as '{min(inactive)}'"
        elif cells and (kinds or _RULE_CONCEPTS & set(concepts(title, sheet.vocabulary.topic))):
            yield title, kinds[0] if kinds else f"a rule, such as '{cell_text(cells[0])[:30]}'"
