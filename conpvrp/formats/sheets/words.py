"""Times, dates, weekdays and frequencies, as people type them. A ValueError's text says what is wrong."""

from __future__ import annotations

import datetime
import re
import unicodedata

from conpvrp.formats.typed_cells import cell_text
from conpvrp.problem.frequencies import Frequency

_NOON, _DAY = 12 * 60, 24 * 60
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_CLOCK = re.compile(
    r"(?:[\d/-]{8,10}[ t])?(\d{1,2})(?:[:h](\d\d)?(?::(\d\d)(?:\.\d+)?)?)? ?(?:([ap])\.? ?m?\.?|h|uhr)?"
)
_WEEKDAYS = [
    "monday lunes montag lundi",
    "tuesday martes dienstag mardi",
    "wednesday weds miercoles mittwoch mercredi",
    "thursday jueves donnerstag jeudi",
    "friday viernes freitag vendredi",
    "saturday sabado samstag samedi",
    "sunday domingo sonntag dimanche",
]
_TIMES = {
    "once": "1",
    "twice": "2",
    "thrice": "3",
    "one": "1",
    "two": "2",
    "three": "3",
    "four": "4",
    "five": "5",
}
_FREQUENCIES = {
    Frequency.DAILY: "daily|(every|each|1)(work|working|week)?day|weekdays|5week|diari[oa]|taglich",
    Frequency.FOUR_A_WEEK: "4week(ly)?",
    Frequency.THREE_A_WEEK: "3week(ly)?",
    Frequency.SEMIWEEKLY: "semiweekly|2week(ly)?",
    Frequency.WEEKLY: "weekly|(every1?|each|1)week(ly)?|4month|semanal|wochentlich",
    Frequency.TWICE_A_MONTH: "2month(ly)?|semimonthly|fortnightly|every(2|other|2nd|second)weeks?|quincenal",
    Frequency.MONTHLY: "monthly|(every|each|1)month(ly)?|every4weeks|mensual|monatlich",
    Frequency.EVERY_TWO_MONTHS: "every(2|other|2nd|second)months?|every8weeks",
}
TWO_MEANINGS = {
    "biweekly": ("twice a week", "every two weeks"),
    "bimonthly": ("twice a month", "every two months"),
}


def plain(cell: object) -> str:
    """In lower case, without accents, and with plain spaces and dashes."""
    text = unicodedata.normalize("NFKD", cell_text(cell).casefold())
    text = "".join(each for each in text if unicodedata.category(each) not in ("Mn", "Cf"))
    return " ".join(re.sub("[\u2010-\u2015\u2212]", "-", text).split())


def clock_minutes(cell: object) -> float:
    """Minutes since midnight."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    if isinstance(cell, datetime.time | datetime.datetime):
        return round(60 * cell.hour + cell.minute + (cell.second + cell.microsecond / 1e6) / 60, 2)
    text = plain(cell).replace(",", ".").replace("noon", "12:00").replace("midnight", "0:00")
    if re.fullmatch(r"0?\.\d+", text):  # a spreadsheet's share of the day
        return float(round(float(text) * _DAY))
    text = re.sub(r"^(\d\d?)(?:\.(00|15|30|45)|(\d\d))(?!\d)", lambda it: f"{it[1]}:{it[2] or it[3]}", text)
    if found := _CLOCK.fullmatch(re.sub(r"^(\d\d?)\.5$", r"\1:30", text)):
        hour, minute, second = (int(part or 0) for part in found.groups()[:3])
        if found[4] and hour <= 12:
            hour = hour % 12 + 12 * (found[4] == "p")
        if minute < 60 and second < 60 and 60 * hour + minute <= _DAY:
            return 60 * hour + minute + second / 60
    raise ValueError(f"should be a time such as 8:30 or 2:00 PM, not '{cell}'")


def clock_span(cell: object) -> tuple[float, float]:
    parts = re.split(r" ?(?:-|\bto\b) ?", plain(cell))
    if len(parts) != 2:
        raise ValueError(f"should be two times such as 8:00-17:00, not '{cell}'")
    first, last = clock_minutes(parts[0]), clock_minutes(parts[1]) or _DAY
    has_half = [bool(re.search("[ap]", part)) for part in parts]
    if has_half == [False, True] and 60 <= first < _NOON and first + _NOON < last:  # 2-5pm
        first += _NOON
    if not has_half[1] and last <= first < _NOON + 60:  # 9-5
        last += _NOON
    if last <= first:
        raise ValueError(f"'{cell}' ends before it begins; use the 24-hour clock, or AM and PM")
    return first, last


def possible_dates(cell: object) -> set[datetime.date]:
    """`03/02/2027` has two readings."""
    if isinstance(cell, datetime.date):
        return {cell.date() if isinstance(cell, datetime.datetime) else cell}
    if re.fullmatch(r"[3-9]\d{4}", cell_text(cell)):
        return {_EXCEL_EPOCH + datetime.timedelta(int(cell_text(cell)))}
    text, dates = re.sub(r"[ t]0?0:00(:00)?z?$", "", plain(cell)), set()
    forms = ["%Y %m %d", "%d %m %Y", "%d %m %y", "%d %b %Y", "%d %b %y", "%d %B %Y", "%b %d %Y", "%B %d %Y"]
    for form in forms + ["%m %d %Y", "%m %d %y"] * ("." not in text):
        try:
            dates.add(datetime.datetime.strptime(" ".join(re.findall(r"\w+", text)), form).date())
        except ValueError:
            continue
    if not dates:
        raise ValueError(f"should be a date such as 2027-01-04, not '{cell}'")
    return dates


def weekdays(cell: object) -> tuple[int, ...]:
    """`Mon, Thu`, `Mon+Thu` or `Mon-Fri`. Monday is 0."""
    days: set[int] = set()
    text = re.sub(r" ?(-|\bto\b) ?", "-", plain(cell).replace(".", "").replace("weekdays", "mon-fri"))
    for part in re.split(r"(?:[\s,;+/&|]|\b(?:and|or|every|only|weekly|on|y)\b)+", text):
        ends = [_weekday(word, cell) for word in part.split("-") if word]
        days |= (
            {(ends[0] + n) % 7 for n in range((ends[1] - ends[0]) % 7 + 1)} if len(ends) == 2 else set(ends)
        )
    if not days:
        raise ValueError(f"should be weekdays such as Mon, Thu or Mon-Fri, not '{cell}'")
    return tuple(sorted(days))


def frequency(cell: object) -> Frequency | None:
    if re.fullmatch(r"(\d+|two|three|four)[ -]?(week|month)(ly|s)?", plain(cell)) and plain(cell)[0] != "1":
        raise ValueError(
            f"'{cell}' can be read in two ways; write it like '2 times a week' or 'every 2 weeks'"
        )
    words = [
        _TIMES.get(word, word)
        for word in re.findall(r"\d+(?:nd|\.\d+)?|[a-z]+", plain(cell).replace("\u00d7", "x"))
    ]
    text = "".join(
        word for word in words if word not in ("x", "time", "times", "visit", "visits", "a", "per")
    )
    return next((kind for kind, pattern in _FREQUENCIES.items() if re.fullmatch(pattern, text)), None)


def _weekday(word: str, cell: object) -> int:
    for languages in (slice(1), slice(None)):
        found = [
            day
            for day, names in enumerate(_WEEKDAYS)
            if any(name.startswith(word) or word == name + "s" for name in names.split()[languages])
        ]
        if len(found) == 1 and len(word) > 1:
            return found[0]
    raise ValueError(f"should be weekdays such as Mon, Thu or Mon-Fri, not '{cell}'")
