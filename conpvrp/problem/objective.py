"""The four objectives."""

from __future__ import annotations

from collections.abc import Iterable
from enum import StrEnum

from conpvrp.problem.errors import choose
from conpvrp.problem.plan import TimedRoute


class Objective(StrEnum):
    MAX_DURATION = "max-duration"
    LAST_VISIT = "last-visit"
    TOTAL_TRAVEL = "total-travel"
    TOTAL_DURATION = "total-duration"

    @classmethod
    def named(cls, name: str) -> Objective:
        """By its long name or the paper's alias."""
        name = choose("objective", str(name).replace("_", "-"), [*map(str, cls), *ALIASES])
        return ALIASES.get(name) or cls(name)

    @property
    def is_min_max(self) -> bool:
        return self in (Objective.MAX_DURATION, Objective.LAST_VISIT)

    def of_route(self, route: TimedRoute) -> float:
        if self is Objective.TOTAL_TRAVEL:
            return route.travel
        return route.stops[-1].start if self is Objective.LAST_VISIT else route.end

    def of_plan(self, routes: Iterable[TimedRoute]) -> float:
        values = [self.of_route(route) for route in routes]
        return max(values, default=0.0) if self.is_min_max else sum(values, 0.0)


ALIASES = {"f1": Objective.MAX_DURATION, "f2": Objective.LAST_VISIT, "f3": Objective.TOTAL_TRAVEL}
