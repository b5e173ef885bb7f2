"""A route's schedule: its beginning, the leg of its break, and a window for each stop.

A schedule that is on time here is on time for the checker, which may find a shorter one.
"""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import Record, inlined, kernel
from conpvrp.kernels.traffic import drive, interval_at
from conpvrp.search.kernels.layout import NEVER, NOISE, NONE, State

_NUDGE = 1e-6  # past a beginning at which a choice changes


@inlined
def overrun(shift: Record, end: float, duration: float, warp: float) -> float:
    return warp + max(0.0, end - shift.closes) + max(0.0, duration - shift.max_duration)


@inlined
def shortest_duration(opens: float, end: float, warp: float, busy: float, last_begin: float) -> float:
    """Beginning later saves waiting, for as long as no window is missed by it."""
    return end - opens - min(end + warp - opens - busy, max(0.0, last_begin - opens))


@inlined
def schedule(state: State, shift: Record, row: int, hurries: bool) -> None:
    facts, route = state.facts[0], state.routes[row]
    if facts.has_choices or facts.has_speeds:
        route.sound_heads = route.sound_tails = 0
        _choose(state, shift, row, hurries)
    else:
        route.opens, route.break_leg = shift.opens, NONE
        _walk(state, shift, row, False)
    if not facts.has_speeds:
        _sum_up_tails(state, shift, row)
    route.sound_heads = route.sound_tails = route.size + 1


@kernel
def _choose(state: State, shift: Record, row: int, hurries: bool) -> None:
    """Try a few beginnings. From each, the break and the windows follow."""
    route = state.routes[row]
    begin = best_begin = shift.opens
    best, tries = NEVER, state.facts[0].begin_tries
    while True:
        route.opens = begin
        route.break_leg = _best_break_leg(state, shift, row, begin, False) if shift.has_break else NONE
        if state.facts[0].has_speeds:
            _walk_under_speeds(state, shift, row)
        else:
            _walk(state, shift, row, True)
        if tries < 0:
            return
        merit = 1e4 * route.late + (route.last_start if state.facts[0].values_last_start else route.duration)
        if merit < best - NOISE:
            best, best_begin = merit, begin
        is_done = tries == 0 or not (hurries or route.duration > shift.max_duration)
        begin, tries = NEVER if is_done else _next_begin(state, shift, route), tries - 1
        if begin >= shift.closes:
            if route.opens == best_begin:
                return
            begin, tries = best_begin, NONE


@inlined
def _next_begin(state: State, shift: Record, route: Record) -> float:
    """The first later beginning that may give a shorter route."""
    begin, later = route.opens, NEVER
    waiting = route.end + route.warp - begin - route.busy
    if state.facts[0].has_speeds and min(waiting, route.last_begin - begin) > _NUDGE:
        later = min(begin + waiting, route.last_begin)
    elif begin + waiting > route.last_begin + _NUDGE and route.warp <= NOISE:
        later = max(begin, route.last_begin) + _NUDGE
    elif state.facts[0].has_speeds:
        later = min(NEVER, state.intervals[interval_at(state.intervals, begin)].end)
    if route.break_leg != NONE and shift.break_opens + route.busy <= shift.closes + NOISE:
        later = min(later, shift.break_opens + shift.break_length)
    return later


@inlined
def _window_for(windows: np.ndarray, stop: Record, arrival: float) -> Record:
    """The first of the stop's windows that is still open on arrival, or else the last."""
    while not windows[stop.window - 1].is_last:
        stop.window -= 1
    while arrival > windows[stop.window].latest + NOISE and not windows[stop.window].is_last:
        stop.window += 1
    return windows[stop.window]


@inlined
def _walk(state: State, shift: Record, row: int, chooses: bool) -> None:
    """From the first head that is out of date."""
    route, stops, heads = state.routes[row], state.stops[row], state.heads[row]
    first = min(route.sound_heads, route.size)
    clock, warp, busy, last_begin, start = route.opens, 0.0, 0.0, NEVER, 0.0
    if first:
        head, leg = heads[first - 1], stops[first - 1].leg
        clock, warp, busy, last_begin = head.leave + leg, head.warp, head.busy + leg, head.last_begin
    for position in range(first, route.size + 1):
        stop, head = stops[position], heads[position]
        window = _window_for(state.windows, stop, clock) if chooses else state.windows[stop.window]
        start = max(clock, window.opens)
        warp += max(0.0, start - window.latest)
        start, last_begin = min(start, window.latest), min(last_begin, window.latest - busy)
        clock, busy = start + window.service, busy + window.service
        head.leave, head.warp, head.busy, head.last_begin = clock, warp, busy, last_begin
        if chooses and position == route.break_leg:
            warp += max(0.0, clock - shift.break_latest)
            clock, last_begin = (
                after_break(shift, clock, stop.leg),
                min(last_begin, shift.break_latest - busy),
            )
            busy += stop.leg + shift.break_length
        else:
            clock, busy = clock + stop.leg, busy + stop.leg
    route.end, route.warp, route.busy, route.last_begin, route.last_start = (
        clock,
        warp,
        busy,
        last_begin,
        start,
    )
    route.duration = clock - route.opens
    if state.facts[0].may_begin_late:
        route.duration = shortest_duration(route.opens, clock, warp, busy, last_begin)
    route.late = overrun(shift, clock, route.duration, warp)


