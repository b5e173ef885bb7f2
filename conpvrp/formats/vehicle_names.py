"""Finds the vehicle that a stored plan names, wherever the fleet now lists it."""

from __future__ import annotations

import re

from conpvrp.formats.sheets.words import plain
from conpvrp.formats.typed_cells import cell_text, id_matcher
from conpvrp.problem.errors import suggestion
from conpvrp.problem.instance import Instance
from conpvrp.problem.renumbering import GONE, name_variants, warn_of_leaver

_NUMBERED = re.compile(r"([a-z]*) ?(\d{1,4})(?:[.,]0+)?")


def vehicle_label(instance: Instance, vehicle: int) -> str | int:
    """What a sheet calls it. Beside names, a bare number could be taken for one of them."""
    if name := instance.vehicle_name(vehicle):
        return name
    return f"vehicle {vehicle}" if any(kind.name for kind in instance.fleet) else vehicle


class VehicleFinder:
    """A ValueError's text says what is wrong with the cell."""

    def __init__(self, instance: Instance | None, is_earlier_month: bool = False) -> None:
        numbers = range(1, instance.vehicles + 1) if instance else ()
        self._names = {it: name for it in numbers if instance and (name := instance.vehicle_name(it))}
        self._numbers, self._match = list(self._names), id_matcher(list(self._names.values()))
        self._only_name = instance.fleet[0].name if instance and len(instance.fleet) == 1 else None
        self._is_earlier_month = is_earlier_month and instance is not None
        self._words: dict[int, str] = {}
        self._gone: set[str] = set()

    @property
    def has_names(self) -> bool:
        return bool(self._names)

    def __call__(self, cell: object) -> int:
        """By name, or else by number."""
        return self._by_name(text := cell_text(cell)) or self._by_number(text)

    def named(self, name: str) -> int:
        return self._by_name(name) or self._unknown(name)

    def _by_name(self, text: str) -> int | None:
        """A fleet of one entry may grow to fit a plan."""
        for variant in name_variants(text):
            if (index := self._match(variant)) is not None:
                return self._numbers[index]
        found = self._only_name and re.fullmatch(rf"{re.escape(self._only_name)} (\d{{1,4}})", text)
        return int(found[1]) if found else None

    def _by_number(self, text: str) -> int:
        """`Van 2` is vehicle 2 only where the fleet has no names, and no `Truck 2` is too."""
        if not (found := _NUMBERED.fullmatch(plain(text))):
            return self._unknown(text)
        word, number = found[1], int(found[2])
        if word not in ("", "vehicle") and (self.has_names or self._words.setdefault(number, word) != word):
            return self._unknown(text)
        return number

    def _unknown(self, text: str) -> int:
        if not self.has_names:
            raise ValueError(f"should be a whole number, not '{text}'; a name needs the fleet that has it")
        if not self._is_earlier_month:
            raise ValueError(f"the fleet has no '{text}'; {suggestion(text, self._names.values())}")
        if text not in self._gone:
            self._gone.add(text)
            warn_of_leaver(text)
        return GONE
