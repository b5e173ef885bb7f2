"""`--partial`: when not everyone fits, the plan that leaves out the fewest visits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from conpvrp.problem.checker import check, no_road_length
from conpvrp.problem.fleet import VehicleType
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import MAX_NUMBER
from conpvrp.problem.objective import Objective
from conpvrp.problem.places import Customer
from conpvrp.problem.plan import Route
from conpvrp.proof.bounds.cheap import CheapBounds
from conpvrp.proof.bounds.lone_customers import lone_obstacles
from conpvrp.solving.nearness import near_misses_among
from conpvrp.solving.planning.misfits import NO_ROOM, Fitter
from conpvrp.solving.planning.request import Request
from conpvrp.solving.planning.whole_cycles import plan_whole_cycles
from conpvrp.solving.tracker import Tracker

_FIRST_SHARE = 0.3  # of the time, to find any plan for all who can be served
_CHOICE_SHARE = 0.7  # of what is then left, to choose whom to leave out
_MEASURED_UP_TO = 500  # customers, whose matrix costs next to nothing


def plan_partially(tracker: Tracker, request: Request) -> None:
    """Leaves the tracker with the instance of those who are served, and the reasons for the others."""
    whole = tracker.instance
    due = [it for it in whole.customers if not tracker.objective.may_skip(it)]
    alone = lone_obstacles(CheapBounds(whole))
    reasons = {it.id: alone[it.id] for it in due if it.id in alone}
    plan: Sequence[Route] = ()
    misfits: list[Customer] = []
    is_fewest = True
    if len(reasons) < len(whole.customers):
        found = tracker.side_run(_without(whole, reasons), _FIRST_SHARE * tracker.remaining, gap=1.0)
        plan_whole_cycles(found, request)
        if found.value is None:
            near_misses = near_misses_among(found.notes)
            found, is_fewest = _choose(tracker, found.instance, request)
            if whole.balance and not found.routes and not is_fewest:  # no work at all is perfectly even
                return _give_up(tracker, near_misses)
            misfits = [it for it in found.instance.left_out_of(found.routes) if it.skip_cost]
        plan, whole = found.routes, whole.replace(vehicles=found.instance.vehicles)
    tracker.leave_out(whole, reasons | {it.id: "" for it in misfits})
    _plan_the_rest(tracker, request, plan)
    if tracker.value is None:
        tracker.leave_out(whole, {})
        return _give_up(tracker, [])
    if misfits:
        _fit_or_explain(tracker, whole, reasons, [it.id for it in misfits], request)
    if tracker.reasons:
        tracker.notes.insert(0, _summary(whole, tracker.reasons, is_fewest))


def _give_up(tracker: Tracker, near_misses: Sequence[str]) -> None:
    for note in ("No plan was found that keeps the balance for those who fit.", *near_misses):
        tracker.note(note)


def _choose(tracker: Tracker, instance: Instance, request: Request) -> tuple[Tracker, bool]:
    """A run that serves as many visits as it can, and whether it is proved that none serves more."""
    priced, price = _priced(instance, tracker.objective)
    gap = 0.2 / sum(map(_visits, instance.customers))  # finer than one visit
    method = "search" if tracker.settings.method == "search" else "auto"

    def run(share: float, asked: Request) -> Tracker:
        side = tracker.side_run(
            priced, share * tracker.remaining, gap, objective=Objective.TOTAL_COST, method=method
        )
        plan_whole_cycles(side, replace(asked, smallest_fleet=False))
        if side.value is None:
            side.offer([])
        return side

    def lost(side: Tracker) -> int:
        return int((side.value or 0.0) / price + 0.25)

    if request.previous is None or request.max_changes is not None:
        best = last = run(_CHOICE_SHARE, request)
    else:  # customers move only if that leaves out fewer
        kept = run(_CHOICE_SHARE / 2, replace(request, max_changes=0))
        last = run(_CHOICE_SHARE * 0.75, replace(request, previous=None, start=kept.routes))
        best = min(kept, last, key=lost)
    could_grow = request.smallest_fleet and len(instance.fleet) <= 1
    return best, not could_grow and (last.bound or 0.0) > (lost(best) - 0.4) * price


def _priced(instance: Instance, objective: Objective) -> tuple[Instance, float]:
    """A copy in which one visit left out costs twice the travel of any plan; and that price."""
    counts = [max(map(len, it.patterns)) for it in instance.customers]
    travel = _longest_road(instance) * (sum(counts) + min(sum(counts), instance.vehicles * instance.days))
    price = min(2 * travel, MAX_NUMBER / max(counts))
    costs = {"fixed_cost": 0, "day_cost": 0, "time_cost": 0, "travel_cost": price / (2 * travel)}
    fleet = [it.replace(**costs) for it in instance.fleet or [VehicleType(count=instance.vehicles)]]
    customers = [
        it.replace(skip_cost=0 if objective.may_skip(it) else min(price * _visits(it), MAX_NUMBER))
        for it in instance.customers
    ]
    return instance.replace(fleet=fleet, customers=customers), price


def _longest_road(instance: Instance) -> float:
    """No leg that can be driven is longer."""
    if instance.travel is None and len(instance.customers) > _MEASURED_UP_TO:
        # By the triangle inequality, no leg is longer than the way through any one place.
        return max(1e-6, 2 * float(instance.legs(1, np.arange(len(instance.places))).max()))
    matrix = instance.matrix
    return float(matrix.max(initial=1e-6, where=matrix < no_road_length(instance)))


def _plan_the_rest(tracker: Tracker, request: Request, plan: Sequence[Route]) -> None:
    """`plan` is one to fall back on, unless this objective's times upset a balance under speeds."""
    if tracker.serves_nobody:
        return
    instance = tracker.instance
    plan_whole_cycles(tracker, replace(request, start=plan, is_start_given=False))
    if tracker.value is None:
        tracker.start_anew(instance)
        tracker.notes.clear()
        tracker.offer(plan)


def _fit_or_explain(
    tracker: Tracker, whole: Instance, proved: dict[str, str], ids: Sequence[str], request: Request
) -> None:
    """Better routes may have made room for some."""
    whole = whole.replace(
        vehicles=max([tracker.instance.vehicles, *(it.vehicle or 1 for it in whole.customers)])
    )
    fitter = Fitter(whole, tracker.objective, tracker.routes, len(ids), may_add=request.max_changes is None)
    reasons = {each: reason for each in ids if (reason := fitter.obstacle(each))}
    if len(reasons) == len(ids):
        tracker.reasons |= reasons
        return
    if whole.ties_routes and not check(_without(whole, proved | reasons), fitter.routes, tracker.objective):
        tracker.reasons |= dict.fromkeys(ids, NO_ROOM) | reasons  # under speeds, work moves with the times
        return
    tracker.leave_out(whole, proved | reasons)
    tracker.notes.clear()  # they were true of fewer customers
    tracker.offer(fitter.routes)


def _summary(whole: Instance, ids: Iterable[str], is_fewest: bool) -> str:
    left_out = [whole.customers[whole.node_of[each] - 1] for each in ids]
    fewest = "Proved: no plan leaves out fewer visits." if is_fewest else "A longer run may leave out fewer."
    return f"Visits left out: {sum(map(_visits, left_out)):,}. {fewest}"


def _without(instance: Instance, ids: dict[str, str]) -> Instance:
    return instance.with_only([it for it in instance.customers if it.id not in ids]) if ids else instance


def _visits(customer: Customer) -> int:
    return min(map(len, customer.patterns))
