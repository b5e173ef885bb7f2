"""Weekdays in any of our languages: `Mon, Thu`, `Lun-Mié`, `MWF` or `all except Friday`. Monday is 0."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import product

from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.sheets.words import LANGUAGES, pattern, plain, section, spellings
from conpvrp.formats.typed_cells import cell_text
from conpvrp.problem.frequencies import WEEKDAYS, Weekdays, weekdays_text

NUMBERINGS = {"monday-1": 1, "sunday-1": 2, "monday-0": 0}  # the number that Monday has
_EVERY_DAY = frozenset(range(7))
_GROUPS = {"every_day": _EVERY_DAY, "weekdays": frozenset(range(5)), "weekend": frozenset((5, 6))}
_LONGEST_TEXT = 200
_MOST_READINGS = 64


def weekdays(
    cell: object, languages: Sequence[str] = ("en",), numbering: str | None = None, field: str = "days"
) -> Weekdays:
    """`languages` decide where a word is a different day in each, as `Do` is in Spanish and German."""
    text = plain(cell)
    if re.fullmatch(r"[0-7]([ ,;+/|-]*[0-7])*", text):
        return _numbered(cell, numbering)
    found = readings(text, tuple(languages)) or readings(text, ("en",)) or readings(text, LANGUAGES)
    if not found:
        raise ValueError(f"should be weekdays such as Mon, Thu or Mon-Fri, not '{cell_text(cell)}'")
    if len(found) > 1:
        names = [weekdays_text(each) for each in found[:3]]
        raise Question(cell_text(cell), "code", {it: f"{field}:{cell_text(cell)}={it}" for it in names})
    return found[0]


def weekday_choices(cell: object, languages: Sequence[str], **options: str | None) -> tuple[Weekdays, ...]:
    """`Mon+Thu or Tue+Fri` leaves the choice to the solver."""
    parts = re.split(f" {pattern('or')} ", plain(cell))
    return tuple(weekdays(it, languages, **options) for it in (parts if len(parts) > 1 else [cell]))  # type: ignore[arg-type]


@lru_cache(10_000)
def readings(text: str, languages: tuple[str, ...]) -> list[Weekdays]:
    tried = languages if len(text) <= _LONGEST_TEXT else ()
    return sorted({tuple(sorted(days)) for language in tried for days in _sets(text, language) if days})


def named_day(word: str) -> int | None:
    """The weekday of which `word` is the name, or three letters of it or more."""
    days = {day for language in LANGUAGES for day in _days_of(word, language)} if len(word) > 2 else set()
    return days.pop() if len(days) == 1 else None


def spell_out(words: Sequence[str], days: Sequence[int]) -> bool:
    """Whether in some language each of `words` can stand for its day."""
    return len(words) == len(days) and any(
        all(word and day in _days_of(word, language) for word, day in zip(words, days, strict=True))
        for language in LANGUAGES
    )


def _numbered(cell: object, numbering: str | None) -> Weekdays:
    if numbering is None:
        answers = {"Monday as day 1": "days=monday-1", "Sunday as day 1": "days=sunday-1"}
        raise Question(cell_text(cell), "unit", answers)
    spans = re.findall(r"(\d)(?: ?- ?(\d))?", text := plain(cell))
    if text.count("-") > 1:  # 1-3-5
        spans = [(digit, "") for digit in re.findall(r"\d", text)]
    numbers = {n for first, last in spans for n in range(int(first), int(last or first) + 1)}
    return tuple(sorted({(number - NUMBERINGS[numbering]) % 7 for number in numbers}))


def _sets(text: str, language: str) -> Iterator[frozenset[int]]:
    kept, *barred = re.split(pattern("except", language), text, maxsplit=1)
    if barred:
        wholes = _sets(kept, language) if kept.strip(" ,(") else [_EVERY_DAY]
        yield from (whole - part for whole, part in product(wholes, _sets(barred[0], language)))
        return
    for group in _GROUPS:
        text = re.sub(pattern(group, language), group, text)
    text = re.sub(rf"-feiras?|[.()]|^{pattern('from', language)}", " ", text)
    text = re.sub(rf"(?<=[a-z]) *(-| {pattern('to', language)} ) *(?=\w)", "-", text)
    between = "|".join(pattern(each, language) for each in ("and", "or", "filler"))
    parts = [
        part for part in re.split(r"[\s,;+/|]+", re.sub(rf"(?<![\w])({between})(?![\w])", " ", text)) if part
    ]
    named = [part for part in parts if part != "every_day"]  # todos los lunes, or daily Mon-Fri
    yield from _joined(named or parts, language)


def _joined(parts: Sequence[str], language: str) -> Iterator[frozenset[int]]:
    """Where letters could be several days, as in `M T W T F`, the order of the week decides."""
    choices = [list(dict.fromkeys(_runs(part, language))) for part in parts]
    runs = [sum(each, ()) for each, _ in zip(product(*choices), range(_MOST_READINGS), strict=False)]
    yield from map(frozenset, [run for run in runs if list(run) == sorted(set(run))] or runs)


def _runs(part: str, language: str) -> Iterator[Weekdays]:
    ends = [word for word in part.split("-") if word]
    if part in _GROUPS:
        yield tuple(sorted(_GROUPS[part]))
    elif len(ends) == 2 and part.count("-") == 1:
        for first, last in product(*(_days_of(word, language) for word in ends)):
            yield tuple((first + step) % 7 for step in range((last - first) % 7 + 1))
    elif len(ends) > 1:  # Mon-Wed-Fri, or M--T- with a dash for each day left out
        yield from (tuple(sorted(days)) for days in _joined(ends, language))
    elif ends:
        yield from [(day,) for day in _days_of(ends[0], language)] or _initials(ends[0], language, -1)


def _initials(letters: str, language: str, after: int) -> Iterator[Weekdays]:
    if not letters:
        yield ()
    for size in range(1, min(3, len(letters)) + 1):
        for day in _days_of(letters[:size], language):
            if day > after:
                yield from ((day, *rest) for rest in _initials(letters[size:], language, day))


def _days_of(word: str, language: str) -> list[int]:
    return [
        day
        for day, (name, others) in enumerate(_names(language))
        if name.startswith(word) or word == name + "s" or word in others
    ]


@cache
def _names(language: str) -> list[tuple[str, set[str]]]:
    from babel.dates import get_day_names

    names, others = get_day_names("wide", locale=language), section(language, "weekdays")
    return [
        (plain(names[day]).split("-")[0], set(map(plain, others.get(name, ()))))
        for day, name in enumerate(WEEKDAYS)
    ]


def is_ticked(cell: object) -> bool:
    if (text := plain(cell)) in spellings("yes") or text in spellings("no"):
        return text in spellings("yes")
    raise ValueError(f"should be a tick such as x or yes, or be empty, not '{cell_text(cell)}'")
