"""What a route would cost with one more stop."""

from __future__ import annotations

from conpvrp.kernels.jit import Record, inlined, kernel
from conpvrp.search.kernels.chance import uniform
from conpvrp.search.kernels.distances import measure_legs
from conpvrp.search.kernels.layout import LATE, NEVER, NOISE, NONE, State
from conpvrp.search.kernels.routes import (
    first_window,
    put,
    refresh,
    size_cost,
    span_of,
    time_cost,
    travel_weight,
)
from conpvrp.search.kernels.timing import after_break, overrun, serve, shortest_duration
from conpvrp.search.kernels.usual_times import add_discord


@inlined
def cheapest_position(state: State, index: int, node: int, cutoff: float) -> tuple[float, int]:
    """The least rise in a route's cost, or NEVER if it is not below `cutoff`, and the stop to follow."""
    shift, route, window = state.shifts[index], state.routes[index], first_window(state, index, node)
    if shift.is_off or window == NONE or route.size >= state.facts[0].longest_route:
        return NEVER, NONE
    load = route.load + state.nodes[node].demand
    fixed = size_cost(state.penalties, shift, load, route.size + 1) - route.size_cost
    if fixed >= cutoff or _longest_detour(state, index, node, cutoff - fixed) <= 0:
        return NEVER, NONE
    best, position = _best_position(state, index, node, window, cutoff - fixed)
    return NEVER if position == NONE else best + fixed, position


@inlined
def _longest_detour(state: State, index: int, node: int, rise: float) -> float:
    """A longer one costs more than `rise`, by its travel and by overfilling the shift."""
    facts, shift, route = state.facts[0], state.shifts[index], state.routes[index]
    if not facts.insertions_only_cost:
        return NEVER
    weight, price = travel_weight(state.settings[0], shift) + NOISE, state.penalties[LATE].price
    room = shift.size - route.busy - state.nodes[node].service
    if facts.has_speeds or rise <= weight * room:
        return rise / weight
    return min(rise / weight, (rise + route.time_cost + price * room) / (weight + price))


@inlined
def _best_position(state: State, index: int, node: int, window: int, best: float) -> tuple[float, int]:
    """The shortest detour mostly wins, so it is priced first. A winner is overlooked at the blink rate."""
    facts, settings, route, stops = state.facts[0], state.settings[0], state.routes[index], state.stops[index]
    measure_legs(state, index, node)
    there, back, detours = state.legs[0], state.legs[0 if facts.is_symmetric else 1], state.legs[2]
    least, position = NEVER, 0
    for each in range(route.size + 1):
        detours[each] = detour = there[each] + back[each + 1] - stops[each].leg
        least, position = min(least, detour), each if detour < least else position
    if facts.has_spread:
        add_discord(state, index, node)
        least = NEVER
        for each in range(route.size + 1):
            least, position = min(least, detours[each]), each if detours[each] < least else position
    longest, best_position, scanned = _longest_detour(state, index, node, best), NONE, 0
    if least >= longest:
        return best, NONE
    weight, by_detour_alone = (
        travel_weight(settings, state.shifts[index]),
        not (facts.is_timed or facts.values_last_start),
    )
    while position <= route.size:
        rise = _time_cost_with(state, index, position, node, window, there[position], back[position + 1])
        rise += weight * detours[position] - route.time_cost
        if rise >= best:
            longest = min(longest, detours[position]) if by_detour_alone else longest
        elif uniform(state.tally[0]) >= settings.blink_rate:
            best, best_position = rise, position
            longest = (
                detours[position] if by_detour_alone else _longest_detour(state, index, node, best) - NOISE
            )
        if longest <= least + 2 * NOISE * abs(least):
            break
        detours[position] = 2 * NEVER
        while scanned <= route.size and detours[scanned] >= longest:
            scanned += 1
        position = scanned
    return best, best_position


