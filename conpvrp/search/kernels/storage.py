"""Between the working arrays and stored plans."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.costs import price
from conpvrp.search.kernels.edits import mark_for_removal, refresh_route, settle, tally, touch
from conpvrp.search.kernels.layout import FLEET, MEMBERS, NONE, PATTERN, POSITIONS, UNSAVED, VEHICLE, State


@kernel
def load(state: State, plan: np.ndarray) -> None:
    """Lay out the members' routes. Those that the plan lacks are listed as removed."""
    control = state.control[0]
    for entry in range(control.unsaved_count):  # these may belong to another thread by now
        state.marks[state.lists[UNSAVED, entry]].is_unsaved = False
    control.unsaved_count = 0
    for node in range(len(state.customers)):
        state.customers[node].vehicle = state.customers[node].old_vehicle = NONE
    for entry in range(control.fleet_count):
        vehicle = state.lists[FLEET, entry]
        state.vehicles[vehicle].customers = 0
        for index in range(vehicle * control.days, (vehicle + 1) * control.days):
            state.routes[index].size = 0
            touch(state, index)
    for entry in range(control.member_count):
        _load_customer(state, state.lists[MEMBERS, entry], plan)
    for entry in range(control.fleet_count * control.days):
        index = fleet_route(state, entry)
        stops, size = state.stops[index], state.routes[index].size
        stops[size + 1].node = 0
        for position in range(size + 1):
            stops[position].leg = state.matrix[stops[position].node, stops[position + 1].node]
        refresh_route(state, index)
    settle(state, control.fleet_count > 0)
    for entry in range(control.member_count):
        if plan[state.lists[MEMBERS, entry], VEHICLE] == NONE:
            mark_for_removal(state, state.lists[MEMBERS, entry], NONE, NONE)


@inlined
def _load_customer(state: State, node: int, plan: np.ndarray) -> None:
    customer, vehicle, pattern = state.customers[node], plan[node, VEHICLE], plan[node, PATTERN]
    if vehicle == NONE:
        return
    customer.vehicle = customer.old_vehicle = vehicle
    customer.pattern = customer.old_pattern = pattern
    state.vehicles[vehicle].customers += 1
    for visit in range(state.patterns[pattern, 0]):
        index = vehicle * state.control[0].days + state.patterns[pattern, visit + 1]
        state.stops[index, plan[node, POSITIONS + visit]].node = node
        state.routes[index].size += 1


@inlined
def fleet_route(state: State, entry: int) -> int:
    """This thread's routes, numbered from 0."""
    days = state.control[0].days
    return state.lists[FLEET, entry // days] * days + entry % days


@kernel
def reprice(state: State) -> None:
    """Bring costs and totals up to date after a change of weights."""
    control = state.control[0]
    control.total = 0.0
    control.late_routes = control.heavy_routes = control.short_routes = control.over_routes = 0
    control.used_routes = control.visits = 0
    for entry in range(control.fleet_count * control.days):
        index = fleet_route(state, entry)
        price(control, state.routes[index])
        state.routes[index + control.route_count] = state.routes[index]
        tally(control, state.routes[index], 1)


@kernel
def save_route(state: State, index: int, plan: np.ndarray) -> None:
    day = index % state.control[0].days
    for position in range(1, state.routes[index].size + 1):
        node = state.stops[index, position].node
        customer, visit = state.customers[node], 0
        while state.patterns[customer.pattern, visit + 1] != day:
            visit += 1
        plan[node, VEHICLE], plan[node, PATTERN] = customer.vehicle, customer.pattern
        plan[node, POSITIONS + visit] = position


@inlined
def save_changes(state: State, plan: np.ndarray) -> None:
    """Write only the routes that have changed since the last call."""
    control = state.control[0]
    for entry in range(control.unsaved_count):
        index = state.lists[UNSAVED, entry]
        state.marks[index].is_unsaved = False
        save_route(state, index, plan)
    control.unsaved_count = 0
