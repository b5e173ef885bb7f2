"""Reads the routes from a route sheet, which a planner may have edited."""

from __future__ import annotations

import datetime
import logging
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from conpvrp.formats.grids import parse_grid, parse_grids
from conpvrp.formats.input_file import InputFile
from conpvrp.formats.sheets.columns import Row, Sheet, Vocabulary
from conpvrp.formats.sheets.meanings.dates import possible_dates
from conpvrp.formats.sheets.meanings.weekdays import weekdays
from conpvrp.formats.sheets.words import plain
from conpvrp.formats.typed_cells import NumberReader, cell_text, id_matcher
from conpvrp.formats.vehicle_names import VehicleFinder
from conpvrp.problem.calendar import Calendar
from conpvrp.problem.errors import InputError
from conpvrp.problem.frequencies import WEEKDAYS
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import MAX_DAYS
from conpvrp.problem.plan import Route

START, BREAK, END = "Start", "Break", "End"  # in the column Stop, on rows that are no visits
_COLUMNS = Vocabulary(
    {
        "day": "day",
        "date": "date",
        "weekday": "weekday",
        "vehicle": "vehicle",
        "stop": "stop, order|sequence|location",
        "id": "id, customer id|code|number",
    }
)


def sheet_name(part: int) -> str:
    """A long plan goes on in further sheets of its workbook."""
    return "Routes" if part == 1 else f"Routes {part}"


def is_route_title(title: str) -> bool:
    """Whether a column with this title would be read as part of the plan."""
    return bool(_COLUMNS.matches(title))


def is_written_header(row: Sequence[object]) -> bool:
    return all(title in row for title in ("Day", "Vehicle", "Stop", "Id", "Arrival", "Start", "End"))


def read_route_sheet(file: InputFile, instance: Instance | None, find: VehicleFinder) -> list[Route]:
    """The column Stop gives the order; equal or empty numbers go by the order of the rows."""
    sheets = _sheets(file)
    calendar = instance.calendar if instance else None
    for sheet in sheets.values():
        for title in ("id", "vehicle"):
            sheet.require(title, title)
        sheet.require("day", "day", *["date"] * bool(calendar))
    _raise_problems(sheets)
    rows, ids = [row for row in _rows(sheets) if _is_visit(row)], id_reader(instance)
    routes: dict[tuple[int, int], list[tuple[float, str]]] = defaultdict(list)
    for row in rows:
        for field in {"id", "vehicle"} - set(row.cells):
            row.complain(field, "is empty")
        day, vehicle, label = _day(row, calendar), row.read("vehicle", find), row.read("id", ids)
        _compare_weekday(row, day, calendar)
        position = row.read("stop", NumberReader([], has_thousands=False).number)
        if day is not None and vehicle is not None and label is not None:
            stops = routes[day, vehicle]
            stops.append((position if position is not None else stops[-1][0] if stops else 0, label))
    _raise_problems(sheets)
    if shuffled := [
        slot for slot, stops in routes.items() if stops != sorted(stops, key=lambda stop: stop[0])
    ]:
        logging.getLogger("conpvrp").warning(
            "Warning: the rows of day {}, vehicle {} differ from the order of Stop, which decides.".format(
                *shuffled[0]
            )
        )
    return [
        Route(*slot, [label for _, label in sorted(stops, key=lambda it: it[0])])
        for slot, stops in routes.items()
    ]


def sheet_calendar(file: InputFile) -> Calendar | None:
    return _calendar_of(_rows(_sheets(file)))


def on_same_weekdays(routes: list[Route], old: Calendar | None, new: Calendar | None) -> list[Route]:
    """Renumber days, so that the second Tuesday of one horizon is the second Tuesday of another.

    A weekday that is no longer worked becomes day 0 or less, which no pattern has.
    """
    if old is None or new is None or old.weekdays == new.weekdays:
        return routes
    moved = []
    for route in routes:
        week, index = divmod(route.day - 1, len(old.weekdays))
        moved.append(
            Route(new.day_in_week(week, old.weekdays[index]) or -abs(route.day), route.vehicle, route.ids)
        )
    return moved


