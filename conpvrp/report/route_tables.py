"""A plan as tables for people: workload, promises, those left out, and changes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from conpvrp.formats.left_out import LEFT_OUT_TITLES
from conpvrp.formats.vehicle_names import vehicle_label
from conpvrp.problem.balance import Workloads
from conpvrp.problem.evenness import spreads
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.renumbering import GONE
from conpvrp.problem.result import Result
from conpvrp.problem.wording import wording
from conpvrp.report.distances import KM_TITLE, kilometres
from conpvrp.report.fairness import has_fair_shares
from conpvrp.report.itinerary import time_spent
from conpvrp.report.promises import promises

Record = dict[str, Any]
SHIFT_TIME, FAIR_SHARE = "Shift time", "Against fair share"
_PARTS = ("Driving", "Service", "Waiting", "Breaks")
TIME_TITLES = (*_PARTS, "Longest day", "Work", SHIFT_TIME, "Spread")


def workload_rows(instance: Instance, routes: Sequence[TimedRoute]) -> dict[int, Record]:
    """By rising vehicle number. Vehicles without a route count too."""
    loads, own = Workloads.of(instance, routes), defaultdict(list)
    for route in routes:
        own[route.vehicle].append(route)
    parts = [it for it in _PARTS if it != "Breaks" or any(route.break_start is not None for route in routes)]
    rows = {
        vehicle: _time_spent_by(instance, vehicle, own[vehicle], parts)
        for vehicle in sorted({*own, *range(1, instance.vehicles + 1)})
    }
    has_sizes = all(math.isfinite(shift.size) for shifts in instance.shifts for shift in shifts)
    deviations = loads.vehicle_deviations.tolist() if has_fair_shares(instance) and len(rows) > 1 else []
    for vehicle, row in rows.items():
        is_known = 1 <= vehicle <= instance.vehicles
        sizes = loads.sizes[vehicle - 1] if is_known else np.zeros(1)
        row |= {"Work": round(row["Driving"] + row["Service"], 2), "Shifts": int((sizes > 0).sum())}
        row |= {SHIFT_TIME: round(float(sizes.sum()), 2)} if has_sizes else {}
        row |= {FAIR_SHARE: round(deviations[vehicle - 1], 4) if is_known else 0.0} if deviations else {}
    return rows


def _time_spent_by(
    instance: Instance, vehicle: int, own: Sequence[TimedRoute], parts: Sequence[str]
) -> Record:
    ids, spent = [each for route in own for each in route.ids], [time_spent(instance, it) for it in own]
    times = {title: sum(it[title] for it in spent) for title in parts}
    times["Longest day"] = max((route.duration for route in own), default=0.0)
    counts = {"Customers": len(set(ids)), "Days": len(own), "Visits": len(ids)}
    rounded = {title: round(time, 2) for title, time in times.items()}
    distance = {} if (km := kilometres(instance, own)) is None else {KM_TITLE: round(km, 1)}
    return {"Vehicle": vehicle_label(instance, vehicle), **counts, **rounded, **distance}


def promise_rows(instance: Instance, routes: Sequence[TimedRoute]) -> list[Record]:
    """Their titles are unlike a route sheet's and a list's, which are found by theirs."""
    lines, swings = promises(instance, routes), spreads(routes)
    return [
        {"Customer": it.id, "Name": it.name or "", "Promise": lines[it.id]}
        | {"Spread": round(swings[it.id], 2) if it.id in swings else None}
        for it in instance.customers
        if it.id in lines
    ]


def left_out_reasons(instance: Instance, result: Result) -> dict[str, str]:
    say = wording(instance)
    priced = {
        it.id: f"skipped at a cost of {say.money(it.skip_cost or 0)}"
        for it in instance.customers
        if result.objective.may_skip(it)
    }
    return {
        each: result.reasons.get(each) or priced.get(each, "no place was found for it")
        for each in (*result.reasons, *result.skipped)
    }


def left_out_rows(instance: Instance, result: Result) -> list[Record]:
    names = {customer.id: customer.name for customer in instance.customers}
    return [
        dict(zip(LEFT_OUT_TITLES, (each, names.get(each) or "", reason), strict=True))
        for each, reason in left_out_reasons(instance, result).items()
    ]


def change_rows(instance: Instance, result: Result) -> list[Record]:
    def assignment(vehicle: int | None, days: Sequence[int]) -> str:
        if vehicle is None:
            return ""
        return f"{'no longer in the fleet' if vehicle == GONE else say.vehicle(vehicle)}, {say.rhythm(days)}"

    say = wording(instance)
    names = {customer.id: customer.name for customer in instance.customers}
    return [
        {"Id": it.id, "Name": names.get(it.id) or "", "Change": it.kind}
        | {"Before": assignment(it.old_vehicle, it.old_days), "Now": assignment(it.vehicle, it.days)}
        for it in result.changes or ()
    ]
