"""The 480 cells of Tables 9 to 16 of Baldoquin, Martinez and Díaz-Ramírez (2020), as printed (CC BY).

`depot` is the table's column and `file` the file that it describes: Group B's file names are swapped.
"""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

from conpvrp.problem.objective import Objective

CLONE = "git clone https://github.com/jamartinec/Data_Paper_Baldoquin_Diaz_Martinez"
FACTORS = ("table", "group", "size", "depot", "frequency")
_NAME = re.compile(r"(?:([A-C])-)?(\d+)[-_]?(visits|customers)[-_](C|NC)[-_]([WMS])(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Cell:
    table: str
    group: str
    size: str
    depot: str
    frequency: str
    file: str
    objective: str  # f1, f2 or f3
    extra: str
    value: float | None  # one cell is blank, and counts as a run without a plan
    gap: float
    note: str

    @property
    def factors(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in FACTORS}

    @property
    def skips_depot_service(self) -> bool:
        return self.note.startswith("depot service time")

    @property
    def is_doubtful(self) -> bool:
        return bool(self.note) and not self.skips_depot_service

    @property
    def offset(self) -> float:
        """What the printed value leaves out of the true objective: a service time, or the depot's."""
        if Objective.named(self.objective) is Objective.MAX_DURATION:
            return 1.0 if self.group == "B" else 10.0
        return 1.0 if self.skips_depot_service else 0.0


@cache
def cells() -> tuple[Cell, ...]:
    text = (resources.files("conpvrp.study") / "data" / "published.csv").read_text(encoding="utf-8")
    return tuple(map(_cell, csv.DictReader(text.splitlines())))


def _cell(row: dict[str, Any]) -> Cell:
    value, gap, extra = row.pop("value"), row.pop("gap_percent"), row.pop("extra_constraint")
    return Cell(**row, extra=extra, value=float(value) if value else None, gap=float(gap or 100) / 100)


def factors_of(path: Path) -> dict[str, str]:
    """The levels of an instance in the paper's design, if it is the authors' or is named like them."""
    tail = "/".join(path.absolute().parts[-2:])
    for cell in cells():
        if cell.file == tail:
            return cell.factors
    if not (found := _NAME.search(path.stem)):
        return {}
    group, count, unit, depot, frequency = (part.upper() for part in found.groups(""))
    return {"group": group, "size": count + unit.lower(), "depot": depot, "frequency": frequency}
