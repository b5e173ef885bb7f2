"""A route's schedule: its beginning, the leg of its break, and a window for each stop.

A schedule that is on time here is on time for the checker, which may find a shorter one.
"""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import Record, inlined, kernel
from conpvrp.kernels.traffic import drive, interval_at
from conpvrp.search.kernels.layout import NEVER, NOISE, NONE, Timetable

_NUDGE = 1e-6  # past a beginning at which a choice changes


@inlined
def overrun(shift: Record, end: float, duration: float, warp: float) -> float:
    return warp + max(0.0, end - shift.closes) + max(0.0, duration - shift.max_duration)


@inlined
def shortest_duration(opens: float, end: float, warp: float, busy: float, last_begin: float) -> float:
    """Beginning later saves waiting, for as long as no window is missed by it."""
    return end - opens - min(end + warp - opens - busy, max(0.0, last_begin - opens))


@inlined
def schedule(
    facts: Record,
    table: Timetable,
    shift: Record,
    route: Record,
    stops: np.ndarray,
    times: np.ndarray,
    hurries: bool,
) -> None:
    """`hurries` says that a shorter route is a better one, and not only when it is too long."""
    if facts.has_choices or facts.has_speeds:
        _choose(facts, table, shift, route, stops, times, hurries)
    else:
        route.opens, route.break_leg = shift.opens, NONE
        _walk(facts, table, shift, route, stops, times, False)
    if not facts.has_speeds:
        _sum_up_backward(table.windows, shift, route, stops, times)


@kernel
def _choose(
    facts: Record,
    table: Timetable,
    shift: Record,
    route: Record,
    stops: np.ndarray,
    times: np.ndarray,
    hurries: bool,
) -> None:
    """Try a few beginnings. From each, the break and the windows follow."""
    begin = best_begin = shift.opens
    best, tries = NEVER, facts.begin_tries
    while True:
        route.opens = begin
        route.break_leg = _best_break_leg(facts, table, shift, route, stops) if shift.has_break else NONE
        if facts.has_speeds:
            _walk_under_speeds(facts, table, shift, route, stops, times)
        else:
            _walk(facts, table, shift, route, stops, times, True)
        if tries < 0:
            return
        merit = 1e4 * route.late + (route.last_start if facts.values_last_start else route.duration)
        if merit < best - NOISE:
            best, best_begin = merit, begin
        is_done = tries == 0 or not (hurries or route.duration > shift.max_duration)
        begin, tries = NEVER if is_done else _next_begin(facts, table, shift, route), tries - 1
        if begin >= shift.closes:
            if route.opens == best_begin:
                return
            begin, tries = best_begin, NONE


@inlined
def _next_begin(facts: Record, table: Timetable, shift: Record, route: Record) -> float:
    """The first later beginning that may give a shorter route."""
    begin, later = route.opens, NEVER
    waiting = route.end + route.warp - begin - route.busy
    if facts.has_speeds and min(waiting, route.last_begin - begin) > _NUDGE:
        later = min(begin + waiting, route.last_begin)
    elif begin + waiting > route.last_begin + _NUDGE and route.warp <= NOISE:
        later = max(begin, route.last_begin) + _NUDGE
    elif facts.has_speeds:
        later = min(NEVER, table.intervals[interval_at(table.intervals, begin)].end)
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
def _walk(
    facts: Record,
    table: Timetable,
    shift: Record,
    route: Record,
    stops: np.ndarray,
    times: np.ndarray,
    chooses: bool,
) -> None:
    clock, warp, busy, last_begin, start = route.opens, 0.0, 0.0, NEVER, 0.0
    for position in range(route.size + 1):
        stop, moment = stops[position], times[position]
        window = _window_for(table.windows, stop, clock) if chooses else table.windows[stop.window]
        start = max(clock, window.opens)
        warp += max(0.0, start - window.latest)
        start, last_begin = min(start, window.latest), min(last_begin, window.latest - busy)
        clock, busy = start + window.service, busy + window.service
        moment.leave, moment.warp, moment.busy, moment.last_begin = clock, warp, busy, last_begin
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
    if facts.may_begin_late:
        route.duration = shortest_duration(route.opens, clock, warp, busy, last_begin)
    route.late = overrun(shift, clock, route.duration, warp)


@inlined
def after_break(shift: Record, leave: float, leg: float) -> float:
    """The arrival, at constant speed, over a leg that holds the break."""
    return max(min(leave, shift.break_latest) + leg, shift.break_opens) + shift.break_length


