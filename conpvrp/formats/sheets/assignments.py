"""Which vehicle a row of a customer list asks for, by number, by name or by skill."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import Any

from conpvrp.formats.sheets.columns import Row, Sheet, mostly
from conpvrp.formats.sheets.fleet_columns import NAMES
from conpvrp.formats.sheets.fleet_rows import FleetList
from conpvrp.formats.sheets.meanings.amounts import labels
from conpvrp.formats.sheets.words import pattern, plain, spellings
from conpvrp.formats.typed_cells import cell_text
from conpvrp.problem import limits

_LIKELY_FLEET = 99  # higher numbers are more often those painted on the trucks
_NUMBERED = re.compile(r"([a-z]+)?[ -]?#?(\d{1,9})(?:[.,]0+)?")


class Assignments:
    """`entries` is the fleet: the one listed, or else one vehicle for each name in the customers' column."""

    def __init__(self, sheet: Sheet, rows: list[Row], fleet: FleetList | None, vehicles: int | None) -> None:
        self.entries: list[dict[str, Any]] = fleet.entries if fleet else []
        self._is_listed, self._size = fleet is not None, vehicles
        self._numbers: dict[str, list[int]] = {}
        self._shown: dict[str, str] = {}
        self._skills = {plain(it): it for entry in self.entries[::-1] for it in entry["skills"]}
        self._needed: set[str] = set()
        if fleet:
            self._learn(fleet)
        else:
            sheet.columns.pop("needs", None)
        for row, field in product(rows, ("vehicle", "driver")):
            if (text := plain(row.cells.get(field, ""))) in spellings(
                "unassigned"
            ) and text not in self._numbers:
                del row.cells[field]
        drivers = [row.cells["driver"] for row in rows if "driver" in row.cells]
        if any("vehicle" in row.cells for row in rows) and not any(
            plain(it) in self._numbers for it in drivers
        ):
            sheet.columns.pop("driver", None)  # it is a remark beside the vehicle
        self._fields = [it for it in ("vehicle", "driver") if it in sheet.columns]
        cells = [row.cells[it] for row in rows for it in self._fields if it in row.cells]
        if not fleet and cells and not self._are_numbers(cells, "driver" in self._fields and bool(drivers)):
            for cell in cells:
                if plain(cell) not in self._numbers:
                    self.entries.append({"name": cell_text(cell), "count": 1})
                    self._name(cell_text(cell), [len(self.entries)])

    def fields(self, row: Row) -> dict[str, object]:
        found = [set(it) for field in self._fields if (it := row.read(field, self._vehicles))]
        chosen = set.intersection(*found) if found else set()
        if found and len(chosen) != 1:
            cause = (
                f"fits {len(chosen)} vehicles; name one, as in"
                f" '{row.cells.get('vehicle') or row.cells.get('driver')} 1'"
            )
            row.complain(self._fields[-1], cause if chosen else "is not the driver of this row's vehicle")
        needs = row.read("needs", labels) or () if "needs" in row.sheet.columns else ()
        needs = tuple(self._skills.setdefault(plain(it), it) for it in needs)
        self._needed.update(needs)
        return {"vehicle": min(chosen, default=None), "needs": needs}

    def settle_skills(self) -> None:
        """Each skill gets one spelling, and `all` stands for every skill that is needed."""
        for entry in self.entries if self._is_listed else ():
            has_all = any(plain(it) in spellings("any") for it in entry["skills"])
            entry["skills"] = (
                sorted(self._needed) if has_all else [self._skills[plain(it)] for it in entry["skills"]]
            )

    def doubts(self) -> Iterator[str]:
        held = sorted({it for entry in self.entries for it in entry.get("skills", ())})
        for need in sorted(self._needed - set(held)):
            close = difflib.get_close_matches(need, held, 1)
            yield f"no vehicle has the skill '{need}'" + "".join(f"; the nearest is '{it}'" for it in close)
        names = [] if self._is_listed else [it for it in self._shown if not re.search(r"\d", it)][:200]
        for number, name in enumerate(names):
            for close_name in difflib.get_close_matches(name, names[:number], 1, 0.85):
                yield f"'{self._shown[close_name]}' and '{self._shown[name]}' are taken as two drivers"

    def _learn(self, fleet: FleetList) -> None:
        if len(self.entries) == 1 and self._size:
            self.entries[0]["count"] = self._size
        self._size, seen = 0, Counter[str]()
        for row, entry in zip(fleet.rows, self.entries, strict=True):
            numbers = list(range(self._size + 1, self._size + entry["count"] + 1))
            self._size = numbers[-1]
            for name in {cell_text(row.cells[it]) for it in NAMES if it in row.cells}:
                self._name(name, numbers)
                for number in numbers:
                    seen[plain(name)] += 1
                    self._numbers.setdefault(plain(f"{name} {seen[plain(name)]}"), [number])

    def _name(self, name: str, numbers: list[int]) -> None:
        known = self._numbers.get(plain(name), []) if plain(name) in self._shown else []
        self._numbers[plain(name)], self._shown[plain(name)] = known + numbers, name

    def _are_numbers(self, cells: list[object], may_be_staff_numbers: bool) -> bool:
        """`Van 1` and `Van 2` are numbers. `Van 1` beside `Truck 1`, and a number plate, are names."""
        found = [it for cell in cells if (it := _NUMBERED.fullmatch(plain(cell)))]
        worded = {(it[1], int(it[2])) for it in found if it[1]}
        highest = max((int(it[2]) for it in found), default=0)
        is_high = highest > (self._size or _LIKELY_FLEET) and (
            may_be_staff_numbers or (worded and highest > _LIKELY_FLEET)
        )
        is_shared = len(worded) > len({number for _, number in worded})
        return mostly(lambda it: _NUMBERED.fullmatch(plain(it)), cells) and not is_high and not is_shared

    def _names_several(self, text: str) -> bool:
        """`Ana/Luis` would be a third driver, beside Ana and Luis."""
        parts = re.split(rf" ?[/,;+&|] ?| (?:{pattern('or')}|{pattern('and')}) ", text)
        return len(parts) > 1 and all(it in self._shown for it in parts)

    def _vehicles(self, cell: object) -> list[int]:
        if not self._is_listed and self._names_several(plain(cell)):
            raise ValueError(
                f"'{cell_text(cell)}' names several, but one makes all visits; name one, or none"
            )
        if (text := plain(cell)) in self._numbers:
            return self._numbers[text]
        found, size = _NUMBERED.fullmatch(text), self._size
        if self._shown and (not found or found[1] or any(map(_NUMBERED.fullmatch, self._shown))):
            nearest = self._shown[difflib.get_close_matches(text, self._shown, 1, 0)[0]]
            raise ValueError(f"'{cell_text(cell)}' is not in the fleet; did you mean '{nearest}'?")
        if not found or not 1 <= int(found[2]) <= (size or limits.MAX_VEHICLES):
            raise ValueError(f"should be a vehicle's number from 1{f' to {size}' * bool(size)}, not '{cell}'")
        if not size and int(found[2]) > _LIKELY_FLEET:
            raise ValueError(
                f"vehicles count from 1; if there really are {found[2]} or more, give --vehicles"
            )
        return [int(found[2])]
