"""Changes to the plan, and keeping or undoing them. Only the routes touched are ever copied."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import Record, inlined, kernel
from conpvrp.search.kernels.costs import refresh
from conpvrp.search.kernels.layout import NONE, REMOVED, TOUCHED, UNSAVED, State


@inlined
def touch(state: State, index: int) -> None:
    control, marks = state.control[0], state.marks[index]
    if not marks.is_touched:
        marks.is_touched = True
        state.lists[TOUCHED, control.touched_count] = index
        control.touched_count += 1


@inlined
def refresh_route(state: State, index: int) -> None:
    stops, times = state.stops[index], state.times[index]
    refresh(state.control[0], state.nodes, state.intervals, state.routes[index], stops, times)


@inlined
def mark_for_removal(state: State, node: int, wished_vehicle: int, wished_day: int) -> None:
    """The customer stays on its routes until `remove_marked`, so that positions remain valid."""
    control, customer = state.control[0], state.customers[node]
    if not customer.is_out:
        customer.is_out = True
        customer.wished_vehicle, customer.wished_day = wished_vehicle, wished_day
        state.lists[REMOVED, control.removed_count] = node
        control.removed_count += 1


@kernel
def remove_marked(state: State) -> float:
    """Take the marked customers out of all their days, and return the change in cost so far."""
    control = state.control[0]
    for entry in range(control.removed_count):
        customer = state.customers[state.lists[REMOVED, entry]]
        for visit in range(1, state.patterns[customer.pattern, 0] + 1):
            touch(state, customer.vehicle * control.days + state.patterns[customer.pattern, visit])
        customer.vehicle = NONE
    change = 0.0
    for entry in range(control.touched_count):
        index = state.lists[TOUCHED, entry]
        _close_gaps(state.matrix, state.customers, state.routes[index], state.stops[index])
        refresh_route(state, index)
        change += state.routes[index].cost - state.routes[index + control.route_count].cost
    return change


@inlined
def _close_gaps(matrix: np.ndarray, customers: np.ndarray, route: Record, stops: np.ndarray) -> None:
    kept, after_gap = 0, False
    for position in range(1, route.size + 2):
        node = stops[position].node
        if customers[node].is_out:
            after_gap = True
            continue
        if after_gap:
            stops[kept].leg = matrix[stops[kept].node, node]
        kept, after_gap = kept + 1, False
        stops[kept] = stops[position]
    route.size = kept - 1


@inlined
def insert(state: State, node: int, vehicle: int, pattern: int) -> float:
    """Put a customer at each day's `best_position`, and return the real change in cost."""
    control, customer = state.control[0], state.customers[node]
    customer.vehicle, customer.pattern = vehicle, pattern
    change = 0.0
    for visit in range(1, state.patterns[pattern, 0] + 1):
        day = state.patterns[pattern, visit]
        index, position = vehicle * control.days + day, state.offers[day].best_position
        route, stops = state.routes[index], state.stops[index]
        touch(state, index)
        for later in range(route.size + 1, position, -1):
            stops[later + 1] = stops[later]
        stops[position + 1].node = node
        stops[position].leg = state.matrix[stops[position].node, node]
        stops[position + 1].leg = state.matrix[node, stops[position + 2].node]
        route.size += 1
        change -= route.cost
        refresh_route(state, index)
        change += route.cost
    return change


@inlined
def reverse(state: State, index: int, first: int, last: int) -> None:
    """Drive positions `first` to `last` backwards. `remove_marked` then refreshes the route."""
    stops = state.stops[index]
    touch(state, index)
    for step in range((last - first + 1) // 2):
        stops[first + step].node, stops[last - step].node = stops[last - step].node, stops[first + step].node
    for position in range(first - 1, last + 1):
        stops[position].leg = state.matrix[stops[position].node, stops[position + 1].node]


@inlined
def tally(control: Record, route: Record, sign: int) -> None:
    """Add a route to the plan's totals, or with sign -1 take it off."""
    control.total += sign * (route.end if control.sums_ends else route.travel)
    control.late_routes += sign * route.is_late
    control.heavy_routes += sign * route.is_heavy
    control.short_routes += sign * route.is_short
    control.over_routes += sign * route.is_over
    control.used_routes += sign * (route.size > 0)
    control.visits += sign * route.size


@kernel
def settle(state: State, keep: bool) -> None:
    """End an iteration: keep its changes, or undo them."""
    control = state.control[0]
    for entry in range(control.touched_count):
        index = state.lists[TOUCHED, entry]
        backup, marks = index + control.route_count, state.marks[index]
        marks.is_touched = False
        if keep:
            tally(control, state.routes[backup], -1)
            tally(control, state.routes[index], 1)
            if not marks.is_unsaved:
                marks.is_unsaved = True
                state.lists[UNSAVED, control.unsaved_count] = index
                control.unsaved_count += 1
        _copy_route(state, index if keep else backup, backup if keep else index)
    for entry in range(control.removed_count):
        _settle_customer(state, state.customers[state.lists[REMOVED, entry]], keep)
    control.touched_count = control.removed_count = 0


@inlined
def _copy_route(state: State, source: int, target: int) -> None:
    control, length = state.control[0], state.routes[source].size + 2
    state.routes[target] = state.routes[source]
    for position in range(length):
        state.stops[target, position] = state.stops[source, position]
    if control.has_windows or control.has_speeds:
        for position in range(length):
            state.times[target, position] = state.times[source, position]


@inlined
def _settle_customer(state: State, customer: Record, keep: bool) -> None:
    customer.is_out = False
    if not keep:
        customer.vehicle, customer.pattern = customer.old_vehicle, customer.old_pattern
        return
    if customer.old_vehicle != NONE:
        state.vehicles[customer.old_vehicle].customers -= 1
    state.vehicles[customer.vehicle].customers += 1
    customer.old_vehicle, customer.old_pattern = customer.vehicle, customer.pattern
