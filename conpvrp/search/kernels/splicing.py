"""Two routes that pass each other are cut there and joined crosswise (2-opt*), in their old order."""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.assignments import assign, is_able
from conpvrp.search.kernels.distances import distance
from conpvrp.search.kernels.edits import mark_for_removal, touch
from conpvrp.search.kernels.layout import LATE, LOAD, NEVER, NONE, State
from conpvrp.search.kernels.routes import first_window, relink


@inlined
def splice_estimate(state: State, one: int, cut: int, other: int, other_cut: int, is_turned: bool) -> float:
    """About what `splice` would cost. A cut is the position of the stop before it."""
    facts, routes, shifts = state.facts[0], state.routes, state.shifts
    if routes[one].size + routes[other].size > facts.longest_route and (
        max(cut, routes[one].size - cut) + max(other_cut, routes[other].size - other_cut)
        > facts.longest_route
    ):
        return NEVER
    ours, theirs = state.stops[one], state.stops[other]
    onward = distance(state, ours[cut].node, theirs[other_cut + (not is_turned)].node)
    inward = distance(state, theirs[other_cut + is_turned].node, ours[cut + 1].node)
    their_head = _load_up_to(state, other, other_cut)
    load = _load_up_to(state, one, cut) + (their_head if is_turned else routes[other].load - their_head)
    overload = max(0.0, load - shifts[one].capacity) + max(
        0.0, routes[one].load + routes[other].load - load - shifts[other].capacity
    )
    late = 0.0
    if facts.is_timed and not (facts.has_speeds or is_turned):
        late = _lateness(state, one, cut, onward, other, other_cut) + _lateness(
            state, other, other_cut, inward, one, cut
        )
    penalty = state.penalties[LOAD].price * overload + state.penalties[LATE].price * late
    return onward + inward - ours[cut].leg - theirs[other_cut].leg + penalty


@inlined
def _load_up_to(state: State, index: int, last: int) -> float:
    load = 0.0
    for position in range(1, last + 1 if state.shifts[index].capacity < NEVER else 1):
        load += state.windows[state.stops[index, position].window].demand
    return load


@inlined
def _lateness(state: State, index: int, cut: int, leg: float, other: int, other_cut: int) -> float:
    tail, arrival = (
        state.tails[other, state.routes[other].size - other_cut],
        state.heads[index, cut].leave + leg,
    )
    return max(0.0, arrival - tail.latest) + max(
        0.0, min(arrival, tail.latest) + tail.time - state.shifts[index].closes
    )


@kernel
def splice(state: State, one: int, cut: int, other: int, other_cut: int, is_turned: bool) -> None:
    """Each head gets the other's tail or, if turned, the two heads make one route and the tails the other.

    It must be an iteration's first change.
    """
    size, other_size = state.routes[one].size, state.routes[other].size
    state.routes[one].size, state.routes[other].size = cut, 0 if is_turned else other_cut
    if is_turned:
        _append(state, one, other, other_cut, 0, -1)
        _append(state, other, one, size, cut, -1)
        _append(state, other, other, other_cut + 1, other_size + 1, 1)
    else:
        _append(state, one, other, other_cut + 1, other_size + 1, 1)
        _append(state, other, one, cut + 1, size + 1, 1)
    for index in (one, other):
        touch(state, index)
        state.stops[index, state.routes[index].size + 1].node = state.shifts[index].end
        relink(state, index, 0, state.routes[index].size)


@inlined
def _append(state: State, index: int, source: int, first: int, stop: int, step: int) -> None:
    """Add a range of the stops that `source` had. Those who cannot just follow are put in anew."""
    route, days = state.routes[index], state.facts[0].days
    for position in range(first, stop, step):
        node = state.stops[source + state.facts[0].route_count, position].node
        window = first_window(state, index, node)
        if source != index:
            pattern = _lone_visit(state, node, index % days)
            if pattern == NONE or window == NONE or not is_able(state, node, index // days):
                mark_for_removal(state, node, NONE, NONE)
                continue
            assign(state, node, index // days, pattern)
        route.size += 1
        state.stops[index, route.size].node, state.stops[index, route.size].window = node, window


@inlined
def _lone_visit(state: State, node: int, day: int) -> int:
    """The pattern of that day alone, if the customer has it and now has one visit."""
    facts = state.nodes[node]
    if state.patterns[state.customers[node].pattern, 0] == 1:
        for pattern in range(facts.first_pattern, facts.first_pattern + facts.pattern_count):
            if state.patterns[pattern, 0] == 1 and state.patterns[pattern, 1] == day:
                return pattern
    return NONE
