"""Puts the removed customers back, one by one."""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.chance import below, uniform
from conpvrp.search.kernels.edits import insert
from conpvrp.search.kernels.homes import change_price, is_away
from conpvrp.search.kernels.insertion import best_insertion
from conpvrp.search.kernels.layout import FLEET, NEVER, NONE, REMOVED, State


@kernel
def recreate(state: State, allowance: float, whole_fleet: bool) -> bool:
    """Whether all went back, in the order listed, for a rise in cost below `allowance`."""
    control = state.control[0]
    for entry in range(control.removed_count):
        node = state.lists[REMOVED, entry]
        cutoff = allowance if control.insertions_only_cost else NEVER
        _, vehicle, pattern = best_insertion(state, node, cutoff, whole_fleet)
        if vehicle == NONE:
            return False
        allowance -= change_price(state, node, vehicle, pattern) + insert(state, node, vehicle, pattern)
        control.changes += control.has_homes and is_away(state, node, vehicle, pattern)
    return allowance > 0


@kernel
def order_removed(state: State) -> None:
    """Sort by a rule drawn at random. Customers with a wish go first, so that others fit round them."""
    control, removed = state.control[0], state.lists[REMOVED]
    rule = below(control, 13)
    for entry in range(control.removed_count):
        node = removed[entry]
        has_wish = state.customers[node].wished_vehicle != NONE
        key = -NEVER if has_wish else _sort_key(state, node, rule)
        state.customers[node].sort_key = key
        place = entry
        while place and state.customers[removed[place - 1]].sort_key > key:
            removed[place] = removed[place - 1]
            place -= 1
        removed[place] = node


@inlined
def _sort_key(state: State, node: int, rule: int) -> float:
    control, facts = state.control[0], state.nodes[node]
    jitter = uniform(control)
    if rule < 2:
        return -state.matrix[0, node]
    if rule < 3:
        return state.matrix[0, node]
    if rule < 5 and control.has_windows:
        return facts.latest - facts.opens + jitter * 1e-3 if rule == 3 else facts.opens + jitter * 1e-3
    if rule < 9:
        bulk = facts.demand if control.capacity < NEVER else facts.service
        return -state.patterns[facts.first_pattern, 0] * (bulk + 1e-3) * (1 + 0.1 * jitter)
    return jitter


@inlined
def find_spare_vehicle(state: State) -> None:
    """Move the pointer a few steps towards a vehicle without customers."""
    control = state.control[0]
    for _ in range(4):
        if state.vehicles[state.lists[FLEET, control.spare_vehicle]].customers:
            control.spare_vehicle = (
                control.spare_vehicle + 1 if control.spare_vehicle + 1 < control.fleet_count else 0
            )
