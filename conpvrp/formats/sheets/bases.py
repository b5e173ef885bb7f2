"""Where vehicles start and end: the depot rows of a customer list, and the homes in a list of vehicles."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from itertools import chain, count
from typing import Any

from conpvrp.formats.sheets.columns import Row
from conpvrp.formats.sheets.customer_rows import CustomerList
from conpvrp.formats.sheets.fleet_rows import FleetList
from conpvrp.formats.sheets.meanings import hours, points
from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.sheets.settings import SheetSettings
from conpvrp.formats.sheets.words import concepts, plain, spellings
from conpvrp.formats.typed_cells import NumberReader, cell_text, id_matcher
from conpvrp.problem.errors import InputError, suggestion
from conpvrp.problem.fleet import ANYWHERE, DEPOT

Place = dict[str, Any]
_PAIRS = {"lat": ("latitude", "longitude"), "x": ("x", "y")}
_MOST = {"lat": 90, "lon": 180}


class Bases:
    """The depot is the row with the id `depot`, or else the first depot row. `others` have ids."""

    def __init__(self, listed: CustomerList, settings: SheetSettings) -> None:
        self._listed, self._settings, self._axes = listed, settings, listed.locations.axes
        rows = sorted(listed.depots, key=lambda it: plain(it["id"]) != DEPOT)
        self._main, self.others = next(iter(rows), None), rows[1:]
        self.depot_id: str = rows[0]["id"] if rows else DEPOT
        self._ids = {plain(it[key]): it["id"] for key in ("name", "id") for it in rows[::-1] if it[key]}
        self._match = id_matcher(list(self._ids))
        self.in_use: set[str] = set()
        self._added: set[str] = set()

    def place_vehicles(self, fleet: FleetList) -> None:
        for row, entry in zip(fleet.rows, fleet.entries, strict=True):
            owner = entry["name"] or f"row {row.number}"
            home = self._pair(row, "", owner) or row.read(
                "home", partial(self._named, row, "home", owner, None)
            )
            self._name_home(home, entry["name"])
            start = row.read("start", partial(self._named, row, "start", owner, home)) or home or DEPOT
            end = self._pair(row, "end-", f"{owner} end") or row.read(
                "end", partial(self._named, row, "end", f"{owner} end", home or start)
            )
            entry |= {"start": start, "end": None if end == start else end}
            self.in_use |= {start, end or start}
        fleet.sheet.raise_problems()

    def depot(self) -> Place:
        """Where no route uses a depot, the first base stands in for it."""
        place = {key: it for key, it in (self._main or {}).items() if key != "id"}
        if self._settings.depot_point and self._axes:
            point = [each * self._listed.locations.scale for each in self._settings.depot_point]
            return place | dict(zip(self._axes, point, strict=True))
        if self._main is None and self.others and DEPOT not in self.in_use:
            self.depot_id = self.others[0]["id"]
            return {axis: self.others[0].get(axis) for axis in self._axes}
        if self._main is None and self._axes:
            flag = ",".join(self._axes).upper()
            raise InputError(f"where is the depot? Give --depot {flag}, or a row with the id 'depot'")
        return place

    def _name_home(self, label: str | None, owner: str | None) -> None:
        """Its id is the owner's name, which a route sheet would show as a place."""
        for place in self.others:
            if place["id"] == label and label in self._added:
                place["name"] = f"{owner}'s home" if owner == label and "name" not in place else "home"

    def _named(self, row: Row, field: str, owner: str, home: str | None, cell: object) -> str:
        text, known = plain(cell), list(self._ids)
        if (index := self._match(text)) is not None:
            return DEPOT if (found := self._ids[known[index]]) == self.depot_id else str(found)
        if text in spellings("depot"):
            return DEPOT
        if text in spellings("anywhere") | spellings("any"):
            return ANYWHERE
        if concepts(text, "fleet") in (("home",), ("start",)):
            if home is None:
                raise ValueError(f"'{cell}' needs a column with the home's coordinates")
            return home
        if point := self._point(row, field, cell):
            return self._add(owner, point)
        if self._settings.matrix and text not in map(plain, self._listed.row_of):
            self._ids[text] = cell_text(cell)
            self._match = id_matcher(list(self._ids))
            self.others.append({"id": cell_text(cell)})
            return cell_text(cell)
        hint = suggestion(text, dict.fromkeys([*known, DEPOT, ANYWHERE]))
        with suppress(ValueError):
            hours.clock_minutes(cell)
            option = f"fleet:{'closes' if field == 'end' else 'opens'}={row.sheet.title(field)}"
            hint = f'if it is a time, give --column "{option}"'
        raise ValueError(
            f"'{cell_text(cell)}' is neither coordinates nor a depot row (addresses are not looked"
            f" up); {hint}"
        )

    def _point(self, row: Row, field: str, cell: object) -> tuple[float, float] | None:
        order = [it for it in concepts(row.sheet.title(field)) if it in _MOST]
        with suppress(ValueError):
            try:
                return points.point(cell, row.sheet.languages, is_lon_first=order[:1] == ["lon"])
            except Question:
                return points.point(cell, self._listed.sheet.languages)
        return None

    def _pair(self, row: Row, prefix: str, owner: str) -> str | None:
        for axis, names in _PAIRS.items():
            fields = [prefix + name for name in names]
            if not (given := [it for it in fields if it in row.cells]):
                continue
            is_turned = axis == "x" and self._settings.units.get("xy") == "degrees"
            if len(given) < 2 or (self._axes and axis not in self._axes and not is_turned):
                row.complain(
                    given[0], f"give both {' and '.join(self._axes or names)}, as the customers have"
                )
                return None
            number = NumberReader([], has_thousands=False).number
            read = partial(points.degrees, languages=row.sheet.languages) if axis == "lat" else number
            first, second = (row.read(it, read) for it in (fields[::-1] if is_turned else fields))
            if first is not None and second is not None:
                return row.attempt(given[0], partial(self._add, owner, (first, second)))
        return None

    def _add(self, owner: str, point: tuple[float, float]) -> str:
        """Vehicles at one point share a base, and so stay alike."""
        place = {axis: it * self._listed.locations.scale for axis, it in zip(self._axes, point, strict=False)}
        if any(abs(place.get(axis, 0)) > most for axis, most in _MOST.items()):
            raise ValueError(f"{point[0]:g}, {point[1]:g} is not a latitude and a longitude")
        for other in self.others if place and not self._settings.matrix else ():
            if "service" not in other and place.items() <= other.items():
                return str(other["id"])
        taken = {DEPOT, ANYWHERE, *self._listed.row_of, *(it["id"] for it in self.others)}
        labels = chain([owner], (f"{owner} home {n}".removesuffix(" 1") for n in count(1)))
        self.others.append(place | {"id": (label := next(it for it in labels if it not in taken))})
        self._added.add(label)
        return label
