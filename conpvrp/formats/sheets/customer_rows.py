"""Turns the rows of a customer list into the depot and the customers."""

from __future__ import annotations

import datetime
import re
from collections import defaultdict
from typing import Any

from conpvrp.formats.sheets import words
from conpvrp.formats.sheets.columns import Row, Sheet, Vocabulary
from conpvrp.formats.sheets.settings import SheetSettings, meanings_of
from conpvrp.formats.typed_cells import NumberReader, cell_text
from conpvrp.problem import limits
from conpvrp.problem.errors import InputError
from conpvrp.problem.frequencies import WEEKDAYS, Frequency

_WHO = "(customer|cust|client|shop|store|account|outlet|site|location|kunden?)"
_MINUTES = "(in)?(min|mins|minutes)?"
CUSTOMER_COLUMNS = Vocabulary(
    {
        "id": f"id {_WHO}(id|code|no|nr|number|nummer|ref) code|codigo|ref|reference|identifier no|nr|number",
        "name": f"name|nombre|nom {_WHO}name {_WHO}|cliente|company|business",
        "lat": "(gps)?lat(itude?)?(deg|degrees)?|breite(ngrad)?",
        "lon": "(gps)?(lon|lng|long|longitude?)(deg|degrees)?|lange(ngrad)?",
        "x": "x|xcoord(inate)?|easting",
        "y": "y|ycoord(inate)?|northing",
        "frequency": "(visit|delivery|service|call)?(frequency|freq)|frecuencia|frequence|frequenz"
        " (frequency|visits|times|deliveries)(per|a)?(week|month) visits|schedule|cadence|howoften",
        "service": f"service(time|duration)?{_MINUTES}"
        f" (visit|stop|unload|unloading|dwell)(time|duration|minutes){_MINUTES}"
        f" duration{_MINUTES}|minutes|servicio",
        "opens": "opens?(at|from|time)?|opening(time)?|apertura (time)?window(start|open|from)|tw(start|open)"
        " earliest(time)?|ready(time)?|from|start(time)?",
        "closes": "closes?(at|time)?|closing(time)?|cierre (time)?window(end|close|to)|tw(end|close)"
        " latest(time)?|due(time)?|until|to|end(time)?",
        "window": "(opening)?hours|(time|delivery)?window|horario",
        "demand": "demanda? load|quantity|qty|weight(kg)?|kg|volume|units|cases|boxes|crates|pallets",
        "days": "(allowed|visit|delivery|available|open|preferred|permitted)?(week)?days?(allowed)?|dias",
        "vehicle": "(fixed|assigned)?(vehicle|truck|van)(no|number|id)?|vehiculo",
    }
)
_BLANKS = frozenset(["-", "--", "\u2013", "\u2014", "n/a", "na", "none", "null", "any", "all"])
_LIKELY_FLEET = 99  # higher numbers are more often those painted on the trucks
_DEPOT_WORDS = ("depot", "warehouse", "deposito")
_NUMBERS = ("lat", "lon", "x", "y", "service", "demand")


class UnclearFrequencyError(InputError):
    """The sheet uses `words` that have two meanings, and may have other problems."""

    words: tuple[str, ...] = ()


