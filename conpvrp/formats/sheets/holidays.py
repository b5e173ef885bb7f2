"""`--holidays`: countries, regions and dates."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Iterator
from typing import Any

from conpvrp.formats.sheets.meanings.dates import possible_dates
from conpvrp.problem.errors import InputError, choose
from conpvrp.problem.holidays import Weekdays, with_holidays
from conpvrp.problem.instance import Instance

Holidays = dict[datetime.date, str]
_REGION = re.compile(r"([A-Za-z]{2,3})(?:[-_](\w[\w ]*))?")


def drops_visits(choice: str) -> bool:
    return choose("--holiday-visits", choice, ("move", "drop")) == "drop"


def apply_holidays(
    instance: Instance,
    holidays: object = (),
    holiday_visits: str = "move",
    weekdays: dict[str, Weekdays] | None = None,
) -> Instance:
    if not (calendar := instance.calendar):
        raise InputError("--holidays: the instance has no calendar, so its days have no dates")
    found = holidays_between(holidays, calendar.start, calendar.date(instance.days))
    return with_holidays(instance, found, drops_visits(holiday_visits), weekdays)


def holidays_between(given: object, first: datetime.date, last: datetime.date) -> Holidays:
    """`given` is one or several of: `CO`, `US-CA`, a date, or `FROM..TO`."""
    found: Holidays = {}
    for part in _parts(given):
        if region := _REGION.fullmatch(part):
            found |= _public(region[1].upper(), region[2], range(first.year, last.year + 1))
        else:
            found = dict.fromkeys(_dates(part, first, last), "") | found
    return {date: found[date] for date in sorted(found) if first <= date <= last}


def _parts(given: Any) -> Iterator[str]:
    for each in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        yield from filter(None, map(str.strip, re.split("[,;]", str(each))))


def _dates(text: str, first: datetime.date, last: datetime.date) -> list[datetime.date]:
    ends = [_date(end) for end in text.split("..", 1)]
    if ends[-1] < ends[0]:
        raise InputError(f"--holidays: '{text}' ends before it begins")
    first, last = max(first, ends[0]), min(last, ends[-1])
    return [first + datetime.timedelta(days) for days in range((last - first).days + 1)]


def _date(text: str) -> datetime.date:
    try:
        date, *others = possible_dates(text.strip())
    except ValueError:
        raise InputError(
            f"--holidays: should be a country such as CO, a region such as US-CA or a date such as"
            f" 2027-01-11, not '{text}'"
        ) from None
    if others:
        raise InputError(f"--holidays: '{text}' is not clear; write it as 2027-01-11")
    return date


def _public(country: str, region: str | None, years: range) -> Holidays:
    import holidays

    try:
        known = holidays.country_holidays(country)
    except NotImplementedError:
        raise InputError(
            f"--holidays: '{country}' is no known country; give its ISO code, such as CO or DE"
        ) from None
    if region:
        codes = {code.lower(): code for code in known.subdivisions}
        if region.lower() not in codes:
            listed = ", ".join(known.subdivisions) or "none"
            raise InputError(f"--holidays: {country} has no region '{region}'; its regions are: {listed}")
        region = codes[region.lower()]
    if not (found := dict(holidays.country_holidays(country, subdiv=region, years=years))):
        raise InputError(f"--holidays: those of {country} in {years[0]} are not known; give their dates")
    return found
