"""One step of a route: to the next customer, or home."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import Record, entry, inlined, kernel
from conpvrp.kernels.traffic import drive
from conpvrp.problem.limits import TOLERANCE
from conpvrp.proof.kernels.layout import LAST_START, TRAVEL, Completions, Network


@kernel
def begin(network: Network, label: Record) -> None:
    label.time, label.cost, label.load, label.closed = network.rules[0].departure, 0.0, 0.0, np.inf
    label.low, label.high, label.parent, label.node, label.stops = 0, 0, -1, 0, 0


@inlined
def ready_at(network: Network, label: Record, following: int) -> float:
    """When the service at `following` can end, or infinity if the label cannot go there."""
    node, rules = network.nodes[following], network.rules[0]
    if not node.allowed or (label.low & node.apart_low) | (label.high & node.apart_high):
        return np.inf
    if label.load + node.demand > rules.capacity:
        return np.inf
    leg = network.legs[label.node, following]
    arrival = label.time + leg
    if rules.has_speeds:
        closes = network.nodes[label.node].closes
        arrival = drive(network.intervals, rules.is_step, label.time, closes, leg, -np.inf)[1]
    ready = max(arrival, node.opens) + node.service
    return ready if ready <= node.latest else np.inf


@kernel
def time_value(network: Network, label: Record) -> float:
    """The return, or the last start if that is the objective. Infinity if the day is too short."""
    node, rules = network.nodes[label.node], network.rules[0]
    by_start = rules.value_kind == LAST_START
    soon_enough = rules.day_length if by_start else -np.inf
    leg = network.legs[label.node, 0]
    leave, end = drive(network.intervals, rules.is_step, label.time, node.closes, leg, soon_enough)
    if end > rules.day_length + TOLERANCE:
        return np.inf
    return leave - node.service if by_start else end


@kernel
def closed_cost(network: Network, label: Record) -> float:
    """The reduced cost of the route that goes home from here, or infinity if it may not."""
    rules, value = network.rules[0], time_value(network, label)
    if label.stops < rules.min_stops or value == np.inf or value > rules.limit:
        return np.inf
    if rules.equal_low | rules.equal_high:
        for each in range(1, len(network.nodes)):
            node = network.nodes[each]
            is_on_route = (label.low & node.low) | (label.high & node.high)
            if is_on_route and (node.needs_low & ~label.low) | (node.needs_high & ~label.high):
                return np.inf
    return label.cost + network.arcs[label.node, 0] + rules.end_weight * value


@kernel
def can_complete(
    network: Network, ends: Completions, at: int, time: float, load: float, low: int, high: int, most: float
) -> bool:
    """Whether some way home from `at` avoids the nodes `low`, `high` and may cost `most` or less."""
    if time < ends.known_from:
        return True
    node, rules = network.nodes[at], network.rules[0]
    most -= rules.end_weight * time
    low, high, room = low & ~node.low, high & ~node.high, rules.capacity - load + node.demand + TOLERANCE
    first, last = ends.starts[at], ends.starts[at + 1]
    while first < last:
        middle = (first + last) >> 1
        if ends.labels[middle].time <= -time:
            first = middle + 1
        else:
            last = middle
    for index in range(first - 1, ends.starts[at] - 1, -1):
        end = ends.labels[index]
        if end.floor > most:
            break
        if end.cost <= most and end.load <= room and not (end.low & low) | (end.high & high):
            return True
    return False


@entry
def read_routes(
    network: Network,
    travel: np.ndarray,
    labels: np.ndarray,
    chosen: np.ndarray,
    paths: np.ndarray,
    values: np.ndarray,
) -> None:
    """Write out the path and the value of each chosen label."""
    for row in range(len(chosen)):
        index, following, driven = chosen[row], 0, 0.0
        while index > 0:
            label = labels[index]
            paths[row, label.stops - 1] = label.node
            driven += travel[label.node, following]
            index, following = label.parent, label.node
        by_travel = network.rules[0].value_kind == TRAVEL
        values[row] = driven + travel[0, following] if by_travel else time_value(network, labels[chosen[row]])
