"""The main loop."""

from __future__ import annotations

import math

import numpy as np

from conpvrp.kernels.jit import Record, entry, inlined, kernel
from conpvrp.search.kernels.chance import uniform
from conpvrp.search.kernels.costs import route_value
from conpvrp.search.kernels.edits import remove_marked, settle
from conpvrp.search.kernels.homes import count_changes, refund_changes
from conpvrp.search.kernels.layout import NEVER, State
from conpvrp.search.kernels.recreate import find_spare_vehicle, order_removed, recreate
from conpvrp.search.kernels.ruin import ruin
from conpvrp.search.kernels.storage import fleet_route, load, reprice, save_changes, save_route

_BLINK_RATE = 0.01
_PENALTY_PERIOD = 128  # iterations between changes of the penalties
_BROKEN_SHARE = 0.5  # of the iterations, per rule, at which its penalty is steady


@entry
def anneal(
    state: State, plan: np.ndarray, best: np.ndarray, iterations: int, temperature: float, halt: np.ndarray
) -> None:
    """Complete and improve this thread's part of `plan`, until `halt[0]` is set at the latest.

    Whenever that part keeps the rules and beats `best_value`, it is written to `best`.
    """
    control = state.control[0]
    load(state, plan)
    count_changes(state)
    control.blink_rate = 0.0
    is_complete = recreate(state, NEVER, control.removed_count > 0)
    settle(state, is_complete)
    if not is_complete:
        return
    control.blink_rate = _BLINK_RATE
    reprice(state)
    _keep_if_best(state, best)
    for _ in range(iterations):
        if halt[0]:
            break
        find_spare_vehicle(state)
        ruin(state)
        allowance = -temperature * math.log(1.0 - uniform(control)) - remove_marked(state)
        changes = control.changes
        allowance += refund_changes(state)
        order_removed(state)
        is_accepted = recreate(state, allowance, control.member_count < 16)
        settle(state, is_accepted)
        if is_accepted:
            _keep_if_best(state, best)
        else:
            control.changes = changes
        _adapt_penalties(state)
    for number in range(control.fleet_count * control.days):
        save_route(state, fleet_route(state, number), plan)


@kernel
def _keep_if_best(state: State, best: np.ndarray) -> None:
    control = state.control[0]
    if control.late_routes or control.heavy_routes or control.short_routes or control.over_routes:
        return
    if control.minimises_max:
        value = 0.0
        for number in range(control.fleet_count * control.days):
            value = max(value, route_value(control, state.routes[fleet_route(state, number)]))
        control.best_value = value
        control.cap = value - max(control.value_step / 2, 1e-9 * value)
        control.target = min(control.target, value - max(control.value_step, control.margin * value))
        reprice(state)
        save_changes(state, best)
    elif control.total < control.best_value * (1 - 1e-10):
        control.best_value = control.total
        save_changes(state, best)


@inlined
def _adapt_penalties(state: State) -> None:
    """Keep the search on the border of each rule, where the good plans of a tight fleet lie."""
    control = state.control[0]
    control.iterations += 1
    tolerated = control.broken_share * control.used_routes
    control.late_spell += control.late_routes > tolerated
    control.heavy_spell += control.heavy_routes > tolerated
    control.short_spell += control.short_routes > tolerated
    control.change_spell += control.changes >= control.max_changes
    if control.iterations % _PENALTY_PERIOD:
        return
    control.late_penalty = _adapted(control, control.late_penalty, control.late_spell, 1.0)
    control.load_penalty = _adapted(control, control.load_penalty, control.heavy_spell, control.load_unit)
    control.stops_penalty = _adapted(
        control, control.stops_penalty, control.short_spell, control.penalty_unit
    )
    control.change_penalty = _adapted(
        control, control.change_penalty, control.change_spell, control.penalty_unit
    )
    control.late_spell = control.heavy_spell = control.short_spell = control.change_spell = 0
    reprice(state)


@inlined
def _adapted(control: Record, penalty: float, spell: int, unit: float) -> float:
    penalty *= 1.2 ** (spell / _PENALTY_PERIOD - _BROKEN_SHARE)
    return min(max(penalty, 0.05 * unit), 1e4 * unit)
