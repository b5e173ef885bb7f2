"""Clock times and opening hours, in minutes since midnight. Hours that pass midnight end after 1,440."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterable
from contextlib import suppress

from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.sheets.words import pattern, plain, spellings
from conpvrp.formats.typed_cells import cell_text

Span = tuple[float, float]  # an end that is not given is infinite
NOON, DAY = 12 * 60, 24 * 60
ALWAYS = (-math.inf, math.inf)
CLOCKS = ("12h", "24h")

_CLOCK = re.compile(
    r"(?:[\d/-]{8,10}[ t])?(\d{1,2})(?: ?[:h] ?(\d\d)?(?::(\d\d)(?:\.\d+)?)?)? ?(?:([ap])\.? ?m?\.?)?"
)
_SUFFIX = re.compile(r"(?<=[\d.]) ?(uhr|hrs?|hs|horas?|heures?|h|min)\.?(?! ?[\da-z])")
_HALF = re.compile(r"\d ?[ap]|noon|mid")
_LATEST_NIGHT = 4 * 60  # a shop that seems to close by then may close that night, or that afternoon


def clock_minutes(cell: object) -> float:
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds() / 60, 2)
    if isinstance(cell, datetime.time | datetime.datetime):
        return round(60 * cell.hour + cell.minute + (cell.second + cell.microsecond / 1e6) / 60, 2)
    text = _SUFFIX.sub("", plain(cell).replace(",", "."))
    if text in spellings("noon") or re.fullmatch(r"12(:00)? ?(m\.?|noon)", text):
        return NOON
    if text in spellings("midnight"):
        return 0
    if re.fullmatch(r"0?\.\d+", text):  # a spreadsheet's share of the day
        return float(round(float(text) * DAY))
    text = re.sub(
        r"^(\d\d?)(?:\.(00|15|30|45)|(\d\d))(?![\d/-])", lambda it: f"{it[1]}:{it[2] or it[3]}", text
    )
    if found := _CLOCK.fullmatch(re.sub(r"^(\d\d?)\.5$", r"\1:30", text)):
        hour, minute, second = (int(part or 0) for part in found.groups()[:3])
        if found[4] and hour <= 12:
            hour = hour % 12 + 12 * (found[4] == "p")
        if minute < 60 and second < 60 and 60 * hour + minute <= DAY:
            return 60 * hour + minute + second / 60
    raise ValueError(f"should be a time such as 8:30 or 2:00 PM, not '{cell_text(cell)}'")


def clock_of(cells: Iterable[object]) -> str | None:
    """`24h` if the list has a time such as 17:00, and so shows that 2:00 is at night."""
    late = (re.search(r"(?<![\d:.])(1[3-9]|2[0-4])[:h]\d\d", plain(cell)) for cell in cells)
    return "24h" if any(late) else None


def spans(cell: object, clock: str | None = None) -> list[Span]:
    """`9-13, 15-19`, `until 12:00` or `24h`. There is none if the cell says closed."""
    text = plain(cell)
    if text in spellings("always"):
        return [ALWAYS]
    if text in spellings("closed"):
        return []
    text = re.sub(rf"^{pattern('between')} (.+?) {pattern('and')} ", r"\1-", text)
    found: list[Span] = []
    for part in re.split(rf" ?(?:[,;/+|]| {pattern('and')} |(?<=[\dmh]) (?=\d[\d:.h]* ?-)) ?", text):
        first, last = span(part, clock, cell)
        is_afternoon = (
            found and first < found[-1][1] <= first + NOON and not _is_full_clock(part.split("-")[0])
        )
        found.append(
            (first + NOON, last + NOON) if is_afternoon and last <= NOON else (first, last)
        )  # 9-1, 2-6
    return found


def in_sequence(earlier: list[Span], later: list[Span]) -> list[Span]:
    """After 9 to 1, the stretch from 2 to 6 is in the afternoon."""
    if (
        earlier
        and later
        and later[-1][1] <= NOON
        and later[0][0] < earlier[-1][0]
        and earlier[-1][1] <= later[0][0] + NOON
    ):
        return earlier + [(first + NOON, last + NOON) for first, last in later]
    return earlier + later


def span(cell: object, clock: str | None = None, whole: object = None) -> Span:
    text, typed = plain(cell), cell_text(whole or cell)
    text, is_from = re.subn(rf"^(?:{pattern('from')}|>=?) ?", "", text)
    if not is_from and (found := re.fullmatch(rf"(?:{pattern('to')}|<=?) ?([^-]+)", text)):
        return -math.inf, clock_minutes(found[1]) or DAY
    parts = re.split(rf" ?(?:-|~| {pattern('to')} (?!m\b)) ?", text)
    if text in spellings("always"):
        return ALWAYS
    if len(parts) == 1 and is_from:
        return clock_minutes(text), math.inf
    if len(parts) != 2:
        raise ValueError(f"should be two times such as 8:00-17:00, not '{typed}'")
    return between(parts[0], parts[1], clock, typed)


def between(opens: object, closes: object, clock: str | None, typed: str | None = None) -> Span:
    """Either may be None. `typed` is the one cell that holds both, if there is one."""
    if plain(opens) in spellings("always"):
        return ALWAYS
    first = -math.inf if opens is None else clock_minutes(opens) % DAY
    last = math.inf if closes is None else clock_minutes(closes) or DAY
    has_half = [bool(_HALF.search(plain(each))) for each in (opens, closes)]
    if has_half == [False, True] and 60 <= first < NOON and first + NOON < last:  # 2-5pm
        first += NOON
    if last <= first:
        is_night = (
            has_half[1] or last + NOON <= first or last > NOON or _is_night(opens, closes, clock, typed)
        )
        last += DAY if is_night else NOON
    return ALWAYS if last - first == DAY else (first, last)


def _is_night(opens: object, closes: object, clock: str | None, typed: str | None) -> bool:
    """Whether a closing time such as the 2:00 of 11:00-2:00 is after midnight."""
    first, last = clock_minutes(opens), clock_minutes(closes)
    if clock == "12h" or (
        typed and (plain(closes).isdigit() or _HALF.search(plain(opens))) and len(plain(closes)) < 2
    ):
        return False
    if _is_full_clock(closes) and (last <= _LATEST_NIGHT or last == first or isinstance(closes, str)):
        return True
    if clock == "24h":
        return True
    if typed and (plain(closes).isdigit() or (last < first and (last > _LATEST_NIGHT or first < 10 * 60))):
        return False  # 9:00-5:00
    night = "always open" if last == first else "closing after midnight"
    answers = {"closing the same day": "hours=12h", night: "hours=24h"}
    raise Question(typed or f"{cell_text(opens)} to {cell_text(closes)}", "unit", answers)


def _is_full_clock(cell: object) -> bool:
    return not isinstance(cell, str | int | float) or bool(re.match(r"0\d|\d+ ?(h|uhr)", plain(cell)))


def looks_like_time(cell: object) -> bool:
    """A bare number does not, nor does a phone number or a date."""
    if isinstance(cell, datetime.date) or not re.search(
        r"\d(:\d\d| ?[ap]\.?m\b|h)|^\d\d? ?- ?\d\d?$", plain(cell)
    ):
        return False
    with suppress(ValueError):
        return clock_minutes(cell) is not None
    return bool(spans(cell, "24h"))


def within(opening: Iterable[Span], shift: Span) -> list[Span]:
    """The parts of daily hours that a shift meets, in minutes from its beginning."""
    begins, ends = shift
    met: list[Span] = []
    for first, last in sorted(it for each in opening for it in _repeated(each, shift)):
        if first < ends and last > begins:
            if met and first - begins <= met[-1][1]:
                first, last = met[-1][0] + begins, max(last, met.pop()[1] + begins)
            met.append((max(0.0, first - begins), last - begins))
    return met


def _repeated(hours: Span, shift: Span) -> list[Span]:
    first, last = hours
    if math.isfinite(last - first):
        return [(first + days * DAY, last + days * DAY) for days in (-1, 0, 1)]
    end = first if math.isfinite(first) else last
    is_next_day = shift[1] > DAY and end + DAY < (shift[1] + shift[0] + DAY) / 2  # nearer to the night's end
    return [(first + DAY * is_next_day, last + DAY * is_next_day)]
