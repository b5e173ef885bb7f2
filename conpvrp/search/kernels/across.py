"""The rules across routes, which are priced once an iteration's routes are complete."""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.balance import most_relief, price_balance
from conpvrp.search.kernels.chance import uniform
from conpvrp.search.kernels.layout import TOUCHED, State
from conpvrp.search.kernels.spread import price_spread, price_swing

_UNGUIDED_RATE = 0.1


@inlined
def draw_guides(state: State, is_building: bool) -> None:
    """How much this iteration's insertions heed the rules across routes. No one weight finds every plan."""
    tally = state.tally[0]
    tally.guide_weight, tally.guide_slack = 1.0, 0.0
    if not is_building:
        tally.guide_weight = (
            0.0 if uniform(tally) < _UNGUIDED_RATE else min(1.0, 0.03 * 100 ** uniform(tally))
        )
        tally.guide_slack = uniform(tally)


@kernel
def price_across(state: State, allowance: float) -> None:
    """Add them to `spent`. It may stop short once that cannot get below `allowance`."""
    facts, tally = state.facts[0], state.tally[0]
    tally.pricings += 1
    allowance += most_relief(state)
    if facts.has_spread:
        for entry in range(tally.touched_count):
            index = state.lists[TOUCHED, entry]
            if state.routes[index].size and state.marks[index].aligned_at != tally.pricings:
                price_spread(state, index, allowance)
                if tally.spent >= allowance:
                    return
    for entry in range(tally.touched_count if state.settings[0].swing_price else 0):
        if state.marks[state.lists[TOUCHED, entry]].swung_at != tally.pricings:
            price_swing(state, state.lists[TOUCHED, entry])
    if facts.has_balance:
        price_balance(state)
