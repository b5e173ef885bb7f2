"""Gives the tracker the bounds that hold at any size."""

from __future__ import annotations

import math
import time
from contextlib import suppress

from conpvrp.problem.objective import Objective
from conpvrp.proof.bounds.cheap import CheapBounds
from conpvrp.proof.bounds.horizon import HorizonLp, can_bound
from conpvrp.proof.bounds.obstacles import obstacles
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import BackendError, get_backend

_MOST_REASONS = 30
_HORIZON_LP = "the LP on edges summed over the horizon"


def take_cheap_bounds(tracker: Tracker) -> bool:
    """Says whether they leave room for a plan."""
    bounds = _cheap_bounds(tracker, 0.2 * tracker.remaining)
    if reasons := obstacles(bounds):
        tracker.raise_bound(math.inf, reasons[0])
        for reason in reasons[:_MOST_REASONS]:
            tracker.note(f"Proved: {reason}.")
        if len(reasons) > _MOST_REASONS:
            tracker.note(f"There are {len(reasons) - _MOST_REASONS:,} more such reasons.")
        return False
    for bound, source in bounds.bounds(tracker.objective):
        tracker.raise_bound(bound, source)
    return True


def take_horizon_bound(tracker: Tracker, seconds: float) -> None:
    """A bound on travel lifts those on work and cost too."""
    if tracker.objective is Objective.LAST_VISIT or tracker.is_settled or not can_bound(tracker.instance):
        return
    deadline, bounds = time.monotonic() + seconds, _cheap_bounds(tracker, seconds / 2)
    with suppress(BackendError):  # the bounds so far still stand
        program = HorizonLp(bounds, get_backend("highs").open_lp)
        for travel in program.bounds(deadline, lambda: tracker.interrupt.is_set() or tracker.is_settled):
            bound = max(bound for bound, _ in bounds.with_travel(travel).bounds(tracker.objective))
            if bound > (tracker.bound or 0.0):
                tracker.raise_bound(bound, _HORIZON_LP)


def _cheap_bounds(tracker: Tracker, seconds: float) -> CheapBounds:
    until = tracker.remaining - seconds
    return CheapBounds(tracker.instance, lambda: tracker.remaining < until, tracker.objective)
