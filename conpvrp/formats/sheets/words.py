"""The words of the languages that lists are kept in. The files in `vocabulary` hold them."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib import resources
from itertools import product

from conpvrp.formats.typed_cells import cell_text

LANGUAGES = ("en", "es", "pt", "fr", "de")
Phrase = tuple[str, ...]

_LONGEST_PHRASE = 5
_LONGEST_WORD = 40
_SHORT_PARTS = (
    "id",
    "no",
    "nr",
    "tw",
    "in",
    "p",
    "wk",
    "kg",
    "to",
    "x",
    "y",
)  # other parts of a compound are longer


def plain(cell: object) -> str:
    """In lower case, without accents, and with plain spaces and dashes."""
    return _plain(cell_text(cell))


@lru_cache(50_000)
def _plain(text: str) -> str:
    if text.isascii():
        return " ".join(text.lower().split())
    text = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(each for each in text if unicodedata.category(each) not in ("Mn", "Cf"))
    return " ".join(re.sub("[\u2010-\u2015\u2212]", "-", text).replace("\u2019", "'").split())


@cache
def section(language: str, name: str) -> dict[str, tuple[str, ...]]:
    file = resources.files(__package__) / "vocabulary" / f"{language}.toml"
    entries = tomllib.loads(file.read_text(encoding="utf-8")).get(name, {})
    return {key: tuple(map(str.strip, words.casefold().split(", "))) for key, words in entries.items()}


@cache
def spellings(key: str, *languages: str) -> frozenset[str]:
    """What a cell says for `key`, by default in any language."""
    return frozenset(
        plain(it) for each in languages or LANGUAGES for it in section(each, "cells").get(key, ())
    )


@cache
def pattern(key: str, *languages: str) -> str:
    """`spellings` as a regular expression that matches whole words."""
    longest_first = sorted(spellings(key, *languages), key=len, reverse=True)
    return f"(?<![a-z])(?:{'|'.join(map(re.escape, longest_first))})(?![a-z])"


@lru_cache(50_000)
def concepts(text: str, topic: str = "words") -> Phrase:
    """`Visitas por semana` is `visit per week`. A word that is not known stands for itself.

    `topic` names a section of the vocabulary whose meanings come before the usual ones.
    """
    words, found = _words(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:200])), list[str]()
    while words:
        size = next((n for n in range(_LONGEST_PHRASE, 1, -1) if words[:n] in _lexicon(topic)), 1)
        known = _lexicon(topic).get(words[:size])
        found += (_compound(words[0], topic) or words[:1]) if known is None else known
        words = words[size:]
    return tuple(found)


def languages_of(titles: Iterable[str]) -> tuple[str, ...]:
    """Those that know most of the words in `titles`."""
    text = " ".join(" ".join(_words(title)) for title in titles)
    scores = Counter(
        language
        for language in LANGUAGES
        for phrase in {" ".join(_words(it)) for each in section(language, "words").values() for it in each}
        if len(phrase) > 3 and phrase in text
    )
    return tuple(each for each in LANGUAGES if scores[each] == max(scores.values(), default=0))


def _words(text: str) -> Phrase:
    return tuple(re.findall(r"\d+(?:[.,]\d+)?|[^\W\d_]+|[#/°]", plain(text).replace("\u00d7", "x")))


@cache
def _lexicon(topic: str) -> dict[Phrase, Phrase]:
    lexicon: dict[Phrase, Phrase] = {}
    for name, language in product((topic, "words"), LANGUAGES):
        for meaning, phrases in section(language, name).items():
            for phrase in phrases:
                for spelling in (phrase, phrase.translate({ord("ä"): "ae", ord("ö"): "oe", ord("ü"): "ue"})):
                    lexicon.setdefault(_words(spelling), tuple(meaning.split()))
    return lexicon


@lru_cache(50_000)
def _compound(word: str, topic: str) -> Phrase:
    """The concepts of `Kundennummer` or `servicetime`, or none if a part is not known."""
    for size in range(len(word), 0, -1) if len(word) <= _LONGEST_WORD else ():
        head, rest = word[:size], word[size:]
        is_part = (size > 2 or head in _SHORT_PARTS) and (meaning := _lexicon(topic).get((head,)))
        if is_part and (not rest or _compound(rest, topic)):
            return (*(meaning or ()), *_compound(rest, topic))
    return ()
