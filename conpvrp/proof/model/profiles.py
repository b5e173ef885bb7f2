"""A profile is all that the routes of a vehicle-day depend on. Slots with one profile share routes."""

from __future__ import annotations

from typing import NamedTuple

from conpvrp.problem.fleet import Shift
from conpvrp.problem.objective import Objective
from conpvrp.problem.places import Hours
from conpvrp.problem.plan import TimedRoute


class Profile(NamedTuple):
    """The shift's costs are rewritten so that they give a route's value under the objective."""

    shift: Shift
    windows: tuple[Hours, ...]  # by customer
    by_last_start: bool  # in place of the duration

    @classmethod
    def of(cls, shift: Shift, windows: tuple[Hours, ...], objective: Objective) -> Profile:
        """Skills and fixed costs are left to the options and the fleet."""
        shift = shift._replace(skills=frozenset(), fixed_cost=0.0)
        if objective is not Objective.TOTAL_COST:
            by_travel = objective is Objective.TOTAL_TRAVEL
            shift = shift._replace(day_cost=0.0, travel_cost=float(by_travel), time_cost=float(not by_travel))
        return cls(shift, windows, objective is Objective.LAST_VISIT)

    def value(self, route: TimedRoute) -> float:
        return self.shift.cost(route.travel, route.stops[-1].start if self.by_last_start else route.duration)
