"""The main loop."""

from __future__ import annotations

import math

import numpy as np

from conpvrp.kernels.jit import entry, inlined, kernel
from conpvrp.search.kernels.chance import uniform
from conpvrp.search.kernels.edits import remove_marked, settle
from conpvrp.search.kernels.layout import (
    BALANCE,
    CHANGES,
    HARD_RULES,
    NEVER,
    OVER,
    ROUTE_RULES,
    RULE_COUNT,
    State,
)
from conpvrp.search.kernels.recreate import find_spare_vehicles, order_removed, recreate
from conpvrp.search.kernels.routes import held_span
from conpvrp.search.kernels.ruin import ruin
from conpvrp.search.kernels.storage import (
    fleet_route,
    fleet_routes,
    load,
    reprice,
    save_changes,
    save_route,
    save_skips,
)

_BLINK_RATE = 0.01
_WILD_BLINK_RATE = 0.3  # a small instance's optimum may need several positions that are not the cheapest
_FEW_MEMBERS = 16  # try every vehicle
_FAR_LOOKS = 5  # vehicles per iteration, on average, that a strained search tries beyond the near ones


@entry
def anneal(
    state: State, plan: np.ndarray, best: np.ndarray, iterations: int, temperature: float, halt: np.ndarray
) -> None:
    """Complete and improve this thread's part of `plan`, until `halt[0]` is set at the latest.

    Whenever that part keeps the rules and beats `best_value`, it is written to `best`.
    """
    settings, tally = state.settings[0], state.tally[0]
    load(state, plan)
    settings.blink_rate = 0.0
    is_complete = recreate(state, NEVER, tally.removed_count > 0)
    settle(state, is_complete)
    if not is_complete:
        return
    reprice(state)
    _keep_if_best(state, best)
    for _ in range(iterations):
        if halt[0]:
            break
        is_wild = state.facts[0].wild_rate and uniform(tally) < state.facts[0].wild_rate
        settings.blink_rate = _WILD_BLINK_RATE if is_wild else _BLINK_RATE
        find_spare_vehicles(state)
        ruin(state)
        remove_marked(state)
        order_removed(state)
        strain = _strain(state)
        allowance = -temperature * strain * math.log(1.0 - uniform(tally))
        looks_afar = strain > 1 and uniform(tally) * settings.fleet_count < _FAR_LOOKS
        is_accepted = recreate(state, allowance, looks_afar or settings.member_count < _FEW_MEMBERS)
        settle(state, is_accepted)
        if is_accepted:
            _keep_if_best(state, best)
        _adapt_penalties(state)
    for number in range(fleet_routes(state)):
        save_route(state, fleet_route(state, number), plan)
    save_skips(state, plan)


@kernel
def _keep_if_best(state: State, best: np.ndarray) -> None:
    settings, tally = state.settings[0], state.tally[0]
    for rule in range(HARD_RULES):
        if state.penalties[rule].broken:
            return
    value = tally.total + tally.charges + tally.swing
    if settings.minimises_max:
        value = 0.0
        for number in range(fleet_routes(state)):
            value = max(value, held_span(state.facts[0], state.routes[fleet_route(state, number)]))
        settings.cap = value - max(settings.value_step / 2, 1e-9 * value)
        settings.target = min(settings.target, value - max(settings.value_step, settings.margin * value))
        reprice(state)
    elif value >= tally.best_value * (1 - 1e-10):
        return
    tally.best_value, tally.best_swing, tally.best_work = value, tally.swing, state.balances[1].work
    save_changes(state, best)


@inlined
def _strain(state: State) -> float:
    """Above 1 while a rule is broken at a price so high that it would freeze the search."""
    strain = 1.0
    for rule in range(HARD_RULES):
        penalty = state.penalties[rule]
        strain = max(strain, 30 * penalty.price / penalty.highest if penalty.broken and rule != OVER else 1.0)
    return strain


@inlined
def _adapt_penalties(state: State) -> None:
    """Keep the search on the border of each rule, where the good plans of a tight fleet lie."""
    tally, penalties = state.tally[0], state.penalties
    tally.iterations += 1
    penalties[CHANGES].broken = tally.changes >= state.facts[0].max_changes
    tolerated = state.settings[0].broken_share * tally.used_routes
    uneven = state.settings[0].broken_share * state.settings[0].fleet_count
    for rule in range(RULE_COUNT):
        penalties[rule].spell += penalties[rule].broken > (
            tolerated if rule < ROUTE_RULES else uneven * (rule == BALANCE)
        )
    if tally.iterations % state.settings[0].penalty_period:
        return
    for rule in range(RULE_COUNT):
        penalty = penalties[rule]
        price = penalty.price * 1.2 ** (
            penalty.spell / state.settings[0].penalty_period - state.settings[0].broken_time
        )
        penalty.price, penalty.spell = min(max(price, penalty.lowest), penalty.highest), 0
    reprice(state)
