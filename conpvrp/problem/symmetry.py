"""Vehicles and days that an exact method need not tell apart. None of this holds under `balance`."""

from __future__ import annotations

from collections import defaultdict

from conpvrp.problem.instance import Instance


def useful_vehicles(instance: Instance) -> list[int]:
    """Those that customers are fixed to, and of each kind one more for each other customer."""
    fixed = [customer.vehicle for customer in instance.customers if customer.vehicle]
    others = defaultdict(list)
    for vehicle, shifts in enumerate(instance.shifts, 1):
        if vehicle not in fixed:
            others[shifts].append(vehicle)
    return sorted(set(fixed).union(*(it[: len(instance.customers) - len(fixed)] for it in others.values())))


def twin_days(instance: Instance) -> list[tuple[int, ...]]:
    """The days in use, grouped where no pattern, shift or window separates them."""
    patterns = sorted({pattern for customer in instance.customers for pattern in customer.patterns})
    twins = defaultdict(list)
    for day in range(1, instance.days + 1):
        off = tuple(shifts[day - 1].is_off for shifts in instance.shifts)
        windows = tuple(customer.windows_on(day) for customer in instance.customers)
        twins[tuple(day in pattern for pattern in patterns), off, windows].append(day)
    return [tuple(days) for (used, *_), days in twins.items() if any(used)]
