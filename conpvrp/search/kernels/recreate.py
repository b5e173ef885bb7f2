"""Puts the removed customers back, one by one."""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.across import draw_guides, price_across
from conpvrp.search.kernels.balance import most_relief
from conpvrp.search.kernels.chance import below, uniform
from conpvrp.search.kernels.distances import distance
from conpvrp.search.kernels.edits import insert
from conpvrp.search.kernels.insertion import best_insertion
from conpvrp.search.kernels.layout import FLEET, NEVER, NONE, REMOVED, SKIPPED, SPARES, State

# Of the iterations in which the first few may not be skipped, since a route pays only when shared.
_BOLD_RATE = 0.2
_LARGE_FLEET = 60


@kernel
def recreate(state: State, allowance: float, whole_fleet: bool) -> bool:
    """Whether all went back, in the order listed, with the iteration's whole cost below `allowance`."""
    facts, tally = state.facts[0], state.tally[0]
    is_bold = facts.has_skips and allowance < NEVER and uniform(tally) < _BOLD_RATE
    bold = 1 + below(tally, tally.removed_count) if is_bold else 0
    has_ties = facts.has_spread or facts.has_balance
    if has_ties:
        draw_guides(state, allowance == NEVER)
    most = allowance + most_relief(state)
    for entry in range(tally.removed_count):
        node = state.lists[REMOVED, entry]
        cutoff = most - tally.spent if facts.insertions_only_cost else NEVER
        skip_cost = NEVER if entry < bold else state.nodes[node].skip_cost
        vehicle = pattern = NONE
        if allowance == NEVER and state.settings[0].fleet_count > _LARGE_FLEET:
            _, vehicle, pattern = best_insertion(
                state, node, min(_good_enough(state, node), skip_cost), not whole_fleet
            )
        if vehicle == NONE:
            _, vehicle, pattern = best_insertion(state, node, min(cutoff, skip_cost), whole_fleet)
        if vehicle == NONE:
            if state.nodes[node].skip_cost >= cutoff:
                return False
            vehicle, pattern = SKIPPED, state.nodes[node].first_pattern
        insert(state, node, vehicle, pattern)
    if (has_ties or state.settings[0].swing_price) and (tally.spent < most or not facts.insertions_only_cost):
        price_across(state, allowance)
    return tally.spent < allowance


@inlined
def _good_enough(state: State, node: int) -> float:
    """An insertion near a neighbour that costs less than this spares a new plan the look at a large fleet."""
    visits = state.patterns[state.nodes[node].first_pattern, 0]
    return visits * (6 * state.facts[0].typical_detour + 0.5 * distance(state, 0, node))


@kernel
def order_removed(state: State) -> None:
    """Sort by a rule drawn at random. Customers with a wish go first, so that others fit round them."""
    tally, removed = state.tally[0], state.lists[REMOVED]
    rule = below(tally, 13)
    for entry in range(tally.removed_count):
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
    tally, facts = state.tally[0], state.nodes[node]
    jitter = uniform(tally)
    if rule < 2:
        return -distance(state, 0, node)
    if rule < 3:
        return distance(state, 0, node)
    if rule < 5 and state.facts[0].has_windows:
        return facts.latest - facts.opens + jitter * 1e-3 if rule == 3 else facts.opens + jitter * 1e-3
    if rule < 9:
        bulk = facts.demand if state.shifts[0].capacity < NEVER else facts.service
        return -state.patterns[facts.first_pattern, 0] * (bulk + 1e-3) * (1 + 0.1 * jitter)
    return jitter


@inlined
def find_spare_vehicles(state: State) -> None:
    """Look at a few more of the fleet, and note those without customers."""
    tally = state.tally[0]
    for _ in range(4):
        tally.scout = tally.scout + 1 if tally.scout + 1 < state.settings[0].fleet_count else 0
        vehicle = state.lists[FLEET, tally.scout]
        if not state.vehicles[vehicle].customers:
            state.lists[SPARES, state.shifts[vehicle * state.facts[0].days].kind] = vehicle