def _sheets(file: InputFile) -> dict[str, Sheet]:
    grids = parse_grids(file, _COLUMNS.score) if file.is_workbook else {}
    parts = {name: grid for name, grid in grids.items() if grid and re.fullmatch(r"Routes( \d+)?", name)}
    if len(parts) < 2:
        parts = {"": parse_grid(file, _COLUMNS.score)}
    return {name: Sheet(grid, _COLUMNS) for name, grid in parts.items()}


def _is_visit(row: Row) -> bool:
    is_aside = plain(row.cells.get("stop", "")).capitalize() in (START, BREAK, END)
    return "id" in row.cells or (len(row.cells) > 1 and not is_aside)


def _rows(sheets: dict[str, Sheet]) -> list[Row]:
    return [row for sheet in sheets.values() for row in sheet.rows()]


def _raise_problems(sheets: dict[str, Sheet]) -> None:
    if problems := [f"sheet '{name}', " * bool(name) + it for name in sheets for it in sheets[name].problems]:
        raise InputError(*problems)


def id_reader(instance: Instance | None) -> Callable[[object], str]:
    ids = [customer.id for customer in instance.customers] if instance else []
    match = id_matcher(ids)
    return lambda cell: cell_text(cell) if (index := match(cell)) is None else ids[index]


def _whole(cell: object) -> int:
    if not (found := re.fullmatch(r"(?:[a-z]+ ?)?(\d{1,4})(?:[.,]0+)?", plain(cell))):
        raise ValueError(f"should be a whole number, not '{cell}'")
    return int(found[1])


def _day(row: Row, calendar: Calendar | None) -> int | None:
    day = row.read("day", _whole)
    if calendar is None or "date" not in row.cells:
        if "day" not in row.cells:
            row.complain("day", "is empty")
        return day
    if (dates := row.read("date", possible_dates)) is None:
        return None
    days = sorted({number for date in dates if (number := calendar.day(date)) and number > 0})
    if day in days or (day is None and len(days) == 1):
        return day or days[0]
    if day:
        expected = f"day {day} is {calendar.day_name(day)}, not {row.cells['date']}"
        row.complain("date", f"{expected}; change both Day and Date, clear one, or give --start-date")
    else:
        row.complain("date", f"'{row.cells['date']}' is not clearly a working day from {calendar.start} on")
    return None


def _compare_weekday(row: Row, day: int | None, calendar: Calendar | None) -> None:
    """An edit of the weekday alone must not pass unnoticed."""
    named = row.read("weekday", weekdays)
    if calendar and day and day <= MAX_DAYS and named and named != (calendar.date(day).weekday(),):
        row.complain("weekday", f"day {day} is {calendar.day_name(day)}; make Day, Date and Weekday agree")


def _calendar_of(rows: Iterable[Row]) -> Calendar | None:
    """The calendar under which most of the sheet's days and dates agree."""
    pairs = [(row.read("day", _whole), row.read("date", possible_dates)) for row in rows]
    known = {(day, date) for day, dates in pairs if day and day <= MAX_DAYS and dates for date in dates}
    seen = {date.weekday() for _, dates in pairs if dates and len(dates) == 1 for date in dates}
    if not known:
        return None
    first = min(known)[0]
    candidates = [
        Calendar(start=start, working_days=[WEEKDAYS[day] for day in working])
        for working in (range(5), range(6), range(7), seen, {date.weekday() for _, date in known})
        for day, date in sorted(known)
        for start in (date - datetime.timedelta(back) for back in range(7 * first))
        if day == first and start.weekday() in working and 1900 < start.year < 9000
    ]
    return max(candidates, key=lambda it: sum(it.day(date) == day for day, date in known), default=None)
