"""Tells the user what a list was taken to mean, and what is doubtful in it."""

from __future__ import annotations

from collections.abc import Iterator

from conpvrp.formats.sheets.columns import rows_text
from conpvrp.formats.sheets.customer_columns import unused_rules
from conpvrp.formats.sheets.customer_rows import CustomerList
from conpvrp.formats.sheets.holidays import drops_visits
from conpvrp.formats.sheets.settings import SheetSettings
from conpvrp.formats.sheets.words import concepts
from conpvrp.formats.typed_cells import is_error
from conpvrp.problem.balance import Balance
from conpvrp.problem.frequencies import WEEKDAYS, Frequency, weekdays_text
from conpvrp.problem.instance import Instance
from conpvrp.problem.wording import wording

Line = tuple[str, str]
_MOST_FREQUENCIES = 150


def doubts(listed: CustomerList, settings: SheetSettings) -> Iterator[str]:
    for title, kind in unused_rules(listed.sheet):
        option = "--fleet" if {"needs", "skills"} & set(concepts(title)) else "--column"
        yield f"the column '{title}' seems to hold {kind}, but sets no rule; if it should, see {option}"
    yield from listed.assignments.doubts()
    spoilt = {title for it in listed.customers for title, text in it["details"].items() if is_error(text)}
    for title in sorted(spoilt):
        yield f"the column '{title}' has cells in error, which the route sheets will show"
    if listed.depot_has_hours:
        yield "the depot's hours in the sheet are not used; --hours sets the working day"
    has_capacity = settings.capacity is not None or any(
        it.get("capacity") for it in listed.assignments.entries
    )
    if not has_capacity and any(it["demand"] for it in listed.customers):
        yield "without --capacity, demands set no limit"


def assumptions(listed: CustomerList, settings: SheetSettings, encoding: str | None) -> Iterator[Line]:
    yield from _columns(listed)
    if encoding:
        yield "Text", f"read as {encoding}; if names look wrong, give --encoding"
    yield from _frequencies(listed, settings)
    if listed.hours.overnight:
        yield "Open", f"past midnight in {rows_text(listed.hours.overnight)}"
    if listed.hours.closed_if_empty:
        yield "Closed", f"on weekdays without hours, in {rows_text(listed.hours.closed_if_empty)}"
    calendar = settings.calendar
    yield (
        "Dates",
        f"{calendar.day_name(1)} to {calendar.day_name(settings.horizon.days)} (--start-date, --weeks)",
    )
    hours = f"{calendar.clock(0)}-{calendar.clock(settings.shift[1] - settings.shift[0])}"
    yield "Work", f"{', '.join(calendar.working_days)}, {hours} (--working-days, --hours)"
    unit = f"read as {listed.service.unit or 'minute'}s (--unit); " * ("service" in listed.sheet.columns)
    yield "Service", f"{unit}{settings.service:g} minutes where the sheet gives none (--service)"
    if "max-spread" in listed.sheet.columns:
        yield "Spread", f"read as {listed.spread.unit or 'minute'}s (--unit); a row's own beats --max-spread"
    yield from _travel(listed, settings)


def holiday_lines(listed: CustomerList, settings: SheetSettings, instance: Instance) -> Iterator[Line]:
    if not (instance.calendar and instance.calendar.holidays):
        yield "Holidays", f"none{' on these working days' * bool(settings.holidays)} (--holidays)"
        return
    for number, (date, name) in enumerate(instance.calendar.holidays):
        yield "" if number else "Holidays", f"{WEEKDAYS[date.weekday()]} {date} {name}".rstrip()
    fate = "are dropped" if drops_visits(settings.holiday_visits) else "move to a nearby working day"
    yield "", f"their visits {fate} (--holiday-visits)"
    if gone := [it["id"] for it in listed.customers if it["id"] not in instance.node_of]:
        yield "", f"that leaves no visit to {', '.join(gone)}"


def evenness_lines(instance: Instance) -> Iterator[Line]:
    balance = instance.balance or Balance()
    shares = {"each vehicle": balance.vehicles, "each vehicle's day": balance.days}
    if limits := [f"{title} within {100 * it:g}%" for title, it in shares.items() if it is not None]:
        yield "Balance", f"{' and '.join(limits)} of its fair share (--balance, --balance-days)"
    if instance.max_spread is not None:
        yield (
            "Steady",
            f"a customer's times within {wording(instance).span(instance.max_spread)} (--max-spread)",
        )


def _columns(listed: CustomerList) -> Iterator[Line]:
    sheet = listed.sheet
    yield "Customers", f"{len(listed.customers):,}, from the columns {sheet.understood}"
    if sheet.unused_columns:
        titles = ", ".join(sheet.titles[column] for column in sheet.unused_columns)
        yield "Not used", f"{titles}; these go to the route sheets as text"
    if listed.footers:
        yield "Left out", f"{rows_text(listed.footers)}, as totals or remarks"


def _frequencies(listed: CustomerList, settings: SheetSettings) -> Iterator[Line]:
    understood = listed.days.understood
    for number, ((typed, frequency), rows) in enumerate(understood.most_common(_MOST_FREQUENCIES)):
        shown = f"'{typed}'" if typed else "none given"
        yield "" if number else "Frequency", f"{shown} is {frequency}: {rows:,} row{'s' * (rows > 1)}"
    if len(understood) > _MOST_FREQUENCIES:
        yield "", f"and {len(understood) - _MOST_FREQUENCIES:,} more"
    if any(frequency == Frequency(2) for _, frequency in understood):
        pairs = settings.horizon.weekday_sets(2, sorted(settings.horizon.working_days))
        yield "Semiweekly", f"{' or '.join(map(weekdays_text, pairs))} (--semiweekly)"


def _travel(listed: CustomerList, settings: SheetSettings) -> Iterator[Line]:
    unit = "km" if listed.locations.scale == 1 else "metres"
    line = (
        "the great circle"
        if "lat" in listed.locations.axes
        else f"the straight line, with x and y in {unit},"
    )
    estimate = f"{line} times {settings.detour:g}, at {settings.speed:g} km/h (--detour, --speed)"
    source = settings.matrix or settings.osrm
    yield "Travel", f"minutes from {source}" if source else estimate
    speeds = ", ".join(
        f"{it['speed']:.0%} from {settings.calendar.clock(it['from'])}" for it in settings.speeds
    )
    yield "Traffic", f"{f'speed {speeds}' if speeds else 'the same all day'} (--rush-hours)"
