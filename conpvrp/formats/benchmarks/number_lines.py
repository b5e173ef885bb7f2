"""Lines of numbers, as the classic benchmark files hold them."""

from __future__ import annotations

import math
import re
from itertools import dropwhile
from typing import NamedTuple

from conpvrp.problem.errors import InputError

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


class Line(NamedTuple):
    number: int
    words: list[str]

    @property
    def is_numeric(self) -> bool:
        return all(map(_NUMBER.fullmatch, self.words))

    @property
    def starts_with_number(self) -> bool:
        return _NUMBER.fullmatch(self.words[0]) is not None

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")

    def values(self, count: int | None = None, meaning: str = "") -> list[float]:
        for word in self.words:
            if not _NUMBER.fullmatch(word) or not math.isfinite(float(word)):
                raise self.error(f"'{word}' is not a number")
        if count is not None and len(self.words) != count:
            raise self.error(f"should hold {count} numbers ({meaning}), not {len(self.words)}")
        return [float(word) for word in self.words]

    def whole(self, value: float, meaning: str, lowest: int, highest: int) -> int:
        if not (value.is_integer() and lowest <= value <= highest):
            raise self.error(
                f"{meaning} should be a whole number from {lowest} to {highest:,}, not {value:g}"
            )
        return int(value)


def lines_after_title(text: str) -> list[Line]:
    return list(dropwhile(lambda line: not line.is_numeric, split_lines(text)))


def split_lines(text: str) -> list[Line]:
    """The lines that are not empty. Spaces, tabs, commas and semicolons all separate."""
    lines = (Line(number, re.findall(r"[^\s,;]+", line)) for number, line in enumerate(text.split("\n"), 1))
    return [line for line in lines if line.words]
