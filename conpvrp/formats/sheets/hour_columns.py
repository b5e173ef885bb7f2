"""Finds the columns of hours beyond one plain pair: `Opens 2`, `Sat hours`, `Mon open` and `Mon close`."""

from __future__ import annotations

import re

from conpvrp.formats.sheets.columns import Sheet, mostly
from conpvrp.formats.sheets.meanings import hours
from conpvrp.formats.sheets.meanings.weekdays import named_day, readings
from conpvrp.formats.sheets.words import concepts, plain, spellings
from conpvrp.problem.frequencies import WEEKDAYS

DAY_FIELDS = tuple(name.lower() for name in WEEKDAYS)
_KINDS = {"close": "closes", "end": "closes", "start": "opens", "open": "opens"}
_FILLERS = {"hour", "time", "window", "visit", "hh", "mm", "per", "feira", "1", "2"}


def hour_field(day: int | None, kind: str, stretch: str = "") -> str:
    return ("" if day is None else f"{DAY_FIELDS[day]}-") + kind + stretch


HOUR_FIELDS = tuple(
    hour_field(day, kind, stretch)
    for day in (None, *range(7))
    for kind in ("hours", "opens", "closes")
    for stretch in ("", "2")
)


def hour_columns(sheet: Sheet) -> dict[str, int]:
    found: dict[str, int] = {}
    above = ""
    for column in sheet.unused_columns:
        band = sheet.band_at(column) or (above if column - 1 in found.values() else "")
        title, above = sheet.titles[column], band
        field = _field(f"{band} {title}", sheet) if band != title else None
        if (field := field or _field(title, sheet)) and (field := _fitting(field, sheet, column)):
            found.setdefault(field + "2" if field in found and "-" in field else field, column)
    return {field: column for field, column in found.items() if field in HOUR_FIELDS}


def holds_hours(sheet: Sheet, column: int) -> bool:
    return any(mostly(hours.looks_like_time, [cell]) for cell in sheet.sample(column))


def _fitting(field: str, sheet: Sheet, column: int) -> str | None:
    """`Open Mon` may hold ticks or whole stretches, and `Morning` anything."""
    cells = [it for it in sheet.sample(column) if plain(it) not in spellings("closed") | spellings("always")]
    if mostly(hours.spans, cells):
        return field.replace("opens", "hours")
    are_ticks = cells and set(map(plain, cells)) <= spellings("yes") | spellings("no")
    if "hours" in field or are_ticks:
        return None
    is_timed = mostly(hours.clock_minutes, cells)
    return field if is_timed or (not cells and ("-" in field or sheet.sample(column))) else None


def _field(title: str, sheet: Sheet) -> str | None:
    words = re.findall(r"[a-z]+|\d+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)))
    days = {word: day for word in words if (day := _day(word, sheet)) is not None}
    said = set(concepts(" ".join(word for word in words if word not in days), "stretches"))
    if len(days) > 1 or not said <= _FILLERS | set(_KINDS) or not (days or said & {"1", "2"}):
        return None
    if not days and title.isdigit():
        return None
    kind = next((it for word, it in _KINDS.items() if word in said), "hours")
    return hour_field(next(iter(days.values()), None), kind, "2" * ("2" in said))


def _day(word: str, sheet: Sheet) -> int | None:
    found = readings(word, sheet.languages) if len(word) > 1 else []
    return found[0][0] if len(found) == 1 and len(found[0]) == 1 else named_day(word)