class CustomerList:
    def __init__(self, sheet: Sheet, settings: SheetSettings) -> None:
        self._sheet, self._settings = sheet, settings
        self.axes = self._require_columns()
        rows = list(sheet.rows(_BLANKS))
        if len(rows) > limits.MAX_CUSTOMERS + 1:
            raise InputError(f"has {len(rows):,} rows, past the limit of {limits.MAX_CUSTOMERS:,} customers")
        numbers = [row.cells[field] for row in rows for field in _NUMBERS if field in row.cells]
        self._amounts, self._degrees = NumberReader(numbers), NumberReader(numbers, has_thousands=False)
        self._unclear: dict[str, list[int]] = defaultdict(list)
        self.frequencies: set[Frequency] = set()
        self.row_of: dict[str, int] = {}
        self.depot: dict[str, Any] | None = None
        self.depot_id, self.depot_has_hours = "depot", False
        self.customers = [found for row in rows if not _is_footer(row) and (found := self._read(row))]
        self._raise_problems()

    def _require_columns(self) -> tuple[str, ...]:
        sheet = self._sheet
        axes = ("x", "y") if "x" in sheet.columns and "lat" not in sheet.columns else ("lat", "lon")
        if self._settings.matrix and not set(axes) & set(sheet.columns):
            axes = ()  # type: ignore[assignment]
        sheet.require("id", "id", "name")
        sheet.require("frequency", "frequency", "days")
        for axis in axes:
            sheet.require({"lat": "latitude", "lon": "longitude"}.get(axis, axis), axis)
        sheet.raise_problems()
        return axes

    def _read(self, row: Row) -> dict[str, Any] | None:
        id_field = "id" if "id" in self._sheet.columns else "name"
        label = row.read(id_field, cell_text) or ""
        if not label:
            row.complain(id_field, "is empty")
        elif self.row_of.setdefault(label, row.number) != row.number:
            row.complain(id_field, f"'{label}' is already in row {self.row_of[label]}")
        place = {"name": row.read("name", cell_text) if id_field == "id" else None} | self._point(row)
        marks = [
            row.cells.get("frequency", ""),
            label,
            *[row.cells.get("name", "")] * ("frequency" not in row.cells),
        ]
        if any(words.plain(mark) in _DEPOT_WORDS for mark in marks):
            if self.depot is not None:
                row.complain(id_field, "is a second depot; a plan has one")
            self.depot_has_hours = bool({"opens", "closes", "window"} & set(row.cells))
            self.depot, self.depot_id = place | {"service": row.read("service", self._minutes)}, label
            return None
        service = row.read("service", self._minutes)
        return place | {
            "id": label,
            "patterns": self._patterns(row),
            "service": self._settings.service if service is None else service,
            "window": self._window(row),
            "demand": row.read("demand", lambda cell: self._amount(_without("kg", cell))),
            "vehicle": row.read("vehicle", self._vehicle),
        }

    def _point(self, row: Row) -> dict[str, float | None]:
        point = {axis: row.read(axis, self._coordinate) for axis in self.axes}
        for axis, value in point.items():
            most = {"lat": 90, "lon": 180}.get(axis, limits.MAX_NUMBER)
            if axis not in row.cells:
                row.complain(axis, "is empty")
            elif value is not None and abs(value) > most:
                hint = "; are latitude and longitude swapped?" if abs(value) <= 180 else ""
                row.complain(axis, f"should be from -{most:,.0f} to {most:,.0f}, not {value:g}{hint}")
        return point

    def _coordinate(self, cell: object) -> float:
        if self.axes[0] == "x":
            return (
                self._amounts.number(cell)
                if re.search(r"\d[.,]\d+[.,]", str(cell))
                else self._degrees.number(cell)
            )
        if isinstance(cell, str) and (found := re.fullmatch(r"([\d.,\s°]+)([NSEW])", cell.upper())):
            return self._degrees.number(found[1]) * (-1 if found[2] in "SW" else 1)
        return self._degrees.number(cell)

    def _amount(self, cell: object) -> float:
        if not 0 <= (value := self._amounts.number(cell)) <= limits.MAX_NUMBER:
            raise ValueError(f"should be from 0 to {limits.MAX_NUMBER:,.0f}, not {value:g}")
        return value

    def _minutes(self, cell: object) -> float:
        if isinstance(cell, datetime.time | datetime.timedelta) or ":" in str(cell):
            return words.clock_minutes(cell)
        title = words.plain(self._sheet.titles[self._sheet.columns["service"]])
        unit = (
            60
            if re.search(r"\b(h|hrs?|hours)\b", title)
            else 1 / 60
            if re.search(r"\b(s|secs?|seconds)\b", title)
            else 1
        )
        if (hours := _without("h|hrs?|hours?", cell)) != cell:
            return 60 * self._amount(hours)
        minutes = _without("min|mins|minutes?", cell)
        return self._amount(minutes) * (unit if minutes == cell else 1)

    def _vehicle(self, cell: object) -> int:
        found, fleet = (
            re.fullmatch(r"(?:[a-z]+[ -]?)?#?(\d{1,9})(?:[.,]0+)?", words.plain(cell)),
            self._settings.vehicles,
        )
        if not found or not 1 <= int(found[1]) <= (fleet or limits.MAX_VEHICLES):
            raise ValueError(
                f"should be a vehicle's number from 1{f' to {fleet}' * bool(fleet)}, not '{cell}'"
            )
        if not fleet and int(found[1]) > _LIKELY_FLEET:
            raise ValueError(
                f"vehicles count from 1; if there really are {found[1]} or more, give --vehicles"
            )
        return int(found[1])

    def _window(self, row: Row) -> tuple[float, float | None] | None:
        opens, closes = row.read("window", words.clock_span) or (
            row.read("opens", words.clock_minutes),
            row.read("closes", lambda cell: words.clock_minutes(cell) or 24 * 60),
        )
        if opens is None and closes is None:
            return None
        begins, field = self._settings.shift[0], "window" if "window" in row.cells else "closes"
        if closes is not None and closes < (opens or 0):
            row.complain(field, "is before the opening time; use the 24-hour clock, or AM and PM")
        elif closes is not None and closes < begins:
            row.complain(
                field, f"closes before work begins at {self._settings.calendar.clock(0)}; see --hours"
            )
        return max(0.0, (opens or 0) - begins), None if closes is None else closes - begins

    def _patterns(self, row: Row) -> list[list[int]] | None:
        horizon, allowed = self._settings.horizon, row.read("days", words.weekdays)
        field = "frequency" if "frequency" in self._sheet.columns else "days"
        if field not in row.cells:
            row.complain(field, "is empty")
            return None
        wish = (
            (self._choices(row.cells[field]) if allowed else None)
            if field == "days"
            else row.read(field, lambda cell: self._frequency(cell, row.number))
        )
        usable = [day for day in sorted(horizon.working_days) if allowed is None or day in allowed]
        if isinstance(wish, Frequency):
            self.frequencies.add(wish)
            if patterns := horizon.patterns(wish, usable):
                return patterns
            names = ", ".join(WEEKDAYS[day] for day in usable) or "none"
            row.complain("days" if allowed else field, f"'{wish}' does not fit its working days: {names}")
        elif wish is not None:
            if not (barred := [WEEKDAYS[day] for days in wish for day in days if day not in usable]):
                return [horizon.on(days) for days in wish]
            row.complain(field, f"{barred[0]} is not a working day, or not one of its allowed days")
        return None

    def _frequency(self, cell: object, row: int) -> Frequency | list[tuple[int, ...]] | None:
        if (word := re.sub("[^a-z]", "", words.plain(cell))) in words.TWO_MEANINGS:
            if self._settings.meaning(word) is None:
                self._unclear[word].append(row)
            return self._settings.meaning(word)
        period = re.search("week|month", words.plain(self._sheet.titles[self._sheet.columns["frequency"]]))
        if found := words.frequency(cell) or (period and words.frequency(f"{cell_text(cell)} a {period[0]}")):
            return found
        try:
            return self._choices(cell)
        except ValueError:
            known = (
                "daily, 3 times a week, twice a week, weekly, twice a month, monthly or days such as Mon+Thu"
            )
            raise ValueError(f"should be {known}, not '{cell_text(cell)}'") from None

    @staticmethod
    def _choices(cell: object) -> list[tuple[int, ...]]:
        """`Mon+Thu or Tue+Fri` leaves the choice to the solver."""
        return [words.weekdays(part) for part in re.split(r"\bor\b", words.plain(cell))]

    def _raise_problems(self) -> None:
        questions = [
            f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:8]))}{', ...' * (len(rows) > 8)},"
            f" {self._sheet.place('frequency')}: does '{word}' mean {' or '.join(words.TWO_MEANINGS[word])}?"
            f" Say which with --{word} {meanings_of(word)}"
            for word, rows in self._unclear.items()
        ]
        if questions:
            error = UnclearFrequencyError(*self._sheet.problems, *questions)
            error.words = tuple(self._unclear)
            raise error
        self._sheet.raise_problems()
        if not self.customers:
            raise InputError(f"row {self._sheet.top}: there is no customer below the header")


def _without(unit: str, cell: object) -> object:
    return re.sub(rf"(?i)(?<=\d)\s*({unit})\.?$", "", cell) if isinstance(cell, str) else cell


def _is_footer(row: Row) -> bool:
    """A line of totals or a remark: it has no place and no frequency."""
    first = words.plain(next(iter(row.cells.values())))
    has_data = {"frequency", "days"} & set(row.cells) and len(row.cells) > 1
    return not has_data and bool(
        re.match(r"(grand )?(total|sum)s?\b|#|(note|source|exported|generated|printed)s?\b", first)
    )
