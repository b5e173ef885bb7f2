"""What a route would cost with one more stop."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import Record, inlined, kernel
from conpvrp.search.kernels.chance import uniform
from conpvrp.search.kernels.layout import LATE, NEVER, NOISE, NONE, State, Timetable
from conpvrp.search.kernels.routes import (
    distance,
    first_window,
    put,
    refresh,
    size_cost,
    span_of,
    time_cost,
    travel_weight,
)
from conpvrp.search.kernels.timing import after_break, overrun, serve, shortest_duration


@inlined
def cheapest_position(state: State, index: int, node: int, cutoff: float) -> tuple[float, int]:
    """The least rise in a route's cost, and the position after which to insert.

    Gives NEVER if that is not below `cutoff`. A would-be best position is overlooked at the blink rate.
    """
    facts, settings, shift, route = (
        state.facts[0],
        state.settings[0],
        state.shifts[index],
        state.routes[index],
    )
    stops, window, service = state.stops[index], first_window(state, index, node), state.nodes[node].service
    if shift.is_off or window == NONE or route.size >= facts.longest_route:
        return NEVER, NONE
    fixed = size_cost(state.penalties, shift, route.load + state.nodes[node].demand, route.size + 1)
    fixed -= size_cost(state.penalties, shift, route.load, route.size)
    if fixed >= cutoff:
        return NEVER, NONE
    if facts.insertions_only_cost and not facts.has_speeds:  # the service alone may overfill the shift
        overtime = route.travel + route.service + service - shift.size
        if overtime > 0 and fixed + state.penalties[LATE].price * overtime - route.time_cost >= cutoff:
            return NEVER, NONE
    weight, is_symmetric, may_prune = (
        travel_weight(settings, shift),
        facts.is_symmetric,
        facts.insertions_only_cost,
    )
    best, best_position, best_detour = cutoff - fixed, NONE, NEVER
    onward = distance(state, node, stops[0].node)
    for position in range(route.size + 1):
        there = onward if is_symmetric else distance(state, stops[position].node, node)
        onward = distance(state, node, stops[position + 1].node)
        detour = there + onward - stops[position].leg
        if not facts.is_timed and detour >= best_detour and position < route.size:
            continue
        if weight * detour >= best and may_prune and detour + service >= 0:
            continue
        rise = (
            weight * detour
            + _time_cost_with(state, index, position, node, window, there, onward)
            - route.time_cost
        )
        if rise >= best:
            best_detour = min(best_detour, detour)
        elif uniform(state.tally[0]) >= settings.blink_rate:
            best, best_position, best_detour = rise, position, detour
    return (NEVER, NONE) if best_position == NONE else (best + fixed, best_position)


@inlined
def _time_cost_with(
    state: State, index: int, position: int, node: int, first: int, there: float, onward: float
) -> float:
    """With `node`, in one of its windows from `first` on, after `position` over legs `there` and `onward`."""
    facts, shift, route = state.facts[0], state.shifts[index], state.routes[index]
    if facts.prices_by_trial:
        return _by_trial(state, index, position, node, first)
    window, stops, times = state.timetable.windows[first], state.stops[index], state.times[index]
    if facts.has_speeds:
        end, warp, last_start = _simulate(
            facts, state.timetable, shift, route, stops, times, position, window, there, onward
        )
        return _cost_of(state, shift, end, end - shift.opens, warp, last_start)
    detour = there + window.service + onward - stops[position].leg
    homeward = onward + window.service if position == route.size else route.end - route.last_start
    if not facts.is_timed:
        duration = route.travel + route.service + detour
        return _cost_of(
            state, shift, shift.opens + duration, duration, 0.0, shift.opens + duration - homeward
        )
    best = NEVER
    while True:
        for break_side in range(2 if position == route.break_leg else 1):
            side = break_side if position == route.break_leg else NONE
            end, warp, last_begin = _joined_with(
                shift, times[position], times[position + 1], window, there, onward, side
            )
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
        window = state.timetable.windows[first]


@inlined
def _cost_of(
    state: State, shift: Record, end: float, duration: float, warp: float, last_start: float
) -> float:
    span, late = span_of(state.facts[0], duration, last_start), overrun(shift, end, duration, warp)
    return time_cost(state.settings[0], state.penalties, shift, duration, span, late)


@inlined
def _joined_with(
    shift: Record, before: Record, rest: Record, window: Record, there: float, onward: float, break_side: int
) -> tuple[float, float, float]:
    """The end, the warp and the latest beginning, if the other stops keep their windows.

    The break lies on the leg `there` (side 0), on the leg `onward` (side 1), or where it was.
    """
    clock, warp, busy, last_begin = before.leave, before.warp, before.busy, before.last_begin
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
    end = max(min(clock, rest.rest_latest), rest.rest_earliest) + rest.rest_time
    return (
        end,
        warp + max(0.0, clock - rest.rest_latest) + rest.rest_warp,
        min(last_begin, rest.rest_latest - busy),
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
    put(state, row, position, node, window)
    refresh(state, row, index)
    return state.routes[row].time_cost


@kernel
def _simulate(
    facts: Record,
    table: Timetable,
    shift: Record,
    route: Record,
    stops: np.ndarray,
    times: np.ndarray,
    position: int,
    window: Record,
    there: float,
    onward: float,
) -> tuple[float, float, float]:
    """The end, the warp and the last start under speeds: drive on until the old schedule is met again."""
    before, intervals = times[position], table.intervals
    _, warp, clock = serve(
        facts, intervals, shift, table.windows[stops[position].window], before.arrival, there, False
    )
    start, late, clock = serve(facts, intervals, shift, window, clock, onward, position == route.size)
    warp += before.warp + late
    for later in range(position + 1, route.size + 1):
        if clock == times[later].arrival:
            return route.end, warp + route.warp - times[later].warp, route.last_start
        stop = stops[later]
        start, late, clock = serve(
            facts, intervals, shift, table.windows[stop.window], clock, stop.leg, later == route.size
        )
        warp += late
    return clock, warp, start
