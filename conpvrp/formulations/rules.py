"""The names by which a formulation declares the rules that it honours. Most are keys of the instance."""

from __future__ import annotations

import numpy as np

from conpvrp.problem.instance import Instance

PAPERS_RULES = ("day_length", "window", "capacity", "min_stops", "vehicle", "asymmetric", "step")
RULES = (
    *PAPERS_RULES,
    *("fifo", "bases", "departure", "max_stops", "max_spread", "balance", "holidays"),
    *("start", "end", "hours", "max_duration", "fleet.capacity", "fleet.max_stops", "days_off", "skills"),
    *("break", "fixed_cost", "day_cost", "travel_cost", "time_cost"),
    *("windows", "day_windows", "needs", "skip_cost"),
)
_ON_BOTH_LEVELS = ("capacity", "max_stops")


def rules_in(instance: Instance) -> list[str]:
    """Patterns, consistency, service times and one route a shift belong to every instance."""
    customers, travel = instance.customers, instance.travel
    is_used = {
        **{it: it not in ("fleet", *_ON_BOTH_LEVELS) for it in instance.further_rules},
        **{it: getattr(instance, it) is not None for it in ("day_length", *_ON_BOTH_LEVELS)},
        **{
            f"fleet.{it}": any(getattr(kind, it) is not None for kind in instance.fleet)
            for it in _ON_BOTH_LEVELS
        },
        "window": any(it.window for it in customers),
        "min_stops": instance.min_stops > 1,
        "vehicle": any(it.vehicle for it in customers),
        "asymmetric": travel is not None and not np.array_equal(travel, travel.T),
        instance.traffic: bool(instance.speeds),
    }
    return [name for name, used in is_used.items() if used]
