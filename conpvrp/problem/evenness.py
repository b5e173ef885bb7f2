"""How even and how steady a plan is, whether or not a rule asks for it."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from conpvrp.problem.balance import Workloads
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.spread.nearest import spreads_in


class Evenness(NamedTuple):
    """The least value of each option that a timed plan keeps, leaving out customers' own spreads."""

    balance: float
    balance_days: float
    max_spread: float

    @classmethod
    def of(cls, instance: Instance, routes: Sequence[TimedRoute]) -> Evenness:
        loads, swings = Workloads.of(instance, routes), spreads(routes)
        return cls(
            float(abs(loads.vehicle_deviations).max()),
            float(abs(loads.shift_deviations).max()),
            max((swings.get(it.id, 0.0) for it in instance.customers if it.max_spread is None), default=0.0),
        )


def service_starts(routes: Iterable[TimedRoute]) -> dict[str, dict[int, float]]:
    """By id and day."""
    starts: dict[str, dict[int, float]] = defaultdict(dict)
    for route in routes:
        for stop in route.stops:
            starts[stop.id][route.day] = stop.start
    return dict(starts)


def spreads(routes: Sequence[TimedRoute]) -> dict[str, float]:
    """By id, of those who are visited more than once."""
    visits = Counter(each for route in routes for each in route.ids)
    return {each: spread for each, spread in spreads_in(routes).items() if visits[each] > 1}


def rounded_up(value: float, step: float) -> float:
    """Noise in the last digits does not cost a step."""
    return round(math.ceil(value / step - 1e-9) * step, 9) + 0.0


def share_text(fraction: float) -> str:
    """Rounded up, so that a limit of this size is kept."""
    return f"{rounded_up(100 * fraction, 1 if fraction >= 0.1 else 0.1):g}%"
