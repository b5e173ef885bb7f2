"""After how many weeks each customer's visits repeat."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache

from conpvrp.problem.instance import Instance
from conpvrp.problem.places import Customer

Days = tuple[int, ...]


def week_length(instance: Instance) -> int:
    """In days. Without a calendar, the horizon is all that is known to repeat."""
    return len(instance.calendar.working_days) if instance.calendar else instance.days


def horizon_weeks(instance: Instance) -> int:
    return math.ceil(instance.days / week_length(instance))


def cycle_of(instance: Instance, customer: Customer) -> int:
    """Its own `cycle` if the patterns keep it, else the least divisor of the weeks that they keep."""
    stated = customer.cycle if instance.calendar else None
    return _cycle(customer.usual_days, stated, week_length(instance), instance.days)


def may_rest(instance: Instance, customer: Customer) -> bool:
    """Whether a whole horizon can pass between the weeks in which it is visited."""
    return cycle_of(instance, customer) > horizon_weeks(instance) and all(
        days[-1] - days[0] < week_length(instance) for days in customer.usual_days
    )


def repeated(days: Iterable[int], period: int, horizon: int) -> Days:
    """The days of the first period, and their repeats up to the day `horizon`."""
    return tuple(sorted(it for day in days if day <= period for it in range(day, horizon + 1, period)))


@lru_cache(maxsize=1024)  # most customers share their patterns with many others
def _cycle(patterns: tuple[Days, ...], stated: int | None, week: int, horizon: int) -> int:
    weeks = math.ceil(horizon / week)
    divisors = [count for count in range(1, weeks + 1) if weeks % count == 0]
    return next(
        count
        for count in ([stated] if stated else []) + divisors
        if all(repeated(days, count * week, horizon) == days for days in patterns)
    )
