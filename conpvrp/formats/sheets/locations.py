"""Where the rows of a customer list are."""

from __future__ import annotations

import re
from contextlib import suppress

from conpvrp.formats.sheets.columns import Row, Sheet, mostly
from conpvrp.formats.sheets.meanings import points
from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.sheets.settings import SheetSettings
from conpvrp.formats.sheets.words import concepts
from conpvrp.formats.typed_cells import NumberReader, cell_text
from conpvrp.problem.limits import MAX_NUMBER

_MOST = {"lat": 90, "lon": 180}
_UNITS = {"km": "km", "m": "metres"}
_LEAST_METRES = 100_000  # a map grid's figures are larger, and no distance in kilometres is


class Locations:
    """`axes` are the keys that get filled: `lat` and `lon`, `x` and `y`, or none beside a matrix."""

    def __init__(self, sheet: Sheet, rows: list[Row], settings: SheetSettings) -> None:
        self._sheet, columns = sheet, set(sheet.columns)
        cells = [row.cells[axis] for row in rows for axis in "xy" if axis in row.cells]
        self._numbers = NumberReader(cells), NumberReader(cells, has_thousands=False)
        stated = [unit for word, unit in _UNITS.items() if word in concepts(sheet.title("x"))]
        self._unit = settings.units.get("xy") or "".join(stated)
        self._doubt = None if self._unit or settings.matrix else self._doubt_about(cells)
        self._sources = {"lat": "latitude", "lon": "longitude"}
        if "latitude" not in columns and "coordinates" in columns:
            self._sources = {"lat": "coordinates", "lon": "coordinates"}
        elif "latitude" not in columns and "x" in columns:
            self._sources = {"lat": "y", "lon": "x"} if self._unit == "degrees" else {"x": "x", "y": "y"}
        elif settings.matrix and not {"latitude", "longitude"} & columns:
            self._sources = {}
        self.axes = tuple(self._sources)
        self.scale = 0.001 if self._unit == "metres" and "x" in self.axes else 1.0

    def require_columns(self) -> None:
        sheet = self._sheet
        missing = [name for name in self._sources.values() if name not in sheet.columns]
        titles = {sheet.titles[column]: column for column in sheet.unused_columns}
        pairs = [title for title, column in titles.items() if mostly(points.point, sheet.sample(column))]
        addresses = [title for title in titles if "address" in concepts(title)]
        if len(missing) == 2 and addresses and not pairs:
            sheet.problems.append(
                f"row {sheet.top}: the list has addresses (column '{addresses[0]}') but no coordinates, and"
                " addresses are not looked up here. Geocode them first, for example with Nominatim, QGIS or a"
                " spreadsheet add-on, and add the columns latitude and longitude; or give travel times with"
                " --matrix. If they are there under other titles, use --column latitude=HEADER"
            )
            return
        for name in missing:
            choice = f'"coordinates={pairs[0]}"' if pairs else f"{name}=HEADER"
            sheet.require(name, name, hint=f"; name it with --column {choice}")

    def fields(self, row: Row) -> dict[str, float | None]:
        if "coordinates" in self._sources.values():
            point = dict(zip(self.axes, row.read("coordinates", self._pair) or (None, None), strict=True))
        else:
            point = {axis: row.read(name, self._coordinate) for axis, name in self._sources.items()}
        for name in dict.fromkeys(self._sources.values()):
            if name not in row.cells:
                row.complain(name, "is empty")
        for axis, value in point.items():
            if value is not None and abs(value) > (most := _MOST.get(axis, MAX_NUMBER)):
                hint = "; are latitude and longitude swapped?" if abs(value) <= 180 else ""
                row.complain(
                    self._sources[axis], f"should be from -{most:,.0f} to {most:,.0f}, not {value:g}{hint}"
                )
        return point

    def _pair(self, cell: object) -> tuple[float, float]:
        order = [each for each in concepts(self._sheet.title("coordinates")) if each in _MOST]
        return points.point(cell, self._sheet.languages, is_lon_first=order[:1] == ["lon"])

    def _coordinate(self, cell: object) -> float:
        if "x" not in self.axes:
            return points.degrees(cell, self._sheet.languages)
        if self._doubt:
            raise Question(cell_text(cell), "unit", {self._doubt: f"xy={self._doubt}", "kilometres": "xy=km"})
        return self._plain(cell) * self.scale

    def _plain(self, cell: object) -> float:
        grouped, plain = self._numbers
        return (grouped if re.search(r"\d[.,]\d+[.,]", str(cell)) else plain).number(cell)

    def _doubt_about(self, cells: list[object]) -> str | None:
        """The other unit that x and y may be in."""
        with suppress(ValueError):
            sizes = [abs(self._plain(cell)) for cell in cells]
            if max(sizes) > _LEAST_METRES:
                return "metres"
            spread = max(max(each) - min(each) for each in (sizes[::2], sizes[1::2]))
            if 2 < max(sizes) <= 180 and spread < 1 and any(round(size, 1) != size for size in sizes):
                return "degrees"
        return None
