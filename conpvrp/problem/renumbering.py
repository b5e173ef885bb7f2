"""Finds the vehicles of an earlier result by name, wherever the fleet now lists them."""

from __future__ import annotations

import logging
import unicodedata

from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Diary, Route, StoredPlan
from conpvrp.problem.result import Result, vehicle_names

GONE = 0
"""The number of a vehicle of an earlier plan that has left the fleet."""


def in_fleet_of(instance: Instance, earlier: Result) -> StoredPlan:
    """Where either side has no name, a vehicle keeps its number."""
    numbers = _new_numbers(instance, earlier)
    routes = [Route(it.day, numbers.get(it.vehicle, it.vehicle), it.ids) for it in earlier.routes]
    not_due = [it._replace(vehicle=numbers.get(it.vehicle, it.vehicle)) for it in earlier.not_due]
    return StoredPlan(routes, Diary.of(routes, earlier.calendar, not_due))


def name_variants(name: str) -> tuple[str, ...]:
    """`Van` becomes `Van 1` when a second one joins it."""
    return name, f"{name} 1", name.removesuffix(" 1")


def warn_of_leaver(name: str) -> None:
    logging.getLogger("conpvrp").warning(f"Warning: {name!r} of the previous plan is not in the fleet.")


def _new_numbers(instance: Instance, earlier: Result) -> dict[int, int]:
    exact = {name: number for number, name in enumerate(vehicle_names(instance), 1) if name}
    known = {_folded(name): number for name, number in exact.items()} | exact
    used, numbers = {it.vehicle for it in earlier.routes} | {it.vehicle for it in earlier.not_due}, {}
    for old, name in enumerate(earlier.vehicle_names, 1):
        if name and known and old in used:
            spellings = [each for it in name_variants(name) for each in (it, _folded(it))]
            numbers[old] = next((known[it] for it in spellings if it in known), GONE)
            if numbers[old] == GONE:
                warn_of_leaver(name)
    return numbers


def _folded(name: str) -> str:
    letters = unicodedata.normalize("NFKD", " ".join(name.casefold().split()))
    return "".join(each for each in letters if not unicodedata.combining(each))
