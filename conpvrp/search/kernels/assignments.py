"""What a customer's vehicle and pattern cost, apart from the routes: a vehicle in use, a skip, a change.

When re-planning, the limit on changes is hard. A price on each change, which rises while the limit is
reached, saves the changes for those that gain most.
"""

from __future__ import annotations

from conpvrp.kernels.jit import inlined
from conpvrp.search.kernels.layout import CHANGED, CHANGES, NEVER, NONE, SKIPPED, State


@inlined
def is_able(state: State, node: int, vehicle: int) -> bool:
    return state.is_able[state.nodes[node].ability, vehicle]


@inlined
def is_away(state: State, node: int, vehicle: int, pattern: int) -> bool:
    facts = state.nodes[node]
    return state.facts[0].has_homes and (
        (facts.home_vehicle != NONE and facts.home_vehicle != vehicle)
        or (facts.home_pattern != NONE and facts.home_pattern != pattern)
    )


@inlined
def assignment_price(state: State, node: int, vehicle: int, pattern: int) -> float:
    """What `assign` would spend, or NEVER if it may not."""
    price = _opening_cost(state, vehicle)
    if is_away(state, node, vehicle, pattern):
        may_change = state.tally[0].changes < state.facts[0].max_changes
        return price + state.penalties[CHANGES].price if may_change else NEVER
    return price


@inlined
def assign(state: State, node: int, vehicle: int, pattern: int) -> None:
    """NONE takes the customer off its vehicle. The cost goes to `spent`, and `settle` can undo it."""
    tally, customer = state.tally[0], state.customers[node]
    if not customer.is_changed:
        customer.is_changed = True
        state.lists[CHANGED, tally.changed_count] = node
        tally.changed_count += 1
    _book(state, node, -1)
    customer.vehicle, customer.pattern = vehicle, pattern
    _book(state, node, 1)


@inlined
def _book(state: State, node: int, sign: int) -> None:
    tally, customer = state.tally[0], state.customers[node]
    if customer.vehicle == NONE:
        return
    charge, is_change = state.nodes[node].skip_cost, False
    if customer.vehicle != SKIPPED:
        state.vehicles[customer.vehicle].customers -= sign < 0
        charge = _opening_cost(state, customer.vehicle)
        state.vehicles[customer.vehicle].customers += sign > 0
        is_change = is_away(state, node, customer.vehicle, customer.pattern)
    tally.charges += sign * charge
    tally.changes += sign * is_change
    tally.spent += sign * (charge + is_change * state.penalties[CHANGES].price)


@inlined
def _opening_cost(state: State, vehicle: int) -> float:
    return (
        0.0 if state.vehicles[vehicle].customers else state.shifts[vehicle * state.facts[0].days].fixed_cost
    )
