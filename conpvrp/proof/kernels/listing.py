"""Lists every set of customers whose best route has a reduced cost of at most `most`."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import entry, inlined, kernel
from conpvrp.proof.kernels.layout import DONE, HALTED, OUT_OF_ROOM, Completions, Network, Workspace
from conpvrp.proof.kernels.spans import outdoes
from conpvrp.proof.kernels.steps import begin, can_complete, closed_cost, move, ways_to

_SAME_COST = 1e-11  # the same prices, added in another order


@entry
def list_labels(
    network: Network, ends: Completions, work: Workspace, table: np.ndarray, most: float
) -> tuple[int, int]:
    """Dynamic programming over (set, last node). `table` is a hash table of zeros, larger than the labels."""
    labels, spans, rules = work.labels, work.spans, network.rules[0]
    begin(network, labels[0], spans)
    index, count = 0, 1
    while index < count:
        if work.halt[0]:
            return HALTED, count
        label = labels[index]
        if index:
            label.closed = closed_cost(network, label, spans[index])
        for rank in range(len(network.successors[0]) if label.stops < rules.max_stops else 0):
            following = network.successors[label.node, rank]
            if not following:
                break
            for choice in range(ways_to(network, label, spans[index], following)):
                if count == len(labels) or work.is_overdue[0]:
                    return OUT_OF_ROOM, count
                node, new, way = network.nodes[following], labels[count], network.ways[choice]
                move(network, label, following, new)
                new.low, new.high = label.low | node.low, label.high | node.high
                new.time, new.parent, new.node = way.soonest, index, following
                if can_complete(network, ends, following, way, new, most, False):
                    if rules.has_spans:
                        spans[count] = way
                    count += _file(network, work, table, count)
        index += 1
    return DONE, count


@kernel
def _file(network: Network, work: Workspace, table: np.ndarray, count: int) -> int:
    """Keep the newest label unless one with its set and node is as good. Returns the room it takes."""
    labels, new = work.labels, work.labels[count]
    mixed = (new.low ^ (new.low >> 29)) * 0x2545F4914F6CDD1D + (
        new.high ^ (new.high >> 31)
    ) * 0x1B873593CC9E2D51
    at = ((mixed + new.node * 0x5851F42D4C957F2D) >> 36) & (len(table) - 1)
    while table[at]:
        old = labels[table[at]]
        if old.low == new.low and old.high == new.high and old.node == new.node:
            if _is_as_good(network, work, table[at], count):
                return 0
            if _is_as_good(
                network, work, count, table[at]
            ):  # it has as many stops, so it has no children yet
                labels[table[at]] = new
                if network.rules[0].has_spans:
                    work.spans[table[at]] = work.spans[count]
                return 0
        at = (at + 1) & (len(table) - 1)
    table[at] = count
    return 1


@inlined
def _is_as_good(network: Network, work: Workspace, one: int, other: int) -> bool:
    return (
        work.labels[one].time <= work.labels[other].time
        and work.labels[one].cost <= work.labels[other].cost + _SAME_COST
        and (not network.rules[0].has_spans or outdoes(work.spans[one], work.spans[other], -np.inf))
    )


@entry
def price_paths(
    paths: np.ndarray,
    prices: np.ndarray,
    sets: np.ndarray,
    cuts: np.ndarray,
    tolls: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add to `out`, per path and class, the tolls of the cuts that it meets twice, less its prices."""
    for row in range(len(paths)):
        toll = 0.0
        for cut in range(len(cuts)):
            low, high = sets[row, 0] & cuts[cut, 0], sets[row, 1] & cuts[cut, 1]
            toll += tolls[cut] * (((low & (low - 1)) | (high & (high - 1)) != 0) | ((low != 0) & (high != 0)))
        for group in range(len(prices)):
            if out[row, group] == np.inf:
                continue
            total = toll
            for stop in range(len(paths[row])):
                total -= prices[group, paths[row, stop]]
            out[row, group] += total
