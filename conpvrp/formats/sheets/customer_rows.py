"""Turns the rows of a customer list into the depot and the customers."""

from __future__ import annotations

import datetime
import re
from typing import Any

from conpvrp.formats.sheets.assignments import Assignments
from conpvrp.formats.sheets.columns import Row, Sheet
from conpvrp.formats.sheets.customer_columns import unused_rules
from conpvrp.formats.sheets.fleet_rows import PLACES, FleetList
from conpvrp.formats.sheets.footers import is_footer
from conpvrp.formats.sheets.hour_columns import DAY_FIELDS, HOUR_FIELDS
from conpvrp.formats.sheets.locations import Locations
from conpvrp.formats.sheets.meanings.amounts import DurationReader, SpreadReader, amount, money
from conpvrp.formats.sheets.opening_hours import OpeningHours
from conpvrp.formats.sheets.settings import SheetSettings
from conpvrp.formats.sheets.visit_days import VisitDays
from conpvrp.formats.sheets.words import plain, spellings
from conpvrp.formats.typed_cells import NumberReader, cell_text
from conpvrp.problem import limits
from conpvrp.problem.errors import InputError

_NUMBERS = ("latitude", "longitude", "x", "y", "service", "demand", "skip-cost", "max-spread")


class CustomerList:
    def __init__(self, sheet: Sheet, settings: SheetSettings, fleet: FleetList | None = None) -> None:
        starts = (row.cells.get(it, "") for row in (fleet.rows if fleet else ()) for it in PLACES)
        self._starts = set(map(plain, starts)) - {""}
        self.sheet, self._settings = sheet, settings
        if settings.language:
            sheet.languages = (settings.language.lower(),)
        rows = self._rows()
        typed = {row.number: cell_text(row.cells.get("frequency", "")) for row in rows}
        for row in rows:
            row.cells = {name: settings.decoded(name, cell) for name, cell in row.cells.items()}
        self._numbers = NumberReader(
            (row.cells[name] for row in rows for name in _NUMBERS if name in row.cells),
            languages=sheet.languages,
        )
        self.locations = Locations(sheet, rows, settings)
        self._require_columns()
        self.service, self.spread = self._reader(DurationReader, rows), self._reader(SpreadReader, rows)
        self.days, self.hours = VisitDays(sheet, settings, typed), OpeningHours(sheet, rows, settings)
        self.assignments = Assignments(sheet, rows, fleet, settings.vehicles)
        self.row_of: dict[str, int] = {}
        self.depots: list[dict[str, Any]] = []
        self.depot_has_hours = False
        self.customers = [found for row in rows if (found := self._read(row))]
        sheet.raise_problems()
        self.assignments.settle_skills()
        if not self.customers:
            raise InputError(f"row {sheet.top}: there is no customer below the header")

    def _rows(self) -> list[Row]:
        if len(self.sheet.grid) > 2 * limits.MAX_CUSTOMERS:
            raise _too_many(len(self.sheet.grid))
        rows = list(self.sheet.rows(spellings("blank")))
        self.footers = [row.number for row in rows if is_footer(row, rows)]
        if len(rows) - len(self.footers) > limits.MAX_CUSTOMERS + 1:
            raise _too_many(len(rows))
        return [row for row in rows if row.number not in self.footers]

    def _reader(self, kind: type[DurationReader], rows: list[Row]) -> DurationReader:
        cells = [row.cells[kind.field] for row in rows if kind.field in row.cells]
        return kind(self._numbers, self.sheet.title(kind.field), cells, self._settings.units.get(kind.field))

    def _require_columns(self) -> None:
        sheet, before = self.sheet, self.sheet.problem_count
        sheet.require("id", "id", "name", hint="; name it with --column id=HEADER")
        likely = [title for title, kind in unused_rules(sheet) if kind == "frequencies"]
        if self._settings.frequency is None:
            others = [] if likely else ["days", *DAY_FIELDS]
            title = likely[0] if likely else "HEADER"
            hint = f'; name it with --column "frequency={title}", or give all rows one with --frequency'
            sheet.require("frequency", "frequency", *others, hint=hint)
        self.locations.require_columns()
        if sheet.problem_count > before:
            sheet.raise_problems()

    def _read(self, row: Row) -> dict[str, Any] | None:
        id_field = "id" if "id" in self.sheet.columns else "name"
        label = row.read(id_field, cell_text) or ""
        if id_field not in row.cells:
            row.complain(id_field, "is empty")
        elif label and self.row_of.setdefault(label, row.number) != row.number:
            row.complain(id_field, f"'{label}' is already in row {self.row_of[label]}")
        place = {
            "name": row.read("name", cell_text) if id_field == "id" else None,
            **self.locations.fields(row),
            "service": row.read("service", self.service.minutes),
            "details": self._details(row),
        }
        if self._is_depot(row, label):
            self.depots.append(place | {"id": label})
            self.depot_has_hours |= bool(set(HOUR_FIELDS) & set(row.cells))
            return None
        windows = self.hours.by_weekday(row)
        hours = self.hours.fields(windows)
        days = self.days.fields(row, tuple(day for day, it in windows.items() if not it))
        return place | {
            "id": label,
            "service": self._settings.service if place["service"] is None else place["service"],
            **days,
            **hours,
            "day_windows": hours.get("day_windows", {}) | days.get("day_windows", {}),
            "demand": row.read("demand", lambda cell: amount(cell, self._numbers)),
            "skip_cost": row.read("skip-cost", lambda cell: money(cell, self._numbers)),
            "max_spread": row.read("max-spread", self.spread.minutes),
            **self.assignments.fields(row),
        }

    def _is_depot(self, row: Row, label: str) -> bool:
        """A shop may be called Bodega, so a name or a foreign word counts only where there are no visits."""
        if {plain(label), plain(row.cells.get("frequency", ""))} & {*spellings("depot", "en"), "deposito"}:
            return True
        has_visits = {"frequency", "days", *DAY_FIELDS} & set(row.cells)
        if not has_visits and self._is_further_depot(plain(label)):
            return True
        texts = [row.cells["frequency"]] if "frequency" in row.cells else self.sheet.grid[row.number]
        return (not has_visits or "frequency" in row.cells) and bool(
            set(map(plain, texts)) & spellings("depot")
        )

    def _is_further_depot(self, label: str) -> bool:
        """`Depot 2`; or, where a shop would need a frequency, `Depot North` or a start of the fleet."""
        if re.fullmatch(r"depot[ _-]?\d+", label):
            return True
        return self._settings.frequency is None and bool(
            label in self._starts or re.match(r"depot[ _-]", label)
        )

    def _details(self, row: Row) -> dict[str, str]:
        cells, details = self.sheet.grid[row.number], {}
        for column in self.sheet.unused_columns:
            if column < len(cells) and cells[column] != "":
                title = self.sheet.titles[column]
                repeats = self.sheet.titles[:column].count(title)
                details[f"{title} {repeats + 1}" if repeats else title] = _as_shown(cells[column])
        return details


def _as_shown(cell: object) -> str:
    if isinstance(cell, datetime.time | datetime.datetime):
        return str(cell).removesuffix(":00")
    return cell_text(cell)


def _too_many(rows: int) -> InputError:
    return InputError(f"has {rows:,} rows, past the limit of {limits.MAX_CUSTOMERS:,} customers")
