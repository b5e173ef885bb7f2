"""Timing with a choice: of the beginning, of a window, or of the place of the break.

A span says that the beginnings from `first` to `last` lead, evenly, to the times from `soonest` to
`latest`. One step of a route turns a span into several, the network's `ways`, and each becomes a label.
A function here changes the ways from `start` to `count` in place, and returns their new count.
"""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import Record, inlined, kernel
from conpvrp.kernels.traffic import drive
from conpvrp.problem.limits import TOLERANCE
from conpvrp.proof.kernels.layout import LAST_START, Network


@inlined
def time_at(span: Record, begin: float) -> float:
    if begin <= span.first or span.last <= span.first:
        return span.soonest
    return span.soonest + (span.latest - span.soonest) * (begin - span.first) / (span.last - span.first)


@inlined
def least_duration(span: Record) -> float:
    return min(span.soonest - span.first, span.latest - span.last)


@inlined
def outdoes(one: Record, other: Record, now: float) -> bool:
    """Whether `one` can always begin as late and be ready as soon. Times before `now` count as `now`."""
    return (
        one.rested >= other.rested
        and one.last >= other.last
        and time_at(one, other.first) <= max(other.soonest, now)
        and time_at(one, other.last) <= max(other.latest, now)
    )


@kernel
def served_ways(network: Network, span: Record, origin: int, following: int) -> int:
    """All that may be best, at the end of the service at `following`."""
    ways, rules, leg = network.ways, network.rules[0], network.legs[origin, following]
    if rules.is_step:
        ways[0] = span
        ways[0].soonest = ways[0].latest = _put_off(network, span.soonest, origin, leg, -np.inf)[1]
        return _serve(network, 0, 1, following)
    count = _serve(network, 0, _drive(network, 0, _add(ways, 0, span), leg), following)
    may_rest = not span.rested
    for index in range(count):  # a break that can wait for the next leg loses nothing by it
        may_rest &= ways[index].last < span.last or ways[index].latest > rules.break_from
    if may_rest:
        count = _serve(network, count, _rest(network, count, span, leg), following)
    if not origin and not span.rested and rules.late_span.last >= rules.late_span.first:
        driven = _drive(network, count, _add(ways, count, rules.late_span), leg)
        count = _serve(network, count, driven, following)
    return count


@kernel
def best_ending(network: Network, span: Record, origin: int) -> float:
    """The least duration, or last start, of the route that goes home from here."""
    ways, rules, leg = network.ways, network.rules[0], network.legs[origin, 0]
    by_start, service = rules.value_kind == LAST_START, network.nodes[origin].service
    if rules.is_step:
        leave, end = _put_off(network, span.soonest, origin, leg, rules.day_length if by_start else -np.inf)
        if end > rules.day_length + TOLERANCE:
            return np.inf
        return leave - service if by_start else end - span.first
    count = _drive(network, 0, _add(ways, 0, span), leg)
    if not span.rested:
        count = _rest(network, _until(ways, 0, count, rules.break_by), span, leg)
    best = np.inf
    for index in range(_until(ways, 0, count, rules.day_length)):
        way = ways[index]
        excess, later_excess = way.soonest - way.first - rules.longest, way.latest - way.last - rules.longest
        if min(excess, later_excess) > TOLERANCE:
            continue
        begin = way.first
        if excess > TOLERANCE:
            begin += (way.last - way.first) * min(1.0, excess / (excess - later_excess))
        best = min(best, time_at(span, begin) - service if by_start else least_duration(way))
    return best


@kernel
def _put_off(
    network: Network, ready: float, origin: int, leg: float, soon_enough: float
) -> tuple[float, float]:
    """Under `step` speeds, when to leave and when that arrives. The service may move to a later window."""
    node, best = network.nodes[origin], drive(network.intervals, True, ready, -1.0, leg, soon_enough)
    for rank in range(node.window_count):
        closes, end = network.windows[origin, rank].closes, network.windows[origin, rank].opens + node.service
        if max(ready, end) <= closes + TOLERANCE and best[1] > soon_enough + TOLERANCE:
            other = drive(network.intervals, True, max(ready, end), closes, leg, soon_enough)
            best = other if other[1] < best[1] else best
    return best


@kernel
def _rest(network: Network, count: int, span: Record, leg: float) -> int:
    """Add the ways to drive a leg with the break on it: on arrival, on leaving, or as suits the traffic."""
    ways, rules, start = network.ways, network.rules[0], count
    count = _drive(network, start, _until(ways, start, _add(ways, start, span), rules.break_by), leg)
    if rules.has_speeds:
        count = _until(ways, start, count, rules.break_by)
    count = _delay(ways, start, count, rules.break_from, rules.break_length)
    if rules.has_speeds:
        leaving = _until(ways, count, _add(ways, count, span), rules.break_by)
        count = _drive(
            network, count, _delay(ways, count, leaving, rules.break_from, rules.break_length), leg
        )
        count = _halt(network, _halt(network, count, span, leg, rules.break_from), span, leg, rules.break_by)
        for index in range(2, 2 * len(network.intervals)):
            time = network.intervals[index >> 1].start - (index & 1) * rules.break_length
            if rules.break_from < time < rules.break_by:
                count = _halt(network, count, span, leg, time)
    for index in range(start, count):
        ways[index].rested = True
    return count


