"""Moves for routes that repeat: the same vehicle on the same weekday, or on any day under `max_spread`."""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.chance import below, uniform
from conpvrp.search.kernels.edits import mark_for_removal, reverse, route_of, touch
from conpvrp.search.kernels.layout import NONE, State
from conpvrp.search.kernels.routes import first_window, relink

_MOST_STRAYS = 12  # customers that an iteration takes out because the model lacks them


@kernel
def reverse_with_siblings(state: State, index: int, seed: int, first: int, last: int) -> None:
    """Each of the seed's routes turns round the stretch that holds the same customers."""
    tally, customer = state.tally[0], state.customers[seed]
    tally.clock += 1
    for position in range(first, last + 1):
        state.starts[state.stops[index, position].node].seen_at = tally.clock
    for visit in range(state.patterns[customer.pattern, 0]):
        other = route_of(state, customer.vehicle, customer.pattern, visit)
        size, lowest, highest = state.routes[other].size, NONE, NONE
        for position in range(1, size + 1 if _are_siblings(state, index, other) else 1):
            if state.starts[state.stops[other, position].node].seen_at == tally.clock:
                lowest, highest = position if lowest == NONE else lowest, position
        if lowest != NONE:
            reverse(
                state,
                other,
                1 if first == 1 else lowest,
                size if last == state.routes[index].size else highest,
            )


@kernel
def copy_order(state: State, model: int, seed: int) -> None:
    """One or all of the seed's other routes take the order of `model`."""
    tally, customer = state.tally[0], state.customers[seed]
    visits = state.patterns[customer.pattern, 0]
    first, is_for_all = below(tally, visits), uniform(tally) < 0.5
    for visit in range(first, first + visits):
        index = route_of(state, customer.vehicle, customer.pattern, visit % visits)
        if (
            index != model
            and _are_siblings(state, index, model)
            and _follow(state, index, model)
            and not is_for_all
        ):
            return


@inlined
def _are_siblings(state: State, one: int, other: int) -> bool:
    return state.facts[0].has_spread or (one - other) % state.facts[0].week == 0


@inlined
def _follow(state: State, index: int, model: int) -> bool:
    """Says whether the order changed. Those whom the model lacks are then put in anew."""
    tally, stops, size = state.tally[0], state.stops[index], state.routes[index].size
    tally.clock += 2
    for position in range(1, size + 1):
        state.starts[stops[position].node].seen_at = tally.clock - 1
    for position in range(1, state.routes[model].size + 1):
        start = state.starts[state.stops[model, position].node]
        start.seen_at += start.seen_at == tally.clock - 1
    place, has_changed = 0, False
    for position in range(1, state.routes[model].size + 1):
        node = state.stops[model, position].node
        if state.starts[node].seen_at == tally.clock:
            place += 1
            while state.starts[stops[place].node].seen_at != tally.clock:
                place += 1
            has_changed = has_changed or stops[place].node != node
            if has_changed:
                stops[place].node, stops[place].window = node, first_window(state, index, node)
    if has_changed:
        touch(state, index)
        relink(state, index, 0, size)
        for position in range(1, size + 1):
            if (
                state.starts[stops[position].node].seen_at != tally.clock
                and tally.removed_count < _MOST_STRAYS
            ):
                mark_for_removal(state, stops[position].node, NONE, NONE)
    return has_changed
