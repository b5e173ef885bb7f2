"""The look of every matplotlib figure, and its bytes."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text

from conpvrp.report.fonts import fonts_for, legible

_STYLE: Any = {
    "text.parse_math": False,  # a name with dollar signs is no formula
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 9,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "svg.hashsalt": "conpvrp",
}


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def figure_bytes(figure: Figure, file_format: str = "png") -> bytes:
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            text.set_fontfamily(fonts_for(text.get_text()))
    data = io.BytesIO()
    figure.savefig(
        data, format=file_format, dpi=150, metadata={"Date": None} if file_format == "svg" else None
    )
    return data.getvalue()


def short(text: str, width: int = 40) -> str:
    """A name as a figure can show it."""
    text = legible(text)
    return text if len(text) <= width else f"{text[: width // 2 - 1]}…{text[-width // 2 :]}"
