"""Where the horizon cuts a cycle, plans whole cycles and hands out the weeks asked for.

Otherwise the solver would gain by giving each customer the phase that has fewest visits in the horizon.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from conpvrp.problem import limits
from conpvrp.problem.changes import assignments
from conpvrp.problem.cycles import cycle_of, horizon_weeks, repeated, week_length
from conpvrp.problem.errors import UnsuitableInstanceError
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route, routes_of
from conpvrp.problem.result import Progress
from conpvrp.solving.methods import METHODS, take_cheap_bounds
from conpvrp.solving.request import Request
from conpvrp.solving.tracker import Tracker

_MOST_WEEKS = 24  # past the horizon's own; the search slows with every week


def plan_whole_cycles(tracker: Tracker, request: Request) -> None:
    """The tracker gets only plans and bounds that hold for its own horizon."""
    weeks = weeks_to_plan(tracker.instance)
    if weeks == horizon_weeks(tracker.instance):
        return request.run(tracker)
    cycles = _WholeCycles(tracker, weeks)
    if cycles.solve(request):
        return _bound(tracker, request)
    request.run(tracker)
    if tracker.routes:
        tracker.note(
            f"No plan was found for whole cycles ({weeks} weeks), so this one is for its own weeks alone."
            " The next may need changes, or another vehicle."
        )


def weeks_to_plan(instance: Instance) -> int:
    """The least common multiple of the cycles or, if that is too long, the length that cuts fewest."""
    horizon, cycles = horizon_weeks(instance), Counter(cycle_of(instance, it) for it in instance.customers)

    def cut_by(weeks: int) -> int:
        return sum(count for cycle, count in cycles.items() if cycle < weeks and weeks % cycle)

    if not cut_by(horizon):
        return horizon
    most_days = min(limits.MAX_DAYS, limits.MAX_VEHICLE_DAYS // instance.vehicles)
    most = max(horizon, min(horizon + _MOST_WEEKS, most_days // week_length(instance)))
    common = math.lcm(*cycles)
    return common if common <= most else min(range(horizon, most + 1), key=cut_by)


class _WholeCycles:
    def __init__(self, tracker: Tracker, weeks: int) -> None:
        self._tracker, self._weeks, self._stated = tracker, weeks, tracker.instance
        week = week_length(self._stated)
        self._days = weeks * week
        self._periods = {it.id: week * cycle_of(self._stated, it) for it in self._stated.customers}
        # Then every plan for the horizon begins with a plan for whole cycles, and their bounds hold for it.
        self._is_inside = self._days <= self._stated.days

    def solve(self, request: Request) -> bool:
        """Says whether the tracker now has a plan."""
        tracker = self._tracker
        share = 0.75 if _wants_proof(tracker, request) else 1.0 if self._is_inside else 0.85
        if request.previous is not None and request.max_changes is None and not self._is_inside:
            request, share = replace(request, max_changes=0), 0.6  # nobody moves for a clash in later weeks
        side = tracker.side_run(self._instance(), share * tracker.remaining)
        side.progress = self._follower(side)
        try:
            request.with_routes(self._stretched).run(side)
        except UnsuitableInstanceError:
            return False
        if side.routes:
            self._take_over(side)
        elif self._is_inside and side.is_settled and not request.smallest_fleet:
            tracker.raise_bound(math.inf, f"the first {self._weeks} weeks")
        return bool(tracker.routes)

    def _instance(self) -> Instance:
        customers = [
            it.replace(patterns=[repeated(days, self._periods[it.id], self._days) for days in it.patterns])
            for it in self._stated.customers
        ]
        return self._stated.replace(days=self._days, customers=customers)

    def _stretched(self, routes: Sequence[Route]) -> list[Route]:
        """A customer whose days fit no pattern keeps its vehicle, on a day 0 that fits none either."""
        stated = self._stated
        orders = {(each, it.day): order for it in routes for order, each in enumerate(it.ids)}
        stops = []
        for each, (vehicle, days) in assignments(routes).items():
            if each not in stated.node_of or days not in stated.customers[stated.node_of[each] - 1].patterns:
                stops.append((0, vehicle, 0, each))
                continue
            period = self._periods[each]
            for day in repeated(days, period, self._days):
                order = orders.get((each, day), orders[each, (day - 1) % period + 1])
                stops.append((day, vehicle, order, each))
        return routes_of(stops)

    def _handed_out(self, routes: Iterable[Route]) -> list[Route]:
        return [
            Route(day, route.vehicle, route.ids)
            for route in routes
            for day in range(route.day, self._stated.days + 1, self._days)
        ]

    def _follower(self, side: Tracker) -> Callable[[Progress], None]:
        seen = side.routes

        def follow(_: Progress) -> None:
            nonlocal seen
            if side.routes is not seen:
                seen = side.routes
                self._adopt(side)

        return follow

    def _adopt(self, side: Tracker) -> None:
        if side.instance.vehicles != self._tracker.instance.vehicles:
            self._tracker.instance = self._stated.replace(vehicles=side.instance.vehicles)
        self._tracker.impose(self._handed_out(side.routes))

    def _take_over(self, side: Tracker) -> None:
        tracker = self._tracker
        self._adopt(side)
        tracker.unmoved = self._handed_out(side.unmoved)
        tracker.take_costs_of(side)
        tracker.stopped_by = "other-limit" if side.is_settled else side.stopped_by
        if self._is_inside and side.bound is not None:
            tracker.raise_bound(side.bound, f"the first {self._weeks} weeks")
        best = " No plan is better over those weeks." if side.is_settled else ""
        tracker.note(
            f"The horizon cuts a cycle, so the visits were chosen over {self._weeks} weeks.{best}"
            " The bound also covers plans that only push visits past the horizon."
        )
        for note in side.notes:
            tracker.note(f"Over {self._weeks} weeks: {note}")


def _wants_proof(tracker: Tracker, request: Request) -> bool:
    if tracker.settings.method == "search" or (request.previous is not None and not request.max_changes):
        return False
    with tracker.clock_stopped():
        from conpvrp.solving.prover import is_within_reach

    return is_within_reach(tracker.instance)


def _bound(tracker: Tracker, request: Request) -> None:
    """The horizon's own best plan is of use only as a bound."""
    take_cheap_bounds(tracker)
    if tracker.is_settled or not tracker.remaining or not _wants_proof(tracker, request):
        return
    side = tracker.side_run(tracker.instance, 0.25 * tracker.settings.time_limit)
    side.offer(tracker.routes)
    with suppress(UnsuitableInstanceError):
        METHODS[tracker.settings.method](side, tracker.routes)
    tracker.take_costs_of(side)
    if side.bound is not None:
        tracker.raise_bound(side.bound, "the horizon alone")