@inlined
def after_break(shift: Record, leave: float, leg: float) -> float:
    """The arrival, at constant speed, over a leg that holds the break."""
    return max(min(leave, shift.break_latest) + leg, shift.break_opens) + shift.break_length


@inlined
def _sum_up_tails(state: State, shift: Record, row: int) -> None:
    route, stops, tails = state.routes[row], state.stops[row], state.tails[row]
    tail = tails[max(0, route.sound_tails - 1)]
    if route.sound_tails == 0:
        tail.time, tail.warp, tail.earliest, tail.latest = 0.0, 0.0, 0.0, NEVER
    rest = tail.time, tail.warp, tail.earliest, tail.latest
    for count in range(max(1, route.sound_tails), route.size + 1):
        position, tail = route.size + 1 - count, tails[count]
        window, leg = state.windows[stops[position].window], stops[position].leg
        if position == route.break_leg:
            rest = _joined(shift.break_opens - leg, shift.break_latest, shift.break_length + leg, rest)
            leg = 0.0
        rest = _joined(window.opens, window.latest, window.service + leg, rest)
        tail.time, tail.warp, tail.earliest, tail.latest = rest


@inlined
def _joined(
    opens: float, latest: float, step: float, rest: tuple[float, float, float, float]
) -> tuple[float, float, float, float]:
    """The summary of a stretch with one more event before it, which starts in a window and takes `step`."""
    time, warp, rest_earliest, rest_latest = rest
    forced_wait = max(0.0, rest_earliest - step - latest)
    forced_warp = max(0.0, opens + step - rest_latest)
    return (
        time + step + forced_wait - forced_warp,
        warp + forced_warp,
        max(rest_earliest - step, opens) - forced_wait,
        min(rest_latest - step, latest) + forced_warp,
    )


@inlined
def _best_break_leg(state: State, shift: Record, row: int, begin: float, is_held: bool) -> int:
    """Two clocks run side by side: one without a break, and the earliest of those with one."""
    route, stops = state.routes[row], state.stops[row]
    if begin >= shift.break_opens + shift.break_length - NOISE or route.size == 0:
        return NONE
    clock, warp, rested, rested_warp, best = begin, 0.0, NEVER, NEVER, NONE
    for position in range(route.size + 1):
        stop = stops[position]
        floor = state.starts[stop.node].floor if is_held else 0.0
        if best != NONE:
            rested, late = _leave(state.windows, stop, max(rested, floor))
            rested, rested_warp = _arrival(state, rested, stop.leg), rested_warp + late
        clock, late = _leave(state.windows, stop, max(clock, floor))
        warp += late
        if clock > shift.break_latest + NOISE and best != NONE:
            return best
        arrival = _rested_arrival(state, shift, clock, stop.leg)
        ends_the_day = state.facts[0].values_last_start and position == route.size and arrival <= shift.closes
        if warp < rested_warp - NOISE or arrival < rested - NOISE or ends_the_day:
            rested, rested_warp, best = arrival, warp, position
        clock = _arrival(state, clock, stop.leg)
    return NONE if clock <= shift.break_latest + NOISE else best


@inlined
def _leave(windows: np.ndarray, stop: Record, arrival: float) -> tuple[float, float]:
    """The end of the service, and the warp."""
    window = _window_for(windows, stop, arrival)
    start = max(arrival, window.opens)
    return min(start, window.latest) + window.service, max(0.0, start - window.latest)


@inlined
def _arrival(state: State, leave: float, leg: float) -> float:
    return (
        drive(state.intervals, False, leave, leave, leg, 0.0)[1] if state.facts[0].has_speeds else leave + leg
    )


