"""Changes to the plan, and keeping or undoing them. Only the routes touched are ever copied.

Each change adds what it costs to the tally's `spent`.
"""

from __future__ import annotations

from conpvrp.kernels.jit import Record, inlined, kernel
from conpvrp.search.kernels.assignments import assign
from conpvrp.search.kernels.balance import settle_balance
from conpvrp.search.kernels.layout import CHANGED, NONE, REMOVED, ROUTE_RULES, TOUCHED, UNSAVED, State
from conpvrp.search.kernels.routes import first_window, put, refresh, relink
from conpvrp.search.kernels.usual_times import settle_usual_times


@inlined
def touch(state: State, index: int) -> None:
    tally, marks = state.tally[0], state.marks[index]
    if not marks.is_touched:
        marks.is_touched = True
        state.lists[TOUCHED, tally.touched_count] = index
        tally.touched_count += 1


@inlined
def route_of(state: State, vehicle: int, pattern: int, visit: int) -> int:
    return vehicle * state.facts[0].days + state.patterns[pattern, visit + 1]


@inlined
def mark_for_removal(state: State, node: int, wished_vehicle: int, wished_day: int) -> None:
    """The customer stays on its routes until `remove_marked`, so that positions remain valid."""
    tally, customer = state.tally[0], state.customers[node]
    if not customer.is_out:
        customer.is_out = True
        customer.wished_vehicle, customer.wished_day = wished_vehicle, wished_day
        state.lists[REMOVED, tally.removed_count] = node
        tally.removed_count += 1


@kernel
def remove_marked(state: State) -> None:
    """Take the marked customers out of all their days, and refresh every route touched so far."""
    tally = state.tally[0]
    for entry in range(tally.removed_count):
        node = state.lists[REMOVED, entry]
        customer = state.customers[node]
        for visit in range(state.patterns[customer.pattern, 0] if customer.vehicle >= 0 else 0):
            touch(state, route_of(state, customer.vehicle, customer.pattern, visit))
        assign(state, node, NONE, customer.pattern)
    for entry in range(tally.touched_count):
        index = state.lists[TOUCHED, entry]
        _close_gaps(state, index)
        refresh(state, index, index)
        tally.spent += state.routes[index].cost - state.routes[index + state.facts[0].route_count].cost


@inlined
def _close_gaps(state: State, index: int) -> None:
    route, stops, kept, after_gap = state.routes[index], state.stops[index], 0, False
    for position in range(1, route.size + 2):
        if state.customers[stops[position].node].is_out:
            route.size, after_gap = route.size - 1, True
            continue
        stops[kept + 1] = stops[position]
        if after_gap:
            relink(state, index, kept, kept)
        kept, after_gap = kept + 1, False


@inlined
def insert(state: State, node: int, vehicle: int, pattern: int) -> None:
    """Put a customer at each day's `best_position`."""
    assign(state, node, vehicle, pattern)
    for visit in range(state.patterns[pattern, 0] if vehicle >= 0 else 0):
        index = route_of(state, vehicle, pattern, visit)
        before = state.routes[index].cost
        touch(state, index)
        put(
            state,
            index,
            state.offers[state.shifts[index].day].best_position,
            node,
            first_window(state, index, node),
        )
        refresh(state, index, index)
        state.tally[0].spent += state.routes[index].cost - before


@inlined
def reverse(state: State, index: int, first: int, last: int) -> None:
    """Drive positions `first` to `last` backwards. `remove_marked` then refreshes the route."""
    stops = state.stops[index]
    touch(state, index)
    for step in range((last - first + 1) // 2):
        one, other = stops[first + step], stops[last - step]
        one.node, one.window, other.node, other.window = other.node, other.window, one.node, one.window
    relink(state, index, first - 1, last)


@kernel
def take_over(state: State, index: int, source: int) -> None:
    """A shift drives the stops that `source` had before this iteration. `assign` must follow."""
    backup, stops = source + state.facts[0].route_count, state.stops[index]
    size = state.routes[backup].size
    touch(state, index)
    for position in range(1, size + 1):
        stops[position].node = state.stops[backup, position].node
        stops[position].window = first_window(state, index, stops[position].node)
    state.routes[index].size, stops[size + 1].node = size, state.shifts[index].end
    relink(state, index, 0, size)


@inlined
def count_route(state: State, route: Record, sign: int) -> None:
    """Add a route to the plan's totals, or with sign -1 take it off."""
    tally = state.tally[0]
    tally.total += sign * route.value
    tally.swing += sign * route.swing
    tally.used_routes += sign * (route.size > 0)
    tally.visits += sign * route.size
    for rule in range(ROUTE_RULES):
        state.penalties[rule].broken += sign * (route.broken >> rule & 1)


@kernel
def settle(state: State, keep: bool) -> None:
    """End an iteration: keep its changes, or undo them."""
    tally = state.tally[0]
    for entry in range(tally.touched_count):
        index = state.lists[TOUCHED, entry]
        backup, marks = index + state.facts[0].route_count, state.marks[index]
        marks.is_touched = False
        if keep:
            count_route(state, state.routes[backup], -1)
            count_route(state, state.routes[index], 1)
            if not marks.is_unsaved:
                marks.is_unsaved = True
                state.lists[UNSAVED, tally.unsaved_count] = index
                tally.unsaved_count += 1
        _copy_route(state, index if keep else backup, backup if keep else index)
    if state.facts[0].has_spread:
        settle_usual_times(state, keep)
    if keep and state.facts[0].has_balance:
        settle_balance(state)
    for entry in range(tally.changed_count):
        node = state.lists[CHANGED, entry]
        customer = state.customers[node]
        if not keep:
            assign(state, node, customer.old_vehicle, customer.old_pattern)
        customer.old_vehicle, customer.old_pattern = customer.vehicle, customer.pattern
        customer.is_out = customer.is_changed = False
    tally.touched_count = tally.removed_count = tally.changed_count = 0
    tally.spent = 0.0


@inlined
def _copy_route(state: State, source: int, target: int) -> None:
    length = state.routes[source].size + 2
    state.routes[target] = state.routes[source]
    for position in range(length):
        state.stops[target, position] = state.stops[source, position]
    for position in range(length - 1 if state.facts[0].is_timed else 0):
        state.heads[target, position] = state.heads[source, position]
        state.tails[target, position] = state.tails[source, position]
