"""The specifications and sections of a file, with their line numbers for errors."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

from conpvrp.formats.benchmarks.number_lines import Line
from conpvrp.problem import limits
from conpvrp.problem.errors import InputError
from conpvrp.problem.geometry import Floats

_REMARKS = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE")


def looks_like_tsplib(text: str) -> bool:
    return re.search(r"^\s*DIMENSION\s*:", text[:5000], re.IGNORECASE | re.MULTILINE) is not None


class Outline:
    """`known` are the keys and section headings that the caller honours. Any other is refused."""

    def __init__(self, text: str, known: Collection[str]) -> None:
        self.name = ""
        self._known = known
        self._lines: dict[str, Line] = {}
        self._rows: dict[str, list[Line]] = {}
        self._split(text.upper())
        self.size = self.whole("DIMENSION", 2, limits.MAX_CUSTOMERS + 1)

    def __contains__(self, key: str) -> bool:
        return key in self._lines

    def line(self, key: str) -> Line:
        if key not in self:
            raise InputError(f"end of file: {key} is missing")
        return self._lines[key]

    def choice(self, key: str, choices: Collection[str]) -> str:
        """A remark may follow the word."""
        line = self.line(key)
        if len(line.words) < 2 or line.words[1] not in choices:
            raise line.error(f"{' '.join(line.words)} is not supported; only {', '.join(choices)} are")
        return line.words[1]

    def number(self, key: str) -> float | None:
        return self._value(key) if key in self else None

    def whole(self, key: str, lowest: int, highest: int) -> int:
        return self.line(key).whole(self._value(key), key, lowest, highest)

    def numbers(self, section: str) -> list[float]:
        """All of a section, wherever its lines break."""
        return [value for row in self._section(section) for value in row.values()]

    def table(self, section: str, width: int, kind: str = "node", count_key: str = "DIMENSION") -> Floats:
        """The `rows` of a section, without their numbers."""
        rows = self.rows(section, kind, count_key)
        return np.array([row.values(1 + width, f"a row of {section}")[1:] for row in rows])

    def rows(self, section: str, kind: str, count_key: str) -> list[Line]:
        """A section with one numbered row for each of a `kind`, in order."""
        count = self.whole(count_key, 1, limits.MAX_CUSTOMERS + 1)
        rows: dict[int, Line] = {}
        for row in self._section(section):
            if (number := row.whole(row.values()[0], f"a {kind}", 1, count)) in rows:
                raise row.error(f"{kind} {number} is given twice")
            rows[number] = row
        if len(rows) < count:
            raise self.line(section).error(f"{section} has {len(rows)} rows, but {count_key} is {count}")
        return [rows[number] for number in sorted(rows)]

    def _value(self, key: str) -> float:
        line = self.line(key)
        return Line(line.number, line.words[1:]).values(1, key)[0]

    def _section(self, section: str) -> list[Line]:
        heading = self.line(section)
        on_same_line = Line(heading.number, heading.words[1:])
        return [on_same_line] * on_same_line.is_numeric * bool(on_same_line.words) + self._rows[section]

    def _split(self, text: str) -> None:
        rows: list[Line] | None = None
        for number, raw in enumerate(text.split("\n"), 1):
            line = Line(number, re.findall(r"[^\s,;:]+", raw))
            if not line.words or raw.lstrip().startswith("#"):
                continue
            if line.words == ["EOF"]:
                break
            if (key := line.words[0]) in _REMARKS:
                self.name = " ".join(line.words[1:]) if key == "NAME" else self.name
            elif key.endswith("_SECTION"):
                self._add(line)
                rows = self._rows[key] = []
            elif ":" in raw and (self._lines or key in self._known):
                self._add(line)
            elif rows is not None:
                rows.append(line)
            elif self._lines:  # anything earlier is a title
                raise line.error(f"expected 'KEY : value' or a section, not '{key}'")

    def _add(self, line: Line) -> None:
        if (key := line.words[0]) not in self._known:
            raise line.error(f"{key} is not supported")
        if self._lines.setdefault(key, line) is not line:
            raise line.error(f"{key} is given twice")


def depot_node(outline: Outline) -> int:
    """From 0."""
    if "DEPOT_SECTION" not in outline:
        return 0
    heading, nodes = outline.line("DEPOT_SECTION"), outline.numbers("DEPOT_SECTION")
    if not nodes or nodes[1:] not in ([], [-1]):
        raise heading.error("DEPOT_SECTION: only one depot, given by its node number, is supported")
    return heading.whole(nodes[0], "the depot", 1, outline.size) - 1