@inlined
def _rested_arrival(state: State, shift: Record, leave: float, leg: float) -> float:
    if state.facts[0].has_speeds:
        return _rested_under_speeds(state.intervals, shift, min(leave, shift.break_latest), leg)
    return after_break(shift, leave, leg)


@kernel
def _rested_under_speeds(intervals: np.ndarray, shift: Record, leave: float, leg: float) -> float:
    """The break is tried at the start of each stretch of one speed, and on arrival."""
    best, at = NEVER, interval_at(intervals, leave)
    while leave <= shift.break_latest:
        interval, start = intervals[at], max(leave, shift.break_opens)
        there = leave + leg / interval.speed
        if there <= min(interval.end, shift.break_latest):
            best = min(best, max(there, shift.break_opens) + shift.break_length)
        if start < min(there, interval.end):
            left, ready = leg - (start - leave) * interval.speed, start + shift.break_length
            best = min(best, drive(intervals, False, ready, ready, left, 0.0)[1])
        if there <= interval.end:
            break
        leave, leg, at = interval.end, leg - (interval.end - leave) * interval.speed, at + 1
    return best


@inlined
def serve(
    state: State,
    shift: Record,
    window: Record,
    arrival: float,
    leg: float,
    is_last: bool,
) -> tuple[float, float, float]:
    """Under speeds: the start of service, the warp and the arrival at the next stop."""
    start = max(arrival, window.opens)
    warp = max(0.0, start - window.latest)
    soon_enough = shift.opens + shift.size if is_last and state.facts[0].values_last_start else -NEVER
    closes = window.latest + window.service if window.latest < 2 * NEVER else 0.0  # no waiting at the start
    leave, following = drive(
        state.intervals, state.facts[0].is_step, start - warp + window.service, closes, leg, soon_enough
    )
    return leave - window.service, warp, following


@inlined
def _walk_under_speeds(state: State, shift: Record, row: int) -> None:
    """Here a head's `leave` is the arrival, since under `step` the leaving depends on the next leg."""
    route, stops = state.routes[row], state.stops[row]
    clock, warp, waiting, last_begin, start = route.opens, 0.0, 0.0, NEVER, 0.0
    for position in range(route.size + 1):
        stop, head = stops[position], state.heads[row, position]
        head.leave, head.warp = clock, warp
        window = _window_for(state.windows, stop, clock)
        start, late, clock = serve(state, shift, window, clock, stop.leg, position == route.size)
        warp, waiting = warp + late, waiting + max(0.0, start - head.leave)
        last_begin, leave = (
            min(last_begin, route.opens + waiting + window.latest - start),
            start + window.service,
        )
        if position == route.break_leg:
            warp += max(0.0, leave - shift.break_latest)
            last_begin = min(last_begin, route.opens + waiting + shift.break_latest - leave)
            waiting += max(0.0, shift.break_opens - clock)
            clock = _rested_arrival(state, shift, leave, stop.leg)
    route.end, route.warp, route.last_start, route.duration = clock, warp, start, clock - route.opens
    route.busy, route.last_begin = route.duration + warp - waiting, last_begin
    route.late = overrun(shift, clock, route.duration, warp)


@kernel
def walk_held(state: State, index: int, begin: float) -> tuple[float, float, float, float]:
    """With no start before its `floor`: the end, the warp, the busy time and the latest beginning.

    The starts are left in the first row of `legs`, and the route's own schedule stays as it is.
    """
    shift, stops, size = state.shifts[index], state.stops[index], state.routes[index].size
    break_leg = _best_break_leg(state, shift, index, begin, True) if shift.has_break else NONE
    clock, warp, busy, last_begin = begin, 0.0, 0.0, NEVER
    for position in range(size + 1):
        stop, held = stops[position], state.starts[stops[position].node]
        ready = max(clock, held.floor)
        window = _window_for(state.windows, stop, ready)
        start = min(max(ready, window.opens), window.latest)
        warp, clock = warp + max(ready, window.opens) - start, start + window.service + stop.leg
        if state.facts[0].has_speeds:
            start, _, clock = serve(state, shift, window, start, stop.leg, position == size)
        state.legs[0, position] = start
        last_begin = min(last_begin, min(window.latest, held.ceiling if position else NEVER) - busy)
        busy += window.service
        if position == break_leg:
            leave = start + window.service
            warp, last_begin = (
                warp + max(0.0, leave - shift.break_latest),
                min(last_begin, shift.break_latest - busy),
            )
            clock, busy = _rested_arrival(state, shift, leave, stop.leg), busy + shift.break_length
        busy += stop.leg
    return clock, warp, busy, last_begin
