"""Between the working arrays and stored plans."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.across import price_across
from conpvrp.search.kernels.assignments import assign
from conpvrp.search.kernels.balance import fleet_work
from conpvrp.search.kernels.edits import count_route, mark_for_removal, remove_marked, route_of, settle, touch
from conpvrp.search.kernels.layout import (
    FLEET,
    MEMBERS,
    NEVER,
    NONE,
    PATTERN,
    POSITIONS,
    ROUTE_RULES,
    SKIPPED,
    SPARES,
    UNSAVED,
    VEHICLE,
    State,
)
from conpvrp.search.kernels.routes import first_window, price, relink


@kernel
def load(state: State, plan: np.ndarray) -> None:
    """Lay out the members' routes. Those that the plan lacks are listed as removed."""
    _clear(state)
    for entry in range(state.settings[0].member_count):
        _load_customer(state, state.lists[MEMBERS, entry], plan)
    for entry in range(fleet_routes(state)):
        index = fleet_route(state, entry)
        stops, size, shift = state.stops[index], state.routes[index].size, state.shifts[index]
        stops[0].node, stops[0].window, stops[size + 1].node = shift.start, shift.start_window, shift.end
        state.routes[index].sound_tails = 0
        relink(state, index, 0, size)
        touch(state, index)
    remove_marked(state)
    total_work = state.settings[0].total_work
    state.tally[0].outside_work = total_work - fleet_work(state) if total_work else 0.0
    price_across(state, NEVER)
    settle(state, True)
    for entry in range(state.settings[0].member_count):
        if plan[state.lists[MEMBERS, entry], VEHICLE] == NONE:
            mark_for_removal(state, state.lists[MEMBERS, entry], NONE, NONE)


@inlined
def _clear(state: State) -> None:
    tally = state.tally[0]
    for entry in range(tally.unsaved_count):  # these may belong to another thread by now
        state.marks[state.lists[UNSAVED, entry]].is_unsaved = False
    tally.unsaved_count = tally.changes = 0
    tally.charges = 0.0
    for node in range(len(state.customers)):
        state.customers[node].vehicle = state.customers[node].old_vehicle = NONE
        state.customers[node].is_out = False
    for kind in range(state.facts[0].kinds):
        state.lists[SPARES, kind] = NONE
    for entry in range(state.settings[0].fleet_count):
        state.vehicles[state.lists[FLEET, entry]].customers = 0
    for entry in range(fleet_routes(state)):
        state.routes[fleet_route(state, entry)].size = 0


@inlined
def _load_customer(state: State, node: int, plan: np.ndarray) -> None:
    vehicle, pattern = int(plan[node, VEHICLE]), int(plan[node, PATTERN])
    assign(state, node, vehicle, max(0, pattern))
    for visit in range(state.patterns[pattern, 0] if vehicle >= 0 else 0):
        index = route_of(state, vehicle, pattern, visit)
        stop = state.stops[index, plan[node, POSITIONS + visit]]
        stop.node, stop.window = node, first_window(state, index, node)
        state.routes[index].size += 1


@inlined
def fleet_routes(state: State) -> int:
    return state.settings[0].fleet_count * state.facts[0].days


@inlined
def fleet_route(state: State, entry: int) -> int:
    """This thread's routes, numbered from 0."""
    days = state.facts[0].days
    return state.lists[FLEET, entry // days] * days + entry % days


@kernel
def reprice(state: State) -> None:
    """Bring costs and totals up to date after a change of weights."""
    facts, tally = state.facts[0], state.tally[0]
    tally.total, tally.swing, tally.used_routes, tally.visits = 0.0, 0.0, 0, 0
    for rule in range(ROUTE_RULES):
        state.penalties[rule].broken = 0
    for entry in range(fleet_routes(state)):
        index = fleet_route(state, entry)
        price(facts, state.settings[0], state.penalties, state.shifts[index], state.routes[index])
        state.routes[index + facts.route_count] = state.routes[index]
        count_route(state, state.routes[index], 1)


@kernel
def save_route(state: State, index: int, plan: np.ndarray) -> None:
    day = state.shifts[index].day
    for position in range(1, state.routes[index].size + 1):
        node = state.stops[index, position].node
        customer, visit = state.customers[node], 0
        while state.patterns[customer.pattern, visit + 1] != day:
            visit += 1
        plan[node, VEHICLE], plan[node, PATTERN] = customer.vehicle, customer.pattern
        plan[node, POSITIONS + visit] = position


@inlined
def save_skips(state: State, plan: np.ndarray) -> None:
    for entry in range(state.settings[0].member_count if state.facts[0].has_skips else 0):
        if state.customers[state.lists[MEMBERS, entry]].vehicle == SKIPPED:
            plan[state.lists[MEMBERS, entry], VEHICLE] = SKIPPED


@inlined
def save_changes(state: State, plan: np.ndarray) -> None:
    """Write only the routes that have changed since the last call."""
    tally = state.tally[0]
    for entry in range(tally.unsaved_count):
        index = state.lists[UNSAVED, entry]
        state.marks[index].is_unsaved = False
        save_route(state, index, plan)
    save_skips(state, plan)
    tally.unsaved_count = 0
