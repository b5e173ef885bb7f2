"""Under `max_spread`, steers a customer's visits to the same part of each day.

Every customer has a usual time. A position lies between the usual times of two stops, and the positions of
one pattern should overlap. This only guides: `spread.py` judges.
"""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.layout import NEVER, TOUCHED, State


@kernel
def add_discord(state: State, index: int, node: int) -> None:
    """Lengthen each detour by how far its position is from those of the visits before."""
    tally, limit = state.tally[0], state.nodes[node].max_spread
    slack = limit * tally.guide_slack
    for position in range(state.routes[index].size + 1 if limit < NEVER else 0):
        after, before = _gap(state, index, position)
        apart = max(0.0, after - tally.usual_before - slack, tally.usual_after - before - slack)
        state.legs[2, position] += tally.guide_weight * apart


@inlined
def narrow(state: State, index: int, position: int) -> None:
    tally = state.tally[0]
    after, before = _gap(state, index, position)
    tally.usual_after, tally.usual_before = max(tally.usual_after, after), min(tally.usual_before, before)


@inlined
def take_usual_time(state: State, node: int) -> None:
    tally = state.tally[0]
    soon = tally.usual_after + state.nodes[node].service + state.facts[0].typical_detour
    state.starts[node].usual = min(soon, (tally.usual_after + tally.usual_before) / 2)


@kernel
def settle_usual_times(state: State, keep: bool) -> None:
    """After the routes have been kept or restored."""
    for entry in range(state.tally[0].touched_count):
        index = state.lists[TOUCHED, entry]
        for position in range(1, state.routes[index].size + 1):
            start = state.starts[state.stops[index, position].node]
            start.usual = start.old_usual = (start.earliest + start.latest) / 2 if keep else start.old_usual


@inlined
def _gap(state: State, index: int, position: int) -> tuple[float, float]:
    stops = state.stops[index]
    one = state.starts[stops[position].node].usual if position else 0.0
    other = state.starts[stops[position + 1].node].usual if position < state.routes[index].size else NEVER
    return min(one, other), max(one, other)
