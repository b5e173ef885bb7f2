"""When re-planning, only so many customers may be away from their old vehicle and pattern.

The limit is hard. A price on each change, which rises while the limit is reached, saves the changes
for those that gain most.
"""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.layout import MEMBERS, NEVER, NONE, REMOVED, State


@inlined
def is_away(state: State, node: int, vehicle: int, pattern: int) -> bool:
    facts = state.nodes[node]
    return (facts.home_vehicle != NONE and facts.home_vehicle != vehicle) or (
        facts.home_pattern != NONE and facts.home_pattern != pattern
    )


@inlined
def change_price(state: State, node: int, vehicle: int, pattern: int) -> float:
    control = state.control[0]
    if not control.has_homes or not is_away(state, node, vehicle, pattern):
        return 0.0
    return control.change_penalty if control.changes < control.max_changes else NEVER


@kernel
def count_changes(state: State) -> None:
    control = state.control[0]
    control.changes = 0
    for entry in range(control.member_count * control.has_homes):
        node = state.lists[MEMBERS, entry]
        customer = state.customers[node]
        control.changes += customer.vehicle != NONE and is_away(
            state, node, customer.vehicle, customer.pattern
        )


@inlined
def refund_changes(state: State) -> float:
    """Take the removed customers out of the count, and return their price."""
    control, count = state.control[0], 0
    for entry in range(control.removed_count * control.has_homes):
        node = state.lists[REMOVED, entry]
        count += is_away(state, node, state.customers[node].old_vehicle, state.customers[node].old_pattern)
    control.changes -= count
    return count * control.change_penalty
