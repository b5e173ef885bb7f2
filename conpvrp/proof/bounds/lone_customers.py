"""Why a customer cannot be served, whoever else is. Each reason is a proof."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from conpvrp.problem.checker import no_road_length
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.places import Hours
from conpvrp.problem.wording import wording
from conpvrp.proof.bounds.cheap import CheapBounds

MARGIN = 2 * TOLERANCE


class Overrun(NamedTuple):
    size: float
    rule: str
    limit: float
    kind: int


def lone_obstacles(bounds: CheapBounds) -> dict[str, str]:
    """By id, for those that may be skipped too."""
    lone = (_LoneCustomer(bounds, node) for node in range(1, len(bounds.visits)))
    return {it.customer.id: reason for it in lone if (reason := it.reason())}


def time_span(bounds: CheapBounds, time: float) -> str:
    return wording(bounds.instance).span(time, f"{time:,.6g}")


class _LoneCustomer:
    def __init__(self, bounds: CheapBounds, node: int) -> None:
        self._bounds, self._instance, self._reach, self._node = bounds, bounds.instance, bounds.reach, node
        self.customer = bounds.instance.customers[node - 1]

    def reason(self) -> str | None:
        """Most fit the first kind of vehicle, so the others are looked at only as needed."""
        kinds, overruns = self._reach.may_serve[:, self._node].nonzero()[0].tolist(), []
        for overrun in self._overruns(filter(self._has_room, kinds)):
            if overrun.size <= MARGIN:
                return self._windows_far_apart()
            overruns.append(overrun)
        if overruns:
            return self._lateness(min(overruns))
        if not kinds:
            return self._lack_of_skills()
        return self._lack_of_days() if any(map(self._has_room, kinds)) else self._lack_of_room(kinds)

    def _has_room(self, kind: int) -> bool:
        shift = self._reach.shifts[kind]
        return self.customer.demand - shift.capacity <= MARGIN and shift.min_stops <= shift.max_stops

    def _lack_of_room(self, kinds: list[int]) -> str:
        shifts = self._reach.shifts
        if (excess := self.customer.demand - max(shifts[it].capacity for it in kinds)) > MARGIN:
            which = "a vehicle" if len(shifts) == 1 else "any vehicle that may serve it"
            return f"its demand is {excess:,.6g} more than {which} carries"
        return f"a route needs {self._instance.min_stops} stops, more than its vehicles may make"

    def _windows_far_apart(self) -> str | None:
        customer = self.customer
        if not customer.day_windows or (limit := self._instance.spread_limit(customer)) == math.inf:
            return None
        weeks = [list(map(customer.windows_on, pattern)) for pattern in customer.patterns]
        least = min(
            max(hours[0][0] for hours in week) - min(hours[-1][1] for hours in week) + customer.service
            for week in weeks
            if all(week)
        )
        if least <= limit + 2 * MARGIN:
            return None
        apart, allowed = time_span(self._bounds, least), time_span(self._bounds, limit)
        return f"its windows put its visits at least {apart} apart, and its spread may be {allowed}"

    def _lack_of_skills(self) -> str:
        needs, vehicle = set(self.customer.needs), self.customer.vehicle
        if vehicle:
            lacking = ", ".join(sorted(needs - self._reach.shifts[self._reach.kind_of[vehicle - 1]].skills))
            return f"it needs {lacking}, which {wording(self._instance).vehicle(vehicle)} lacks"
        if unknown := needs.difference(*(shift.skills for shift in self._reach.shifts)):
            return f"it needs {', '.join(sorted(unknown))}, which no vehicle has"
        return f"it needs {', '.join(sorted(needs))}, and no vehicle has them all"

    def _lack_of_days(self) -> str:
        patterns = self.customer.patterns
        if any(all(map(self.customer.windows_on, pattern)) for pattern in patterns):
            return "every vehicle that can serve it is off on a day that it needs"
        if any(self.customer.windows_on(day) for pattern in patterns for day in pattern):
            return "each of its patterns has a day on which it is closed"
        return "it is closed on all its days"

    def _overruns(self, kinds: Iterable[int]) -> Iterator[Overrun]:
        """The worst day of each pattern that a kind of vehicle can take."""
        customer = self.customer
        for kind in kinds:
            known: dict[Hours, Overrun] = {}
            for pattern in filter(self._reach.days_off[kind].isdisjoint, customer.patterns):
                days = pattern if customer.day_windows else pattern[:1]
                if all(hours := {customer.windows_on(day) for day in days}):
                    known |= {it: self._overrun(kind, it) for it in hours - known.keys()}
                    yield max(known[it] for it in hours)

    def _overrun(self, kind: int, hours: Hours) -> Overrun:
        reach, shift, service = self._reach, self._reach.shifts[kind], self.customer.service
        arrival, home = (
            float(reach.arrival(kind, self._node)),
            float(reach.homeward[kind][self._node]) / reach.top_speed,
        )
        ends = [(max(arrival, opens) + service, closes) for opens, closes in hours]
        if not (fitting := [end for end, closes in ends if end <= closes + MARGIN]):
            return min(Overrun(end - closes, "window", closes, kind) for end, closes in ends)
        back = fitting[0] + home
        duration = (arrival + service + home if shift.may_begin_late else back) - shift.opens
        return max(
            Overrun(back - shift.closes, "day", shift.closes, kind),
            Overrun(duration - shift.max_duration, "duration", shift.max_duration, kind),
        )

    def _lateness(self, overrun: Overrun) -> str:
        reach, say = self._reach, wording(self._instance)
        shift, late = reach.shifts[overrun.kind], time_span(self._bounds, overrun.size)
        if reach.outward[overrun.kind][self._node] >= no_road_length(self._instance):
            return f"there is no road from {say.place(shift.start)} to it"
        if reach.homeward[overrun.kind][self._node] >= no_road_length(self._instance):
            return f"there is no road from it back to {say.place(shift.end)}"
        lead = "even as the only stop" + " of the best placed vehicle" * (len(reach.shifts) > 1)
        if overrun.rule == "duration":
            return f"{lead}, the route lasts at least {late} more than its {say.span(overrun.limit)}"
        day = "the shift" if "hours" in self._instance.further_rules else "the day"
        cause = f"it is served at least {late} past its window"
        if overrun.rule == "day":
            cause = f"the route ends at least {late} after {day}"
        aside = say.at(overrun.limit)
        return f"{lead}, {cause}{aside and f', which ends{aside}'}"
