"""Tells the user what a list of vehicles was taken to mean, and what is doubtful in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from conpvrp.formats.sheets.columns import mostly
from conpvrp.formats.sheets.customer_columns import unused_rules
from conpvrp.formats.sheets.fleet_rows import FleetList
from conpvrp.formats.sheets.meanings.dates import possible_dates
from conpvrp.formats.sheets.words import plain
from conpvrp.formats.typed_cells import cell_text
from conpvrp.problem.calendar import Calendar
from conpvrp.problem.fleet import ANYWHERE, VehicleType
from conpvrp.problem.frequencies import WEEKDAYS, weekdays_text
from conpvrp.problem.instance import Instance

_MOST_ENTRIES = 60


def fleet_doubts(fleet: FleetList) -> Iterator[str]:
    sheet = fleet.sheet
    dated = {sheet.titles[it]: "dates" for it in sheet.unused_columns if mostly(_is_date, sheet.sample(it))}
    for title, kind in (dict(unused_rules(sheet)) | dated).items():
        yield (
            f"the fleet's column '{title}' seems to hold {kind}, but sets no rule; if it should, see --column"
        )
    drivers = Counter(plain(row.cells["driver"]) for row in fleet.rows if "driver" in row.cells)
    for row in fleet.rows:
        if drivers.pop(plain(name := row.cells.get("driver", "")), 0) > 1:
            yield f"the driver '{name}' has several rows, and each is a vehicle of its own"
    if fleet.idle_weekdays:
        yield f"nobody is planned on {weekdays_text(tuple(sorted(fleet.idle_weekdays)))}; see --working-days"


def _is_date(cell: object) -> bool:
    return not cell_text(cell).isdigit() and bool(possible_dates(cell))


def fleet_lines(instance: Instance, fleet: FleetList | None) -> Iterator[tuple[str, str]]:
    if fleet:
        yield "Fleet", f"{instance.vehicles:,} in {fleet.label}, from the columns {fleet.sheet.understood}"
        if fleet.sheet.unused_columns:
            yield "", "not used: " + ", ".join(fleet.sheet.titles[it] for it in fleet.sheet.unused_columns)
    for number, kind in enumerate(instance.fleet[:_MOST_ENTRIES]):
        name = (kind.name or "each vehicle") + f" ({kind.count})" * bool(
            kind.count > 1 and (kind.name or fleet)
        )
        yield "" if number or fleet else "Fleet", f"{name}: {'; '.join(_facts(kind, instance))}"
    if len(instance.fleet) > _MOST_ENTRIES:
        yield "", f"and {len(instance.fleet) - _MOST_ENTRIES:,} more"
    if fleet and any(it.endswith("-cost") for it in fleet.sheet.columns):
        yield "Costs", "; ".join(_costs(fleet))
    if fleet and fleet.settings.shift[0] < fleet.usual_shift[0]:
        yield "Day", f"begins at {fleet.settings.calendar.clock(0)}, with the earliest shift"


def _costs(fleet: FleetList) -> Iterator[str]:
    yield "travel is costed per minute of driving, at 1 where none is given"
    for field, unit in fleet.costs.units_met:
        at = f" at {fleet.settings.speed:g} km/h (--speed)" * (unit in ("per-km", "per-mile"))
        yield f"'{fleet.sheet.title(field)}' is {unit.replace('-', ' ')}{at}"
    yield "they count under --objective total-cost"


def _facts(kind: VehicleType, instance: Instance) -> Iterator[str]:
    assert instance.calendar
    clock, (opens, closes) = instance.calendar.clock, kind.hours or (0, instance.day_length)
    end = kind.end or (ANYWHERE if kind.start == ANYWHERE else None)
    yield f"from {'home' if kind.start == kind.name else kind.start} {f'to {end}' if end else 'and back'}"
    yield f"{clock(opens)}-{clock(closes or 0)}"
    if kind.max_duration is not None:
        yield f"at most {kind.max_duration / 60:.3g} h"
    if kind.break_:
        yield f"{kind.break_.duration:g} min break in {'-'.join(map(clock, kind.break_.window))}"
    if kind.days_off:
        yield f"off {_days_text(set(kind.days_off), instance.days, instance.calendar)}"
    if kind.skills:
        yield f"skills {', '.join(kind.skills)}"
    for key in ("capacity", "max_stops", "fixed_cost", "day_cost", "travel_cost", "time_cost"):
        if (value := getattr(kind, key)) != VehicleType.model_fields[key].default:
            yield f"{key.replace('_', ' ')} {round(value, 4):,.10g}" + " a minute" * (
                key in ("travel_cost", "time_cost")
            )


def _days_text(off: set[int], days: int, calendar: Calendar) -> str:
    worked = {calendar.date(day).weekday() for day in range(1, days + 1) if day not in off}
    dates = [str(date) for date in map(calendar.date, sorted(off)) if date.weekday() in worked]
    return ", ".join([WEEKDAYS[day] for day in sorted(set(calendar.weekdays) - worked)] + dates)
