"""Finds installed fonts for the characters that matplotlib's own font lacks."""

from __future__ import annotations

import logging
import re
from contextlib import suppress
from functools import cache

from matplotlib import font_manager

USUAL_FONT = "DejaVu Sans"
_UNREADABLE = (OSError, RuntimeError, ValueError)


def fonts_for(text: str) -> list[str]:
    return list(dict.fromkeys([USUAL_FONT, *filter(None, map(_font_with, text))]))


def legible(text: str) -> str:
    """With an ellipsis, not a row of empty boxes, for what no font can draw."""
    marked = "".join(each if _font_with(each) else "\0" for each in " ".join(text.split()))
    if "\0" in marked:
        logging.getLogger("conpvrp").warning(
            f"Warning: no installed font has all of '{text}', so the figure leaves part of it out."
            " The Noto fonts cover most scripts."
        )
    return re.sub("\0+", "…", marked)


@cache
def _font_with(character: str) -> str | None:
    if character == "\n" or _has(font_manager.findfont(USUAL_FONT), character):
        return USUAL_FONT
    return next((font.name for font in _installed() if _has(font.fname, character)), None)


def _has(path: str, character: str) -> bool:
    with suppress(*_UNREADABLE):
        return bool(font_manager.get_font(path).get_char_index(ord(character)))
    return False


@cache
def _installed() -> list[font_manager.FontEntry]:
    manager = font_manager.fontManager
    # matplotlib's list dates from its first run, and misses a font installed since.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(*_UNREADABLE):
            manager.addfont(path)
    # Last Resort has every character, each as a box.
    fonts = [it for it in manager.ttflist if it.style == "normal" and not re.search("Last ?Resort", it.name)]
    return sorted(fonts, key=lambda it: (it.weight not in (400, "normal"), "Sans" not in it.name, it.name))