@inlined
def _time_cost_with(
    state: State, index: int, position: int, node: int, first: int, there: float, onward: float
) -> float:
    """With `node`, in one of its windows from `first` on, after `position` over legs `there` and `onward`."""
    facts, shift, route = state.facts[0], state.shifts[index], state.routes[index]
    if facts.prices_by_trial:
        return _by_trial(state, index, position, node, first)
    window, stops = state.windows[first], state.stops[index]
    if facts.has_speeds:
        end, warp, last_start = _simulate(state, index, position, window, there, onward)
        return _cost_of(state, shift, end, end - shift.opens, warp, last_start)
    detour = there + window.service + onward - stops[position].leg
    homeward = onward + window.service if position == route.size else route.end - route.last_start
    if not facts.is_timed:
        duration = route.travel + route.service + detour
        return _cost_of(
            state, shift, shift.opens + duration, duration, 0.0, shift.opens + duration - homeward
        )
    best, head, tail = NEVER, state.heads[index, position], state.tails[index, route.size - position]
    if not (facts.has_choices or facts.may_begin_late):
        end, warp, _ = _joined_with(shift, head, tail, window, there, onward, NONE)
        return _cost_of(state, shift, end, end - route.opens, warp, end - homeward)
    while True:
        for break_side in range(2 if position == route.break_leg else 1):
            side = break_side if position == route.break_leg else NONE
            end, warp, last_begin = _joined_with(shift, head, tail, window, there, onward, side)
            busy = route.busy + detour
            if route.break_leg == NONE and _now_needs_break(shift, route, end):
                end, busy = end + shift.break_length, busy + shift.break_length
            duration = (
                shortest_duration(route.opens, end, warp, busy, last_begin)
                if facts.may_begin_late
                else end - route.opens
            )
            best = min(best, _cost_of(state, shift, end, duration, warp, end - homeward))
        if window.is_last:
            return best
        first += 1
        window = state.windows[first]


@inlined
def _cost_of(
    state: State, shift: Record, end: float, duration: float, warp: float, last_start: float
) -> float:
    span, late = span_of(state.facts[0], duration, last_start), overrun(shift, end, duration, warp)
    return time_cost(state.settings[0], state.penalties, shift, duration, span, late)


@inlined
def _joined_with(
    shift: Record, head: Record, tail: Record, window: Record, there: float, onward: float, break_side: int
) -> tuple[float, float, float]:
    """The end, the warp and the latest beginning, if the other stops keep their windows.

    The break lies on the leg `there` (side 0), on the leg `onward` (side 1), or where it was.
    """
    clock, warp, busy, last_begin = head.leave, head.warp, head.busy, head.last_begin
    for side in range(2):
        leg = onward if side else there
        if side == break_side:
            warp, last_begin = (
                warp + max(0.0, clock - shift.break_latest),
                min(last_begin, shift.break_latest - busy),
            )
            clock, busy = after_break(shift, clock, leg), busy + leg + shift.break_length
        else:
            clock, busy = clock + leg, busy + leg
        if side == 0:
            start = max(clock, window.opens)
            warp, last_begin = warp + max(0.0, start - window.latest), min(last_begin, window.latest - busy)
            clock, busy = min(start, window.latest) + window.service, busy + window.service
    end = max(min(clock, tail.latest), tail.earliest) + tail.time
    return (
        end,
        warp + max(0.0, clock - tail.latest) + tail.warp,
        min(last_begin, tail.latest - busy),
    )


@inlined
def _now_needs_break(shift: Record, route: Record, end: float) -> bool:
    return (
        shift.has_break
        and end > shift.break_latest
        and route.opens < shift.break_opens + shift.break_length - NOISE
    )


@kernel
def _by_trial(state: State, index: int, position: int, node: int, window: int) -> float:
    """Where no summary will do, the route is timed anew."""
    row = len(state.routes) - 1
    state.routes[row] = state.routes[index]
    for each in range(state.routes[index].size + 2):
        state.stops[row, each] = state.stops[index, each]
    state.routes[row].sound_heads = state.routes[row].sound_tails = 0
    put(state, row, position, node, window)
    refresh(state, row, index)
    return state.routes[row].time_cost


@kernel
def _simulate(
    state: State, index: int, position: int, window: Record, there: float, onward: float
) -> tuple[float, float, float]:
    """The end, the warp and the last start under speeds: drive on until the old schedule is met again."""
    shift, route, stops, heads = (
        state.shifts[index],
        state.routes[index],
        state.stops[index],
        state.heads[index],
    )
    before = heads[position]
    _, warp, clock = serve(state, shift, state.windows[stops[position].window], before.leave, there, False)
    start, late, clock = serve(state, shift, window, clock, onward, position == route.size)
    warp += before.warp + late
    for later in range(position + 1, route.size + 1):
        if clock == heads[later].leave:
            return route.end, warp + route.warp - heads[later].warp, route.last_start
        stop = stops[later]
        start, late, clock = serve(
            state, shift, state.windows[stop.window], clock, stop.leg, later == route.size
        )
        warp += late
    return clock, warp, start
