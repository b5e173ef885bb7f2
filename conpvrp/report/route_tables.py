"""A plan as tables for people: workload, those left out, and changes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from conpvrp.formats.vehicle_names import GONE, vehicle_label
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.result import Result
from conpvrp.problem.wording import wording
from conpvrp.report.distances import KM_TITLE, kilometres
from conpvrp.report.itinerary import time_spent

Record = dict[str, Any]
WORKLOAD_TIMES = ("Driving", "Service", "Waiting", "Breaks", "Longest day")
LEFT_OUT = "Left out"


def workload_rows(instance: Instance, routes: Sequence[TimedRoute]) -> list[Record]:
    """By rising vehicle number."""
    rows, has_breaks = [], any(route.break_start is not None for route in routes)
    for vehicle in sorted({route.vehicle for route in routes}):
        own = [route for route in routes if route.vehicle == vehicle]
        ids, spent = [each for route in own for each in route.ids], [time_spent(instance, it) for it in own]
        times = {
            title: sum(it[title] for it in spent) for title in spent[0] if has_breaks or title != "Breaks"
        }
        times["Longest day"] = max(route.duration for route in own)
        counts = {"Customers": len(set(ids)), "Days": len(own), "Visits": len(ids)}
        rounded = {title: round(time, 2) for title, time in times.items()}
        rows.append({"Vehicle": vehicle_label(instance, vehicle), **counts, **rounded})
        if (km := kilometres(instance, own)) is not None:
            rows[-1][KM_TITLE] = round(km, 1)
    return rows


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
        {LEFT_OUT: each, "Name": names.get(each) or "", "Why": reason}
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
