"""Hands a formulation to a backend, and its plans to the checker."""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from conpvrp.formulations.base import Formulation
from conpvrp.formulations.registry import Kind, blaming_its_author
from conpvrp.problem.errors import SolverError
from conpvrp.problem.grid import value_grid
from conpvrp.problem.value_steps import ValueSteps
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import Backend, Options, Outcome, Stop


def solve_formulation(tracker: Tracker, kind: Kind, options: Options, backend: Backend) -> None:
    """A formulation that cannot take the best plan as a start is asked only for better ones."""
    deadline, known = time.monotonic() + min(options.time_limit or 0.0, tracker.remaining), tracker.value
    cutoff = past_cutoff = math.inf
    source = f"{kind.title} on {backend.name}"
    if known is not None and kind.encode is Formulation.encode:
        steps = ValueSteps(value_grid(tracker.instance, tracker.objective) or 0.0, tracker.settings.gap)
        cutoff = steps.worth_finding(known)
        past_cutoff = steps.above(cutoff)
    with blaming_its_author(kind):
        before = tracker.elapsed
        built = kind(tracker.instance, tracker.objective, cutoff=cutoff, extras=tracker.settings.extras)
        tracker.build_seconds += tracker.elapsed - before
        options = replace(options, cutoff=cutoff, progress=tracker.report)
        while True:
            seconds, start = max(0.0, deadline - time.monotonic()), _start(built, tracker)
            outcome = backend.solve(built.model, replace(options, time_limit=seconds, start=start))
            is_repaired = _take_plan(tracker, built, outcome, source)
            _take_bound(tracker, outcome, past_cutoff, source)
            if not is_repaired or tracker.is_settled or not seconds or options.interrupt.is_set():
                return
            past_cutoff = min(past_cutoff, math.inf if tracker.value is None else tracker.value)
            options = replace(options, root_bound=False)


def _start(built: Formulation, tracker: Tracker) -> np.ndarray | None:
    values = built.encode(tracker.routes) if tracker.routes else None
    if values is None:
        return None
    return np.append(values, np.full(built.model.column_count - len(values), np.nan))


def _take_plan(tracker: Tracker, built: Formulation, outcome: Outcome, source: str) -> bool:
    """Says whether the model was wrong about it, and has been repaired."""
    if outcome.values is None or outcome.objective is None:
        return False
    values = np.append(outcome.values, 0.0)  # ABSENT, being -1, reads this 0
    verdict = tracker.offer(built.decode(values))
    if verdict.ok and verdict.value <= outcome.objective * (1 + 1e-7) + 1e-9:
        return False
    if built.repair(values, verdict):
        return True
    if not verdict.ok:
        raise SolverError(f"{source} returned a plan that breaks a rule: {verdict.violations[0]}")
    return False


def _take_bound(tracker: Tracker, outcome: Outcome, left_out_from: float, source: str) -> None:
    """Plans of `left_out_from` or more may be missing from the model."""
    tracker.book(outcome)
    if outcome.note and tracker.value is None:
        tracker.note(outcome.note)
    tracker.stopped_by = (
        "other-limit" if outcome.stop in (Stop.GAP_CLOSED, Stop.INFEASIBLE) else str(outcome.stop)
    )
    if outcome.root_bound is not None and tracker.root_bound is None:
        tracker.root_bound = max(0.0, outcome.root_bound)
    if (bound := math.inf if outcome.stop is Stop.INFEASIBLE else outcome.bound) is not None:
        tracker.raise_bound(min(bound, left_out_from), source)
