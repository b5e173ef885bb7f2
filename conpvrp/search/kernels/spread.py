"""The rule `max_spread`, and the wish for steady times where there is no such rule.

Routes are priced as if nobody waited for the spread. Only a change that passes that test is then aligned:
each start is held back until it is near enough to the customer's latest one, round after round. What that
adds to a route's lateness and duration is kept apart, in its `held_` fields.
"""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.edits import touch
from conpvrp.search.kernels.layout import LATE, NEVER, NOISE, TIED, State
from conpvrp.search.kernels.routes import hurries, price
from conpvrp.search.kernels.timing import overrun, shortest_duration, walk_held


@kernel
def price_spread(state: State, index: int, allowance: float) -> None:
    """Align the routes that customers tie to this one. It may give up once `spent` must pass `allowance`."""
    count, late, relief = _list_tied(state, index), 0.0, 0.0
    for entry in range(count):
        route = state.routes[state.lists[TIED, entry]]
        late, relief = late + route.late, relief + route.held_cost
    hopeless = late + (allowance + relief - state.tally[0].spent) / state.penalties[LATE].price
    fault, begins_late = NEVER, state.facts[0].may_begin_late and hurries(state, state.shifts[index])
    for attempt in range(1 + begins_late):
        if fault > late + NOISE:
            fault = min(fault, _align(state, count, begins_late and attempt == 0, hopeless))
    is_sound = fault <= late + NOISE
    if is_sound and begins_late and not state.facts[0].has_speeds:
        _begin_later(state, count)
    for entry in range(count):
        route = state.routes[state.lists[TIED, entry]]
        route.held_late = 0.0 if is_sound else max(2 * NOISE, (fault - late) / count)
        route.held_duration, route.held_start = route.held_duration * is_sound, route.held_start * is_sound
        _price_again(state, state.lists[TIED, entry])


@kernel
def price_swing(state: State, index: int) -> None:
    """Charge the routes of one vehicle and weekday for how far their customers' starts lie apart."""
    facts, day, count = state.facts[0], state.shifts[index].day, 0
    for other in range(index - day + day % facts.week, index - day + facts.days, facts.week):
        state.marks[other].swung_at = state.tally[0].pricings
        if state.routes[other].size:
            touch(state, other)
            state.lists[TIED, count], count = other, count + 1
    _release(state, count, True)
    swing = _round(state, count, False)[2]
    for entry in range(count):
        state.routes[state.lists[TIED, entry]].swing = state.settings[0].swing_price * swing / count
        _price_again(state, state.lists[TIED, entry])


@inlined
def _list_tied(state: State, index: int) -> int:
    first, count, entry = index - state.shifts[index].day, 1, 0
    state.lists[TIED, 0], state.marks[index].aligned_at, seen = index, state.tally[0].pricings, -1
    while entry < count:
        index, entry = state.lists[TIED, entry], entry + 1
        touch(state, index)
        for position in range(1, state.routes[index].size + 1):
            pattern = state.customers[state.stops[index, position].node].pattern
            for visit in range(1, 1 if pattern == seen else state.patterns[pattern, 0] + 1):
                other = first + state.patterns[pattern, visit]
                if state.marks[other].aligned_at != state.tally[0].pricings:
                    state.marks[other].aligned_at = state.tally[0].pricings
                    state.lists[TIED, count], count = other, count + 1
            seen = pattern
    return count


@inlined
def _align(state: State, count: int, begins_late: bool, hopeless: float) -> float:
    """The least sum of lateness and excess spread that any round shows."""
    _release(state, count, begins_late)
    least = NEVER
    for _ in range(state.facts[0].spread_rounds):
        late, too_long, excess = _round(state, count, True)
        least = min(least, late + too_long + excess)
        if late >= min(least, hopeless) or excess + too_long * state.facts[0].may_begin_late <= NOISE:
            break
    return least


@kernel
def _release(state: State, count: int, begins_late: bool) -> None:
    for entry in range(count):
        index = state.lists[TIED, entry]
        route = state.routes[index]
        state.marks[index].begin = route.opens
        if begins_late and state.facts[0].may_begin_late:
            state.marks[index].begin = max(route.opens, route.end - route.duration)
        for position in range(1, route.size + 1):
            start = state.starts[state.stops[index, position].node]
            start.floor, start.ceiling = 0.0, NEVER


@kernel
def _round(state: State, count: int, holds: bool) -> tuple[float, float, float]:
    """Time each route once: the lateness, the time past `max_duration`, and the spread past its limits."""
    tally, late, too_long, excess = state.tally[0], 0.0, 0.0, 0.0
    tally.clock += 1
    for entry in range(count):
        index = state.lists[TIED, entry]
        route, shift, marks = state.routes[index], state.shifts[index], state.marks[index]
        end, warp, _, _ = walk_held(state, index, marks.begin)
        for position in range(1, route.size + 1):
            excess += _note_start(state, state.stops[index, position].node, state.legs[0, position], holds)
        late += overrun(shift, end, 0.0, warp)
        too_long += max(0.0, end - marks.begin - shift.max_duration)
        if holds:
            route.held_duration = end - marks.begin - route.duration
            route.held_start = state.legs[0, route.size] - route.last_start
            if state.facts[0].may_begin_late:
                marks.begin = max(marks.begin, end - shift.max_duration)
    return late, too_long, excess


@inlined
def _note_start(state: State, node: int, time: float, holds: bool) -> float:
    """What this start adds to the customer's excess."""
    start = state.starts[node]
    limit = state.nodes[node].max_spread if holds else state.settings[0].free_swing
    if start.seen_at != state.tally[0].clock:
        start.seen_at, start.earliest, start.latest = state.tally[0].clock, time, time
    before = max(limit, start.latest - start.earliest)
    start.earliest, start.latest = min(start.earliest, time), max(start.latest, time)
    if holds:
        start.floor = max(start.floor, time - limit)
    return max(0.0, start.latest - start.earliest - before)


@inlined
def _begin_later(state: State, count: int) -> None:
    """Save waiting, for as long as no start leaves the limit's length after the customer's earliest."""
    for entry in range(count):
        index = state.lists[TIED, entry]
        route, begin = state.routes[index], state.marks[index].begin
        for position in range(1, route.size + 1):
            node = state.stops[index, position].node
            state.starts[node].ceiling = state.starts[node].earliest + state.nodes[node].max_spread
        end, warp, busy, last_begin = walk_held(state, index, begin)
        if warp <= NOISE:
            route.held_duration = shortest_duration(begin, end, warp, busy, last_begin) - route.duration


@inlined
def _price_again(state: State, index: int) -> None:
    route = state.routes[index]
    state.tally[0].spent -= route.cost
    price(state.facts[0], state.settings[0], state.penalties, state.shifts[index], route)
    state.tally[0].spent += route.cost
