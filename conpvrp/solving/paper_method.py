"""`--method paper`: hands the paper's model to a backend."""

from __future__ import annotations

from dataclasses import replace

from conpvrp.formulations.paper import PaperModel, build_paper_model
from conpvrp.problem.checker import Verdict, route_violations
from conpvrp.problem.errors import SolverError
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import Outcome, Stop, get_backend


def solve_paper_model(tracker: Tracker) -> None:
    backend = get_backend(tracker.settings.backend)
    before = tracker.elapsed
    paper = build_paper_model(tracker.instance, tracker.objective, tracker.settings.extras)
    tracker.build_seconds += tracker.elapsed - before
    repaired: set[tuple[str, ...]] = set()
    while True:
        start = paper.encode(tracker.routes) if tracker.routes else None
        outcome = backend.solve(
            paper.model, replace(tracker.backend_options(), start=start, progress=tracker.report)
        )
        verdict = _take_in(tracker, paper, outcome)
        if verdict is None or tracker.is_settled or not tracker.remaining:
            return
        if not _repair(tracker, paper, verdict, outcome, repaired):
            return


def _take_in(tracker: Tracker, paper: PaperModel, outcome: Outcome) -> Verdict | None:
    tracker.book(outcome)
    tracker.stopped_by = "other-limit" if outcome.stop is Stop.GAP_CLOSED else str(outcome.stop)
    verdict = None if outcome.values is None else tracker.offer(paper.decode(outcome.values))
    bound = float("inf") if outcome.stop is Stop.INFEASIBLE else outcome.bound
    if bound is not None:
        tracker.raise_bound(bound, f"the paper's model on {tracker.settings.backend}")
    return verdict


def _repair(
    tracker: Tracker, paper: PaperModel, verdict: Verdict, outcome: Outcome, repaired: set[tuple[str, ...]]
) -> bool:
    """Cut off a solution whose true timing is worse than the solver thinks, and say if that helped.

    A tolerance times big-M, or a service that ends exactly as the speed drops, can cause one.
    """
    if verdict.ok and verdict.value <= (outcome.objective or 0.0) * (1 + 1e-7):
        return False
    fresh = [route for route in verdict.routes if tuple(route.ids) not in repaired]
    if not fresh and not verdict.ok:
        raise SolverError(
            f"{tracker.settings.backend} returned a plan that breaks a rule: {verdict.violations[0]}"
        )
    for route in fresh:
        repaired.add(tuple(route.ids))
        if any(route_violations(tracker.instance, route)):
            paper.forbid(route)
        else:
            paper.charge(route)
    return bool(fresh)
