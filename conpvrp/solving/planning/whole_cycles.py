"""Where the horizon cuts a cycle, plans whole cycles and hands out the weeks asked for.

Otherwise the solver would gain by giving each customer the phase that has fewest visits in the horizon.
Visits that holidays drop are planned for the same reason, and left out afterwards.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from conpvrp.problem import limits
from conpvrp.problem.checker import check
from conpvrp.problem.cycles import cycle_of, horizon_weeks, week_length
from conpvrp.problem.errors import UnsuitableInstanceError
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route
from conpvrp.problem.result import Progress
from conpvrp.solving.bounding import take_cheap_bounds
from conpvrp.solving.methods import run_method
from conpvrp.solving.planning.request import Request
from conpvrp.solving.planning.stretching import Stretch, favours_holidays, has_like_weeks
from conpvrp.solving.tracker import Tracker

_MOST_WEEKS = 24  # past the horizon's own; the search slows with every week


def plan_whole_cycles(tracker: Tracker, request: Request) -> None:
    """The tracker gets only plans and bounds that hold for its own horizon."""
    weeks = weeks_to_plan(tracker.instance)
    if weeks == horizon_weeks(tracker.instance) and not favours_holidays(tracker.instance):
        return request.run(tracker)
    cycles = _WholeCycles(tracker, weeks)
    if cycles.solve(request):
        return _bound(tracker, request)
    request.run(tracker)
    if tracker.value is not None:
        tracker.note(
            f"No plan was found for whole cycles ({weeks}"
            f" weeks{' without holidays' * favours_holidays(tracker.instance)}), so this one is for"
            f" its own weeks alone."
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
    if not has_like_weeks(instance):  # then no week can stand for another
        common *= math.ceil(horizon / common)
    return common if common <= most else min(range(horizon, most + 1), key=cut_by)


class _WholeCycles:
    def __init__(self, tracker: Tracker, weeks: int) -> None:
        self._tracker, self._weeks, self._stated = tracker, weeks, tracker.instance
        self._stretch = Stretch(self._stated, weeks)
        # Then every plan for the horizon begins with a plan for whole cycles, and their bounds hold for it.
        self._is_inside = self._stretch.days < self._stated.days

    def solve(self, request: Request) -> bool:
        """Says whether the tracker now has a plan."""
        tracker = self._tracker
        share = 0.75 if _wants_proof(tracker, request) else 1.0 if self._is_inside else 0.85
        asked, whole = request, self._stretch.instance()
        if request.previous is not None and request.max_changes is None and not self._is_inside:
            request, share = replace(request, max_changes=0), 0.6  # nobody moves for a clash in later weeks
        side = tracker.side_run(whole, (min(share, 0.5) if whole.balance else share) * tracker.remaining)
        side.progress = self._follower(side)
        try:
            request.with_routes(self._stretch.stretched).run(side)
        except UnsuitableInstanceError:
            return False
        if side.value is not None:
            self._take_over(side, asked)
        elif self._is_inside and side.is_settled and not request.smallest_fleet:
            tracker.raise_bound(math.inf, f"the first {self._weeks} weeks")
        return tracker.value is not None

    def _follower(self, side: Tracker) -> Callable[[Progress], None]:
        seen = side.routes

        def follow(_: Progress) -> None:
            nonlocal seen
            if side.routes is not seen and side.value is not None:
                seen = side.routes
                self._adopt(side)

        return follow

    def _adopt(self, side: Tracker) -> bool:
        """What is balanced over whole cycles need not be so over the horizon."""
        tracker, plan = self._tracker, self._stretch.handed_out(side.routes)
        if side.instance.vehicles != tracker.instance.vehicles:
            tracker.instance = self._stated.replace(vehicles=side.instance.vehicles)
        if tracker.instance.balance and not check(tracker.instance, plan, tracker.objective):
            return False
        tracker.impose(plan)
        return True

    def _rebalance(self, plan: list[Route], request: Request) -> None:
        """Each customer keeps its number of visits, so that none is pushed past the horizon."""
        tracker, visits = self._tracker, Counter(each for route in plan for each in route.ids)
        customers = [
            it.replace(patterns=[days for days in it.patterns if len(days) == visits[it.id]] or it.patterns)
            for it in tracker.instance.customers
        ]
        held = tracker.instance.replace(customers=customers) if request.previous is None else tracker.instance
        side = tracker.side_run(held, 0.7 * tracker.remaining)
        replace(request, start=plan, smallest_fleet=False, is_start_given=False).run(side)
        tracker.take_costs_of(side)
        if side.value is not None:
            tracker.impose(side.routes)
            tracker.unmoved = side.unmoved
            tracker.note("The plan for whole cycles was then changed to keep the balance over the horizon.")

    def _take_over(self, side: Tracker, request: Request) -> None:
        tracker = self._tracker
        is_adopted = self._adopt(side)
        if is_adopted:
            tracker.unmoved = self._stretch.handed_out(side.unmoved)
        else:
            self._rebalance(self._stretch.handed_out(side.routes), request)
        if tracker.value is None:
            return
        tracker.take_costs_of(side)
        tracker.stopped_by = "other-limit" if side.is_settled else side.stopped_by
        if self._is_inside and side.bound is not None:
            tracker.raise_bound(side.bound, f"the first {self._weeks} weeks")
        best = " No plan is better over those weeks." if side.is_settled and is_adopted else ""
        if self._weeks != horizon_weeks(self._stated):
            tracker.note(
                f"The horizon cuts a cycle, so the visits were chosen over {self._weeks} weeks.{best}"
                " The bound also covers plans that only push visits past the horizon."
            )
        if favours_holidays(self._stated):
            tracker.note(
                "The days were chosen as if no visit were dropped for a holiday."
                " The bound also covers plans that only put visits on holidays."
            )
        for note in side.notes:
            tracker.note(f"Over {self._weeks} weeks: {note}")


def _wants_proof(tracker: Tracker, request: Request) -> bool:
    if tracker.settings.method == "search" or (request.previous is not None and not request.max_changes):
        return False
    with tracker.clock_stopped():
        from conpvrp.proof.prover import is_within_reach

    return is_within_reach(tracker.instance)


def _bound(tracker: Tracker, request: Request) -> None:
    """The horizon's own best plan is of use only as a bound."""
    take_cheap_bounds(tracker)
    if tracker.is_settled or not tracker.remaining or not _wants_proof(tracker, request):
        return
    side = tracker.side_run(tracker.instance, 0.25 * tracker.settings.time_limit)
    side.offer(tracker.routes)
    with suppress(UnsuitableInstanceError):
        run_method(side, tracker.routes)
    tracker.take_costs_of(side)
    if side.bound is not None:
        tracker.raise_bound(side.bound, "the horizon alone")
