"""Two vehicles exchange whole routes, which keep the order of their stops."""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.assignments import assign, is_able
from conpvrp.search.kernels.edits import take_over
from conpvrp.search.kernels.layout import State


@kernel
def hand_over(state: State, index: int, other: int) -> None:
    """Route `index` goes to vehicle `other`, with all the days that their customers tie to that one."""
    days = state.facts[0].days
    one = index // days
    tied = 0 if one == other else _tied_days(state, one, other, 1 << index % days % 63)
    for day in range(days):
        if tied >> day % 63 & 1:
            for giver, taker in ((one, other), (other, one)):
                take_over(state, taker * days + day, giver * days + day)
                for position in range(1, state.routes[taker * days + day].size + 1):
                    node = state.stops[taker * days + day, position].node
                    assign(state, node, taker, state.customers[node].pattern)


@inlined
def _tied_days(state: State, one: int, other: int, tied: int) -> int:
    """As bits, or 0 if a customer could not follow."""
    days, seen = state.facts[0].days, 0
    while tied != seen:
        fresh, seen = tied & ~seen, tied
        for day in range(days):
            for giver, taker in ((one, other), (other, one)):
                route = state.routes[giver * days + day]
                for position in range(1, route.size + 1 if fresh >> day % 63 & 1 else 1):
                    node = state.stops[giver * days + day, position].node
                    if state.shifts[taker * days + day].is_off or not is_able(state, node, taker):
                        return 0
                    tied |= state.day_bits[state.customers[node].pattern]
    return tied
