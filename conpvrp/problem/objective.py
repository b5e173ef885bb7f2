"""The objectives."""

from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum

from conpvrp.problem.errors import choose
from conpvrp.problem.instance import Instance
from conpvrp.problem.places import Customer
from conpvrp.problem.plan import TimedRoute


class Objective(StrEnum):
    MAX_DURATION = "max-duration"
    LAST_VISIT = "last-visit"
    TOTAL_TRAVEL = "total-travel"
    TOTAL_DURATION = "total-duration"
    TOTAL_COST = "total-cost"

    @classmethod
    def named(cls, name: str) -> Objective:
        """By its long name or the paper's alias."""
        name = choose("objective", str(name).replace("_", "-"), [*map(str, cls), *ALIASES])
        return ALIASES.get(name) or cls(name)

    @property
    def is_min_max(self) -> bool:
        return self in (Objective.MAX_DURATION, Objective.LAST_VISIT)

    def of_route(self, instance: Instance, route: TimedRoute) -> float:
        if self is Objective.TOTAL_TRAVEL:
            return route.travel
        if self is Objective.TOTAL_COST:
            return instance.shift(route.vehicle, route.day).cost(route.travel, route.duration)
        return route.stops[-1].start if self is Objective.LAST_VISIT else route.duration

    def of_plan(self, instance: Instance, routes: Sequence[TimedRoute]) -> float:
        values = [self.of_route(instance, route) for route in routes]
        if self is Objective.TOTAL_COST:
            values += {it.vehicle: instance.shift(it.vehicle, it.day).fixed_cost for it in routes}.values()
            values += [customer.skip_cost or 0.0 for customer in instance.left_out_of(routes)]
        return max(values, default=0.0) if self.is_min_max else sum(values, 0.0)

    def may_skip(self, customer: Customer) -> bool:
        return self is Objective.TOTAL_COST and customer.skip_cost is not None


ALIASES = {"f1": Objective.MAX_DURATION, "f2": Objective.LAST_VISIT, "f3": Objective.TOTAL_TRAVEL}
