"""The week of an instance, which its patterns show even without a calendar."""

from __future__ import annotations

from collections import Counter

from conpvrp.problem.instance import Instance


def week_of(instance: Instance) -> int:
    """In days: the calendar's, else the shortest period with which a third of all visits repeat, else 1."""
    if instance.calendar:
        return min(len(instance.calendar.working_days), instance.days)
    visits = Counter[tuple[tuple[int, ...], ...]]()
    for customer in instance.customers:
        visits[customer.usual_days] += len(customer.patterns[0])
    for period in (it for it in range(1, instance.days) if instance.days % it == 0):
        repeated = sum(
            count
            for patterns, count in visits.items()
            if all(_repeats(it, period, instance.days) for it in patterns)
        )
        if 3 * repeated >= visits.total():
            return period
    return 1


def _repeats(days: tuple[int, ...], period: int, horizon: int) -> bool:
    return {(day + period - 1) % horizon + 1 for day in days} == set(days)
