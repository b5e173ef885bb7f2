"""What the titles of a travel matrix say, in English, Spanish, Portuguese, French and German."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from conpvrp.formats.sheets.words import plain
from conpvrp.problem.errors import InputError

_UNITS = {  # in minutes; of two in one title the earlier counts, as in "minute(s)"
    "min mins minute minutes minuto minutos minuten mn": 1.0,
    "h hr hrs hours horas heures std stunden": 60.0,
    "s sec secs seconds seg segs segundos secondes sek sekunden": 1 / 60,
    "ms millis milliseconds": 1 / 60_000,
}
UNIT_MINUTES = {word: minutes for words, minutes in _UNITS.items() for word in words.split()}
_TIME = re.compile(
    r"\w*(times?|duration|zeit|zeiten|dauer)|durations|tiempos?|duracion|tempos?|duracao|temps|duree"
)
_DISTANCE = re.compile(r"dist|distanc\w+|distanz\w*|\w*(entfernung|strecke)\w*|length|mileage|longueur")
_LENGTH_UNIT = re.compile(
    r"kms?|(kilo|quilo)?met(er|re|ro)[sn]?|kilometrage|mi|miles|millas|milhas|meilen|mph|kmh"
)
_ENDS = (
    re.compile(
        r"from|origin|orig|source|src|start|input|desde|origen|origem|origine|depart|von|(start|quell)\w+"
    ),
    re.compile(
        r"to|destination|dest|dst|target|end|hasta|hacia|destino|para|ate|vers|arrivee|nach|bis|ziel\w*"
    ),
)
_ENDS_ALONE = ("de", "a")  # within a longer title they are mere prepositions


class Measure(NamedTuple):
    """`unit` is in minutes. `clock` is "h:mm" or "mm:ss", if the title spells that out."""

    title: str
    unit: float | None
    clock: str | None
    is_time: bool
    is_distance: bool


def measure_of(title: object) -> Measure:
    words, text = _words(title), plain(title)
    clock = "h:mm" if re.search(r"\bhh?:m", text) else "mm:ss" if re.search(r"\b(mm?|min):s", text) else None
    unit = next((minutes for word, minutes in UNIT_MINUTES.items() if word in words), None)
    names_time = bool(unit or clock) or _has(_TIME, words)
    has_length = _has(_LENGTH_UNIT, words) or ("m" in words and not names_time)
    is_distance = not names_time and (has_length or _has(_DISTANCE, words))
    return Measure(str(title), None if clock else unit, clock, names_time and not has_length, is_distance)


def end_of(title: object) -> int | None:
    """0 if the column is about where a leg begins, and 1 if about where it ends."""
    words = _words(title)
    ends = [end for end in (0, 1) if _has(_ENDS[end], words) or words == [_ENDS_ALONE[end]]]
    return ends[0] if len(ends) == 1 and not any(measure_of(title)[1:]) else None


def time_column(titles: Mapping[int, object], wanted: str | None, row: int) -> int:
    """Which of a pair list's columns holds the times. Where the titles leave a doubt, the user is asked."""
    measures = {column: measure_of(title) for column, title in titles.items()}
    names = ", ".join(f"'{title}'" for title in titles.values())
    if wanted is not None:
        found = [column for column, title in titles.items() if plain(title) == plain(wanted)]
        if len(found) != 1:
            raise InputError(f"row {row}: --matrix-column '{wanted}' should name exactly one of {names}")
        if _has(_LENGTH_UNIT, _words(wanted)):
            raise distances_error(wanted, row)
        return found[0]
    if not measures:
        raise InputError(f"row {row}: there is no column of minutes")
    if all(each.is_distance for each in measures.values()):
        raise distances_error(next(iter(titles.values())), row)
    found = [column for column, each in measures.items() if each.is_time] or list(measures)
    if len(found) > 1:
        raise InputError(f"row {row}: which of {names} holds the travel times? Give --matrix-column HEADER")
    return found[0]


def distances_error(title: object, row: int) -> InputError:
    return InputError(f"row {row}: '{title}' names distances, but the matrix should hold minutes")


def _words(title: object) -> list[str]:
    text = plain(re.sub("(?<=[a-z])(?=[A-Z])", " ", str(title)))
    text = re.sub(
        r"(rush|peak)[ _-]hours|horas (de )?(pico|punta|ponta)|heures de pointe|\d ?h\b|['\u2019]s\b",
        "",
        text,
    )
    return re.findall("[a-z0-9]+", re.sub(r"\bhour\(s\)|\(hour\)", " hours", text))


def _has(pattern: re.Pattern[str], words: list[str]) -> bool:
    return any(map(pattern.fullmatch, words))
