"""A week's opening hours in one cell: `Mon-Fri 9-17; Sat 9-13`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from conpvrp.formats.sheets.meanings import hours
from conpvrp.formats.sheets.meanings.weekdays import readings, weekdays
from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.sheets.words import LANGUAGES, pattern, plain, spellings
from conpvrp.formats.typed_cells import cell_text

Week = dict[int, list[hours.Span]]
_MOST_WORDS = 80
_LONGEST_PART = 14  # words


def week(cell: object, clock: str | None = None, languages: Sequence[str] = ("en",)) -> Week:
    """A day not named is closed, unless hours without days come first or only closed days are named."""
    try:
        return dict.fromkeys(range(7), hours.spans(cell, clock))
    except ValueError:
        parts = list(_parts(plain(cell)))
        if not any(is_days for is_days, _ in parts):
            raise
    usual = hours.spans(parts.pop(0)[1], clock) if len(parts) % 2 and not parts[0][0] else None
    pairs = [dict(parts[first : first + 2]) for first in range(0, len(parts), 2)]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError(
            f"should be days and their hours, as in Mon-Fri 9-17; Sat 9-13, not '{cell_text(cell)}'"
        )
    named: dict[tuple[int, ...], list[hours.Span]] = {}
    for pair in pairs:
        days = weekdays(pair[True], languages, field="hours")
        named.setdefault(days, []).extend(hours.spans(pair[False], clock))
    if usual is None:
        usual = [] if any(named.values()) else [hours.ALWAYS]
    widest_first = sorted(named, key=len, reverse=True)  # Sat is an exception to Mon-Sat
    return dict.fromkeys(range(7), usual) | {day: named[days] for days in widest_first for day in days}


def _parts(text: str) -> Iterator[tuple[bool, str]]:
    """The longest runs of words that are days, or that are hours. What is neither ends it, as hours."""
    text = re.sub(r"(?<=[a-z.]):|[()]", " ", text)
    words = re.sub(r"([,;|])", r"\1 ", text).split()
    while 0 < len(words) <= _MOST_WORDS:
        runs = ((n, " ".join(words[:n]).strip(" ,;|/")) for n in range(min(len(words), _LONGEST_PART), 0, -1))
        size, run = next(
            ((n, it) for n, it in runs if _is_hours(it) or _is_days(it)), (len(words), " ".join(words))
        )
        yield not _is_hours(run) and _is_days(run), run
        words = words[size:]


def _is_days(text: str) -> bool:
    is_cut = re.search(rf"\d|;| {pattern('from')}$| {pattern('to')}$", text)
    return not is_cut and bool(readings(text, LANGUAGES))


def _is_hours(text: str) -> bool:
    if text in spellings("closed"):
        return True
    with suppress(ValueError):
        try:
            return bool(hours.spans(text, "24h"))
        except Question:
            return True
    return False