@kernel
def _halt(network: Network, count: int, span: Record, leg: float, time: float) -> int:
    """Add the ways with a break that starts at `time`."""
    ways, start = network.ways, count
    reading = _converted(network, time, True)
    lost = _converted(network, time + network.rules[0].break_length, True) - reading
    count = _convert(network, start, _until(ways, start, _add(ways, start, span), time), True)
    count = _delay(ways, start, count, reading - leg, leg + lost)
    return _convert(network, start, count, False)


@kernel
def _drive(network: Network, start: int, count: int, leg: float) -> int:
    if not network.rules[0].has_speeds:
        return _delay(network.ways, start, count, -np.inf, leg)
    count = _delay(network.ways, start, _convert(network, start, count, True), -np.inf, leg)
    return _convert(network, start, count, False)


@kernel
def _converted(network: Network, amount: float, is_time: bool) -> float:
    """A time as the distance that a vehicle which never stops has come by then, or the reverse."""
    at = len(network.intervals) - 1
    while at and amount < (network.intervals[at].start if is_time else network.intervals[at].reading):
        at -= 1
    it = network.intervals[at]
    return (
        it.reading + (amount - it.start) * it.speed
        if is_time
        else it.start + (amount - it.reading) / it.speed
    )


@kernel
def _convert(network: Network, start: int, count: int, is_time: bool) -> int:
    ways = network.ways
    for at in range(1, len(network.intervals)):
        count = _bend(
            ways, start, count, network.intervals[at].start if is_time else network.intervals[at].reading
        )
    for index in range(start, count):
        ways[index].soonest = _converted(network, ways[index].soonest, is_time)
        ways[index].latest = _converted(network, ways[index].latest, is_time)
    return count


@kernel
def _serve(network: Network, start: int, count: int, at: int) -> int:
    """In the first window that fits. Of the beginnings that wait for an opening, the last is kept."""
    ways, node, rules, arrivals = network.ways, network.nodes[at], network.rules[0], count
    for index in range(start, arrivals):
        for rank in range(node.window_count):
            opens, deadline = network.windows[at, rank].opens, network.windows[at, rank].closes - node.service
            if max(opens, ways[index].soonest) > deadline + TOLERANCE:
                continue
            new, count = count, _until(ways, count, _add(ways, count, ways[index]), deadline)
            way = ways[new]
            if way.soonest < opens or way.latest <= way.soonest:
                way.first = _begin_for(way, max(opens, way.soonest))
            count = _delay(ways, new, count, -np.inf, node.service)
            way.soonest, way.latest = (
                max(way.soonest, opens + node.service),
                max(way.latest, opens + node.service),
            )
            count = _until(ways, new, count, node.latest if way.rested else min(node.latest, rules.break_by))
            if count > new and least_duration(way) + node.home > rules.longest + 2 * TOLERANCE:
                count = new
            if ways[index].latest <= deadline:
                break
    for index in range(arrivals, count):
        ways[start + index - arrivals] = ways[index]
    return start + count - arrivals


@kernel
def _delay(ways: np.ndarray, start: int, count: int, not_before: float, length: float) -> int:
    count = _bend(ways, start, count, not_before)
    for index in range(start, count):
        way = ways[index]
        way.soonest, way.latest = max(way.soonest, not_before) + length, max(way.latest, not_before) + length
    return count


@kernel
def _until(ways: np.ndarray, start: int, count: int, deadline: float) -> int:
    kept = start
    for index in range(start, count):
        way = ways[index]
        if way.soonest <= deadline + TOLERANCE:
            if way.latest > deadline + TOLERANCE:
                way.last, way.latest = _begin_for(way, deadline), max(way.soonest, deadline)
            ways[kept] = way
            kept += 1
    return kept


@kernel
def _bend(ways: np.ndarray, start: int, count: int, time: float) -> int:
    """Cut in two the ways that pass `time`."""
    for index in range(start, count):
        way = ways[index]
        if way.soonest < time < way.latest:
            later, count = ways[count], _add(ways, count, way)
            way.last = later.first = _begin_for(way, time)
            way.latest = later.soonest = time
    return count


@inlined
def _begin_for(span: Record, time: float) -> float:
    """The last beginning that is there by `time`, or else the first."""
    if time >= span.latest:
        return span.last
    if time <= span.soonest:
        return span.first
    return span.first + (span.last - span.first) * (time - span.soonest) / (span.latest - span.soonest)


@inlined
def _add(ways: np.ndarray, count: int, span: Record) -> int:
    """The last way is a flag: once it is `rested` there was no room, and the round proves nothing."""
    ways[count] = span
    if count + 2 == len(ways):
        ways[count + 1].rested = True
        return count
    return count + 1
