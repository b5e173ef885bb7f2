"""Steady times without a `max_spread`: always where they are free, and for a planner at a small price."""

from __future__ import annotations

import math

from conpvrp.search.engine import Search
from conpvrp.search.schedule import Budget
from conpvrp.solving.tracker import Tracker

_TIE_PRICE = 1e-7  # decides only between plans of one value
_PRICES = (0.01, 0.03, 0.1)  # minutes of driving for a minute of swing, tried in turn
_FREE_SWING = 100.0  # minutes
_MOST_LOSS = 0.004  # of the value
_ITERATIONS = 60  # per route


def steady_times(tracker: Tracker, search: Search, seconds: float) -> None:
    """Only a calendar says what a minute is, and a proved optimum is never given up."""
    instance, space = tracker.instance, search.space
    if not space.repeats or instance.max_spread is not None or search.best_value == math.inf:
        return
    may_pay = instance.calendar is not None and not tracker.is_settled
    stages = [(_TIE_PRICE, 0.0), *((price, _FREE_SWING) for price in _PRICES if may_pay)]
    routes, most = None, search.best_value * (1 + (_MOST_LOSS if may_pay else 1e-11))
    for price, free_swing in stages:
        budget = Budget(seconds / len(stages), _ITERATIONS * len(tracker.routes))
        if search.steady(price, free_swing, budget, tracker.interrupt.is_set) > most:
            break
        routes = search.best_routes()
    if routes:
        tracker.offer(routes, loss=_MOST_LOSS * (may_pay and not tracker.objective.is_min_max))
