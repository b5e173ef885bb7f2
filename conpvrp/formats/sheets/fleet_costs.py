"""What a vehicle costs. An instance counts travel and time by the minute."""

from __future__ import annotations

from functools import partial

from conpvrp.formats.sheets.columns import Row, Sheet
from conpvrp.formats.sheets.meanings.amounts import RATES, money
from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.sheets.settings import SheetSettings
from conpvrp.formats.sheets.words import concepts
from conpvrp.formats.typed_cells import NumberReader, cell_text

COSTS = ("fixed-cost", "day-cost", *RATES)
_KM_IN_A_MILE = 1.609344


class Costs:
    def __init__(self, sheet: Sheet, numbers: NumberReader, settings: SheetSettings) -> None:
        self._sheet, self._numbers, self._units = sheet, numbers, settings.units
        km = settings.speed / 60
        self._in_a_minute = {
            "per-km": km,
            "per-mile": km / _KM_IN_A_MILE,
            "per-hour": 1 / 60,
            "per-minute": 1,
        }
        self.units_met: dict[tuple[str, str], None] = {}

    def fields(self, row: Row) -> dict[str, float | None]:
        return {name.replace("-", "_"): row.read(name, partial(self._cost, name)) for name in COSTS}

    def _cost(self, field: str, cell: object) -> float:
        if field not in RATES:
            return money(cell, self._numbers)
        price, _, own = cell.partition("/") if isinstance(cell, str) else (cell, "", "")
        value, unit = money(price, self._numbers), _unit_in(own, field)
        if own and not unit:
            raise ValueError(f"should be a cost {' or '.join(RATES[field])}, not '{cell}'")
        if not (unit := unit or self._units.get(field) or _unit_in(self._sheet.title(field), field)):
            answers = {it.replace("-", " "): f"{field}={it}" for it in RATES[field]}
            raise Question(cell_text(cell), "unit", answers)
        self.units_met[field, unit] = None
        return round(value * self._in_a_minute[unit], 9)


def _unit_in(text: str, field: str) -> str | None:
    return next((f"per-{it}" for it in concepts(text, "fleet") if f"per-{it}" in RATES[field]), None)
