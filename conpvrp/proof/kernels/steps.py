"""One step of a route: to the next customer, or home."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import Record, entry, inlined, kernel
from conpvrp.kernels.traffic import drive
from conpvrp.problem.limits import TOLERANCE
from conpvrp.proof.kernels.layout import LAST_START, Completions, Network
from conpvrp.proof.kernels.spans import best_ending, least_duration, served_ways


@kernel
def begin(network: Network, label: Record, spans: np.ndarray) -> None:
    spans[0] = network.rules[0].first_span
    label.time, label.cost, label.load, label.closed = network.rules[0].departure, 0.0, 0.0, np.inf
    label.low, label.high, label.parent, label.node, label.stops = 0, 0, -1, 0, 0
    label.marks = 0


@inlined
def tolls_of(network: Network, marks: int) -> float:
    total, byte = network.tolls[0, marks & 255] + network.tolls[1, marks >> 8 & 255], 2
    while byte < 8 and marks >> 8 * byte:
        total, byte = total + network.tolls[byte, marks >> 8 * byte & 255], byte + 1
    return total


@inlined
def move(network: Network, label: Record, following: int, new: Record) -> None:
    """Fill in all of `new` but its time and its set."""
    node = network.nodes[following]
    due = node.regions & ~label.marks | node.cuts & label.marks
    new.cost = label.cost + network.arcs[label.node, following] + tolls_of(network, due)
    new.marks = (label.marks & node.recalls ^ node.cuts) | node.regions
    new.load, new.stops = label.load + node.demand, label.stops + 1


@inlined
def ways_to(network: Network, label: Record, span: Record, following: int) -> int:
    """Fill in the network's `ways` to end the service at `following`, and count them."""
    node, rules = network.nodes[following], network.rules[0]
    if not node.allowed or (label.low & node.apart_low) | (label.high & node.apart_high):
        return 0
    if label.load + node.demand > rules.capacity:
        return 0
    if rules.has_spans:
        return served_ways(network, span, label.node, following)
    leg = network.legs[label.node, following]
    arrival = label.time + leg
    if rules.has_speeds:
        closes = network.nodes[label.node].closes
        arrival = drive(network.intervals, rules.is_step, label.time, closes, leg, -np.inf)[1]
    network.ways[0].soonest = ready = max(arrival, node.opens) + node.service
    return 1 if ready <= node.latest else 0


@kernel
def time_value(network: Network, label: Record, span: Record) -> float:
    """The duration, or the last start if that is the objective. Infinity if the day is too short."""
    node, rules = network.nodes[label.node], network.rules[0]
    if rules.has_spans:
        return best_ending(network, span, label.node)
    by_start = rules.value_kind == LAST_START
    soon_enough = rules.day_length if by_start else -np.inf
    leg = network.legs[label.node, 0]
    leave, end = drive(network.intervals, rules.is_step, label.time, node.closes, leg, soon_enough)
    if end > rules.day_length + TOLERANCE:
        return np.inf
    return leave - node.service if by_start else end - rules.begin


@kernel
def closed_cost(network: Network, label: Record, span: Record) -> float:
    """The reduced cost of the route that goes home from here, or infinity if it may not."""
    rules, value = network.rules[0], time_value(network, label, span)
    if label.stops < rules.min_stops or value == np.inf or value > rules.limit:
        return np.inf
    if rules.equal_low | rules.equal_high:
        for each in range(1, len(network.nodes)):
            node = network.nodes[each]
            is_on_route = (label.low & node.low) | (label.high & node.high)
            if is_on_route and (node.needs_low & ~label.low) | (node.needs_high & ~label.high):
                return np.inf
    return label.cost + network.arcs[label.node, 0] + network.fees[label.stops] + rules.end_weight * value


@inlined
def can_complete(
    network: Network, ends: Completions, at: int, way: Record, new: Record, most: float, is_hasty: bool
) -> bool:
    """Whether some way home from `at` may bring the cost of `new` to `most` or less.

    If `is_hasty` it looks only at the cheapest, and not at whether that fits.
    """
    time = way.soonest
    if time < ends.known_from[0]:
        return True
    node, rules = network.nodes[at], network.rules[0]
    most -= new.cost + rules.end_weight * (least_duration(way) if rules.has_spans else time - rules.begin)
    # Joining two halves can refund a toll that both paid, or charge one that neither did.
    paid_here, half_met = node.cuts & ~new.marks, new.marks & rules.cuts & ~node.cuts
    low, high = new.low & ~node.low, new.high & ~node.high
    room = rules.capacity - new.load + node.demand + TOLERANCE
    for group in range(ends.first_groups[at], ends.first_groups[at + 1]):
        first = ends.starts[group]
        allowed = most + tolls_of(network, new.marks & ends.labels[first].marks & ~rules.cuts)
        hopeless = allowed - rules.least_fee + tolls_of(network, paid_here)
        if ends.labels[ends.starts[group + 1] - 1].floor > hopeless:
            continue
        for index in range(_count_in_time(ends, group, time) - 1, first - 1, -1):
            end = ends.labels[index]
            if end.floor > hopeless:
                break
            if is_hasty:
                return True
            if (end.cost <= hopeless) & (end.load <= room) & ((end.low & low) | (end.high & high) == 0):
                if new.stops + end.stops > rules.max_stops + 1 and rules.counts_stops:
                    continue
                due = network.fees[new.stops + end.stops - 1] + tolls_of(network, half_met & end.marks)
                if end.cost + due - tolls_of(network, paid_here & ~end.marks) <= allowed:
                    return True
    return False


@inlined
def _count_in_time(ends: Completions, group: int, time: float) -> int:
    """Where those of a group end that are open to a path which is ready at `time`."""
    first, last = ends.starts[group], ends.starts[group + 1]
    while first < last:
        middle = (first + last) >> 1
        if ends.labels[middle].time <= -time:
            first = middle + 1
        else:
            last = middle
    return first


@entry
def read_routes(
    network: Network,
    travel: np.ndarray,
    labels: np.ndarray,
    spans: np.ndarray,
    chosen: np.ndarray,
    paths: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Write out the path, the travel and the time value of each chosen label."""
    for row in range(len(chosen)):
        index, following, driven = chosen[row], 0, 0.0
        while index > 0:
            label = labels[index]
            paths[row, label.stops - 1] = label.node
            driven += travel[label.node, following]
            index, following = label.parent, label.node
        sums[row, 0] = driven + travel[0, following]
        sums[row, 1] = time_value(network, labels[chosen[row]], spans[chosen[row]])
