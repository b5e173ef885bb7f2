"""Turns the rows of a customer list into the depot and the customers."""

from __future__ import annotations

import datetime
import re
from typing import Any

from conpvrp.formats.sheets import opening_hours
from conpvrp.formats.sheets.columns import Row, Sheet
from conpvrp.formats.sheets.customer_columns import DAY_FIELDS, unused_rules
from conpvrp.formats.sheets.footers import is_footer
from conpvrp.formats.sheets.locations import Locations
from conpvrp.formats.sheets.meanings.amounts import DurationReader, amount
from conpvrp.formats.sheets.settings import SheetSettings
from conpvrp.formats.sheets.visit_days import VisitDays
from conpvrp.formats.sheets.words import plain, spellings
from conpvrp.formats.typed_cells import NumberReader, cell_text
from conpvrp.problem import limits
from conpvrp.problem.errors import InputError

_LIKELY_FLEET = 99  # higher numbers are more often those painted on the trucks
_NUMBERS = ("latitude", "longitude", "x", "y", "service", "demand")


class CustomerList:
    def __init__(self, sheet: Sheet, settings: SheetSettings) -> None:
        self.sheet, self._settings = sheet, settings
        if settings.language:
            sheet.languages = (settings.language.lower(),)
        rows = self._rows()
        typed = {row.number: cell_text(row.cells.get("frequency", "")) for row in rows}
        for row in rows:
            row.cells = {name: settings.decoded(name, cell) for name, cell in row.cells.items()}
        self._numbers = NumberReader(
            row.cells[name] for row in rows for name in _NUMBERS if name in row.cells
        )
        self.locations = Locations(sheet, rows, settings)
        self._require_columns()
        services = [row.cells["service"] for row in rows if "service" in row.cells]
        self.service = DurationReader(
            self._numbers, sheet.title("service"), services, settings.units.get("service")
        )
        self.days, self.hours = VisitDays(sheet, settings, typed), opening_hours.OpeningHours(rows, settings)
        self.row_of: dict[str, int] = {}
        self.depot: dict[str, Any] | None = None
        self.depot_id, self.depot_has_hours = "depot", False
        self.customers = [found for row in rows if (found := self._read(row))]
        sheet.raise_problems()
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
            if self.depot is not None:
                row.complain(id_field, "is a second depot; a plan has one")
            self.depot, self.depot_id = place, label
            self.depot_has_hours = bool(set(opening_hours.FIELDS) & set(row.cells))
            return None
        return place | {
            "id": label,
            "service": self._settings.service if place["service"] is None else place["service"],
            **self.days.fields(row),
            **self.hours.fields(row),
            "demand": row.read("demand", lambda cell: amount(cell, self._numbers)),
            "vehicle": row.read("vehicle", self._vehicle),
        }

    def _is_depot(self, row: Row, label: str) -> bool:
        """A shop may be called Bodega, so a name or a foreign word counts only where there are no visits."""
        if {plain(label), plain(row.cells.get("frequency", ""))} & {*spellings("depot", "en"), "deposito"}:
            return True
        has_visits = {"frequency", "days", *DAY_FIELDS} & set(row.cells)
        texts = [row.cells["frequency"]] if "frequency" in row.cells else self.sheet.grid[row.number]
        return (not has_visits or "frequency" in row.cells) and bool(
            set(map(plain, texts)) & spellings("depot")
        )

    def _details(self, row: Row) -> dict[str, str]:
        cells, details = self.sheet.grid[row.number], {}
        for column in self.sheet.unused_columns:
            if column < len(cells) and cells[column] != "":
                title = self.sheet.titles[column]
                repeats = self.sheet.titles[:column].count(title)
                details[f"{title} {repeats + 1}" if repeats else title] = _as_shown(cells[column])
        return details

    def _vehicle(self, cell: object) -> int:
        found, fleet = (
            re.fullmatch(r"(?:[a-z]+[ -]?)?#?(\d{1,9})(?:[.,]0+)?", plain(cell)),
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


def _as_shown(cell: object) -> str:
    if isinstance(cell, datetime.time | datetime.datetime):
        return str(cell).removesuffix(":00")
    return cell_text(cell)


def _too_many(rows: int) -> InputError:
    return InputError(f"has {rows:,} rows, past the limit of {limits.MAX_CUSTOMERS:,} customers")
