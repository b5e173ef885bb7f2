"""A file that is read once, however many readers look at it. So it may be a pipe."""

from __future__ import annotations

import os
from functools import cached_property
from pathlib import Path

from conpvrp.formats.files import decode, read_bytes
from conpvrp.formats.workbooks import Rows, is_workbook, read_sheets


class InputFile:
    """It prints as the user named it, which for an example is not its `path`."""

    def __init__(self, name: str | os.PathLike[str], path: Path | None = None) -> None:
        self._name, self.path = os.fspath(name), path or Path(name)
        self._sheets: dict[str | None, dict[str, Rows]] = {}

    @classmethod
    def of(cls, source: str | os.PathLike[str]) -> InputFile:
        return source if isinstance(source, InputFile) else cls(source)

    def __str__(self) -> str:
        return self._name

    def __fspath__(self) -> str:
        return str(self.path)

    @cached_property
    def data(self) -> bytes:
        return read_bytes(self.path)

    @cached_property
    def text(self) -> str:
        return decode(self.data)

    @property
    def is_workbook(self) -> bool:
        return is_workbook(self.data)

    def sheets(self, wanted: str | None = None) -> dict[str, Rows]:
        """The sheet `wanted`, or else all that are visible."""
        seen = self._sheets.get(None, {})
        if wanted and (named := {name: seen[name] for name in seen if name.lower() == wanted.lower()}):
            return named
        if wanted not in self._sheets:
            self._sheets[wanted] = read_sheets(self.data, wanted)
        return self._sheets[wanted]
