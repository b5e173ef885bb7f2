"""An instance's customers and shifts as the kernels' records."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from conpvrp.problem.changes import Home
from conpvrp.problem.fleet import OPEN, Shift
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.objective import Objective
from conpvrp.problem.places import Customer
from conpvrp.search.kernels import layout
from conpvrp.search.kernels.layout import NEVER, NONE

Key = TypeVar("Key", bound=Hashable)
_BEND = 3.0  # a fault as large as the shift itself pays its price so many more times
_NO_WAITING = 2 * NEVER  # as the latest start at a shift's first place


class CustomerTables(NamedTuple):
    nodes: np.ndarray
    patterns: np.ndarray
    windows: np.ndarray  # the first rows are those of the depot, the bases and the open place
    first_windows: np.ndarray
    is_able: np.ndarray


def customer_tables(instance: Instance, objective: Objective, homes: Mapping[str, Home]) -> CustomerTables:
    """Customers that are alike in some way share the rows for it, which keeps the tables in the cache."""
    customers, nodes = instance.customers, np.zeros(len(instance.places) + 1, layout.NODE)
    own = nodes[1 : len(customers) + 1]
    own["service"], own["opens"], closes, own["demand"] = (column[1:] for column in instance.nodes)
    own["latest"] = np.minimum(closes - own["service"], NEVER)
    own["skip_cost"] = [each.skip_cost if objective.may_skip(each) else NEVER for each in customers]
    own["max_spread"] = [min(instance.spread_limit(each), NEVER) for each in customers]
    patterns = _patterns(customers, own)
    nodes["home_vehicle"] = nodes["home_pattern"] = NONE
    for each, home in homes.items():
        node, choices = nodes[instance.node_of[each]], customers[instance.node_of[each] - 1].patterns
        node["home_vehicle"] = (home.vehicle or 0) - 1
        node["home_pattern"] = node["first_pattern"] + choices.index(home.days) if home.days else NONE
    return CustomerTables(nodes, patterns, *_windows(instance, own), _abilities(instance, own))


def shift_table(instance: Instance, objective: Objective) -> np.ndarray:
    """By vehicle and day, with the costs that the objective sees."""
    kinds, firsts = _classes(instance.shifts)
    weeks = np.zeros((len(firsts), instance.days), layout.SHIFT)
    for kind, first in enumerate(firsts):
        for day, shift in enumerate(instance.shifts[first]):
            for name, value in (_shift_fields(instance, shift) | _costs(objective, shift)).items():
                weeks[name][kind, day] = min(value, NEVER)
            weeks["day"][kind, day], weeks["kind"][kind, day] = day, kind
    return weeks[kinds].ravel()


def _shift_fields(instance: Instance, shift: Shift) -> dict[str, float]:
    start, end = (len(instance.places) if node == OPEN else node for node in (shift.start, shift.end))
    fields = {
        name: getattr(shift, name)
        for name in ("is_off", "opens", "closes", "max_duration", "size", "capacity")
    }
    fields["due_size"] = 1.0 if shift.size == np.inf else shift.size
    fields |= {"late_bend": _BEND / (shift.size or 1.0), "load_bend": _BEND / (shift.capacity or 1.0)}
    fields |= {"start": start, "end": end, "start_window": max(0, start - len(instance.customers))}
    fields |= {"min_stops": shift.min_stops, "max_stops": min(shift.max_stops, len(instance.customers))}
    if rest := shift.break_:
        fields |= {"has_break": True, "break_length": rest.duration}
        fields |= {"break_opens": rest.earliest, "break_latest": max(rest.earliest, rest.latest)}
    return fields


def _costs(objective: Objective, shift: Shift) -> dict[str, float]:
    """A min-max objective is tidied by travel."""
    if objective is Objective.TOTAL_COST:
        return {name: getattr(shift, name) for name in ("fixed_cost", "day_cost", "travel_cost", "time_cost")}
    return {"time_cost" if objective is Objective.TOTAL_DURATION else "travel_cost": 1.0}


def _patterns(customers: tuple[Customer, ...], nodes: np.ndarray) -> np.ndarray:
    classes, firsts = _classes(each.patterns for each in customers)
    counts = np.array([len(customers[first].patterns) for first in firsts])
    nodes["first_pattern"], nodes["pattern_count"] = (np.cumsum(counts) - counts)[classes], counts[classes]
    rows = [days for first in firsts for days in customers[first].patterns]
    patterns = np.zeros((len(rows), 1 + max(map(len, rows))), np.int64)
    for row, days in zip(patterns, rows, strict=True):
        row[: len(days) + 1] = len(days), *(day - 1 for day in days)
    return patterns


def _windows(instance: Instance, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    loadings = [place.service for place in (instance.depot, *instance.bases)]
    rows = [(0.0, _NO_WAITING, loading, 0.0, True) for loading in (*loadings, 0.0)]
    keys = ((it.service, it.demand, it.window, it.windows, it.day_windows) for it in instance.customers)
    nodes["hours"], firsts = _classes(keys)
    first_windows = np.full((len(firsts), instance.days), NONE, np.int32)
    for row, customer in zip(first_windows, (instance.customers[first] for first in firsts), strict=True):
        for day in (None, *dict(customer.day_windows)):
            latest = [
                (opens, min(closes - customer.service, NEVER)) for opens, closes in customer.windows_on(day)
            ]
            usable = [window for window in latest if window[1] >= window[0] - TOLERANCE] or latest[-1:]
            row[slice(None) if day is None else day - 1] = len(rows) if usable else NONE
            rows += [(*window, customer.service, customer.demand, window is usable[-1]) for window in usable]
    return np.array(rows, layout.WINDOW), first_windows


def _abilities(instance: Instance, nodes: np.ndarray) -> np.ndarray:
    nodes["ability"], firsts = _classes((each.vehicle, each.needs) for each in instance.customers)
    skills, holders = _classes(shifts[0].skills for shifts in instance.shifts)
    is_able = np.zeros((len(firsts), instance.vehicles), bool)
    for row, customer in zip(is_able, (instance.customers[first] for first in firsts), strict=True):
        row[:] = np.array([instance.shifts[it][0].skills.issuperset(customer.needs) for it in holders])[
            skills
        ]
        row &= np.arange(1, instance.vehicles + 1) == customer.vehicle if customer.vehicle else True
    nodes["only_vehicle"] = np.where(is_able.sum(axis=1) == 1, is_able.argmax(axis=1), NONE)[nodes["ability"]]
    return is_able


def _classes(keys: Iterable[Key]) -> tuple[np.ndarray, list[int]]:
    """A number for each key, the same for equal ones, and where each number first occurs."""
    numbers: dict[Key, int] = {}
    classes = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    return classes, np.unique(classes, return_index=True)[1].tolist()