@inlined
def _sum_up_backward(
    windows: np.ndarray, shift: Record, route: Record, stops: np.ndarray, times: np.ndarray
) -> None:
    rest = 0.0, 0.0, 0.0, NEVER
    for position in range(route.size + 1, 0, -1):
        moment, stop = times[position], stops[position - 1]
        moment.rest_time, moment.rest_warp, moment.rest_earliest, moment.rest_latest = rest
        window, leg = windows[stop.window], stop.leg
        if position - 1 == route.break_leg:
            rest = _joined(shift.break_opens - leg, shift.break_latest, shift.break_length + leg, rest)
            leg = 0.0
        rest = _joined(window.opens, window.latest, window.service + leg, rest)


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
def _best_break_leg(facts: Record, table: Timetable, shift: Record, route: Record, stops: np.ndarray) -> int:
    """Two clocks run side by side: one without a break, and the earliest of those with one."""
    if route.opens >= shift.break_opens + shift.break_length - NOISE or route.size == 0:
        return NONE
    clock, warp, rested, rested_warp, best = route.opens, 0.0, NEVER, NEVER, NONE
    for position in range(route.size + 1):
        stop = stops[position]
        if best != NONE:
            rested, late = _leave(table.windows, stop, rested)
            rested, rested_warp = _arrival(facts, table, rested, stop.leg), rested_warp + late
        clock, late = _leave(table.windows, stop, clock)
        warp += late
        if clock > shift.break_latest + NOISE and best != NONE:
            return best
        arrival = _rested_arrival(facts, table, shift, clock, stop.leg)
        ends_the_day = facts.values_last_start and position == route.size and arrival <= shift.closes
        if warp < rested_warp - NOISE or arrival < rested - NOISE or ends_the_day:
            rested, rested_warp, best = arrival, warp, position
        clock = _arrival(facts, table, clock, stop.leg)
    return NONE if clock <= shift.break_latest + NOISE else best


@inlined
def _leave(windows: np.ndarray, stop: Record, arrival: float) -> tuple[float, float]:
    """The end of the service, and the warp."""
    window = _window_for(windows, stop, arrival)
    start = max(arrival, window.opens)
    return min(start, window.latest) + window.service, max(0.0, start - window.latest)


@inlined
def _arrival(facts: Record, table: Timetable, leave: float, leg: float) -> float:
    return drive(table.intervals, False, leave, leave, leg, 0.0)[1] if facts.has_speeds else leave + leg


@inlined
def _rested_arrival(facts: Record, table: Timetable, shift: Record, leave: float, leg: float) -> float:
    if facts.has_speeds:
        return _rested_under_speeds(table.intervals, shift, min(leave, shift.break_latest), leg)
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
    facts: Record,
    intervals: np.ndarray,
    shift: Record,
    window: Record,
    arrival: float,
    leg: float,
    is_last: bool,
) -> tuple[float, float, float]:
    """Under speeds: the start of service, the warp and the arrival at the next stop."""
    start = max(arrival, window.opens)
    warp = max(0.0, start - window.latest)
    soon_enough = shift.opens + shift.size if is_last and facts.values_last_start else -NEVER
    closes = window.latest + window.service if window.latest < 2 * NEVER else 0.0  # no waiting at the start
    leave, following = drive(
        intervals, facts.is_step, start - warp + window.service, closes, leg, soon_enough
    )
    return leave - window.service, warp, following


@inlined
def _walk_under_speeds(
    facts: Record, table: Timetable, shift: Record, route: Record, stops: np.ndarray, times: np.ndarray
) -> None:
    clock, warp, waiting, last_begin, start = route.opens, 0.0, 0.0, NEVER, 0.0
    for position in range(route.size + 1):
        stop, moment = stops[position], times[position]
        moment.arrival, moment.warp = clock, warp
        window = _window_for(table.windows, stop, clock)
        start, late, clock = serve(
            facts, table.intervals, shift, window, clock, stop.leg, position == route.size
        )
        warp, waiting = warp + late, waiting + max(0.0, start - moment.arrival)
        last_begin, leave = (
            min(last_begin, route.opens + waiting + window.latest - start),
            start + window.service,
        )
        if position == route.break_leg:
            warp += max(0.0, leave - shift.break_latest)
            last_begin = min(last_begin, route.opens + waiting + shift.break_latest - leave)
            waiting += max(0.0, shift.break_opens - clock)
            clock = _rested_arrival(facts, table, shift, leave, stop.leg)
    route.end, route.warp, route.last_start, route.duration = clock, warp, start, clock - route.opens
    route.busy, route.last_begin = route.duration + warp - waiting, last_begin
    route.late = overrun(shift, clock, route.duration, warp)
