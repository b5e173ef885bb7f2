"""Finds the routes of least reduced cost among the ng-routes (Baldacci, Mingozzi and Roberti 2011).

A label remembers only the nodes in the ng-set of each later stop, so a route may come back to one
that it forgot. That relaxes the problem, which keeps every bound true. Labels are settled in order
of time, so a settled label is never later than a new one. Being ready sooner never hurts, under
`step` speeds too, since a service can be put off.

Where time has a cost, labels are compared by their rank: the cost so far, and as much of their time as is
sure to show in the route's end. Waiting can swallow a lead, and a rise in speed can shrink it.
"""

from __future__ import annotations

from conpvrp.kernels.jit import Record, entry, inlined, kernel
from conpvrp.kernels.traffic import interval_at
from conpvrp.proof.kernels.layout import DONE, HALTED, OUT_OF_ROOM, RUNAWAY, Completions, Network, Workspace
from conpvrp.proof.kernels.spans import outdoes
from conpvrp.proof.kernels.steps import begin, can_complete, closed_cost, move, tolls_of, ways_to
from conpvrp.proof.kernels.waiting import clear, drop_soonest, push, soonest


@entry
def grow_labels(
    network: Network, ends: Completions, work: Workspace, width: int, most: float
) -> tuple[int, int]:
    """Returns how it ended and the number of labels. A small `width` makes it a heuristic."""
    labels, new = work.labels, work.rivals[0, 0]  # the depot has no rivals, so this record is spare
    begin(network, labels[0], work.spans)
    for node in range(len(network.nodes)):
        work.rival_counts[node] = 0
    clear(network, work)
    _branch_out(network, ends, work, 0, width, most)
    count = 1
    while work.line[0].count:
        if work.halt[0]:
            return HALTED, count
        step = soonest(work)
        time, parent, at, way = step.time, step.parent, step.node, network.ways[step.way]
        drop_soonest(work)
        if network.rules[0].has_spans:
            ways_to(network, labels[parent], work.spans[parent], at)
        _step(network, labels[parent], at, time, new)
        way.soonest = time
        if _is_beaten(network, work, at, new, way, width):
            continue
        if not can_complete(network, ends, at, way, new, most, False):
            continue
        if new.stops >= len(network.nodes):
            return RUNAWAY, count
        is_full = work.rival_counts[at] == len(work.rivals[at])
        if (
            is_full
            or count == len(labels)
            or work.line[0].count + len(network.nodes) * len(network.ways) > len(work.heap)
        ):
            return OUT_OF_ROOM, count
        new.label = count
        if network.rules[0].has_spans:
            work.spans[count] = way
        _admit(network, work, at, new, width)
        label = labels[count]
        label.time, label.cost, label.load = time, new.cost, new.load
        label.low, label.high, label.parent, label.node, label.stops = (
            new.low,
            new.high,
            parent,
            at,
            new.stops,
        )
        label.marks = new.marks
        label.closed = closed_cost(network, label, work.spans[count])
        _branch_out(network, ends, work, count, width, most)
        count += 1
    return DONE, count


@kernel
def _branch_out(
    network: Network, ends: Completions, work: Workspace, index: int, width: int, most: float
) -> None:
    label, new, rules = work.labels[index], work.rivals[0, 0], network.rules[0]
    if rules.counts_stops and label.stops >= min(rules.max_stops, len(network.nodes) - 1):
        return
    for rank in range(len(network.successors[0])):
        following = network.successors[label.node, rank]
        if not following:
            break
        for choice in range(ways_to(network, label, work.spans[index], following)):
            way = network.ways[choice]
            _step(network, label, following, way.soonest, new)
            # Most that wait are beaten before their turn, so the full test can wait too.
            if not can_complete(
                network, ends, following, way, new, most, work.is_driven[label.node, following]
            ):
                continue
            work.is_driven[label.node, following] = True
            if not _is_beaten(network, work, following, new, way, width):
                push(work, way.soonest, index, following, choice, new.stops)


@inlined
def _step(network: Network, label: Record, following: int, time: float, new: Record) -> None:
    node = network.nodes[following]
    move(network, label, following, new)
    new.low, new.high = label.low & node.kept_low | node.low, label.high & node.kept_high | node.high
    new.rank, rules = new.cost, network.rules[0]
    if rules.end_weight and not rules.has_spans:
        time = max(time, rules.waits_until)
        interval = network.intervals[interval_at(network.intervals, time)]
        new.rank += rules.end_weight * (interval.lasting + interval.lasting_rate * (time - interval.start))


@inlined
def _covers(network: Network, one: Record, other: Record) -> bool:
    """Whether every way on from `other` is open to `one`, and ends no dearer."""
    rules = network.rules[0]
    return (
        not (one.low & ~other.low) | (one.high & ~other.high)
        and not ((one.low ^ other.low) & rules.equal_low) | ((one.high ^ other.high) & rules.equal_high)
        and one.load <= other.load
        and one.stops >= min(other.stops, rules.min_stops)
        and (one.stops <= other.stops or not rules.counts_stops)
        and (one.stops == other.stops or not rules.fees_differ)
        and one.rank
        + tolls_of(network, (one.marks ^ other.marks) & ~(one.marks ^ rules.cuts) & ~rules.rewarded)
        - tolls_of(network, one.marks & ~other.marks & rules.rewarded)
        <= other.rank
    )


@inlined
def _is_in_time(network: Network, one: Record, other: Record) -> bool:
    """No label that is still to come is sooner than `one`."""
    return not network.rules[0].has_spans or outdoes(one, other, one.soonest)


@inlined
def _is_beaten(network: Network, work: Workspace, at: int, new: Record, way: Record, width: int) -> bool:
    count = work.rival_counts[at]
    if count == width and work.rivals[at, count - 1].rank <= new.rank:
        return True
    for index in range(count):
        rival = work.rivals[at, index]
        if rival.rank > new.rank:
            break
        if _covers(network, rival, new) and _is_in_time(network, work.spans[rival.label], way):
            return True
    return False


@kernel
def _admit(network: Network, work: Workspace, at: int, new: Record, width: int) -> None:
    rivals, count = work.rivals, 0
    for index in range(work.rival_counts[at]):
        rival = rivals[at, index]
        is_covered = rival.rank >= new.rank and _covers(network, new, rival)
        if not is_covered or not _is_in_time(network, work.spans[new.label], work.spans[rival.label]):
            if count < index:
                rivals[at, count] = rivals[at, index]
            count += 1
    work.rival_counts[at] = min(count + 1, width)
    while count and rivals[at, count - 1].rank > new.rank:
        rivals[at, count] = rivals[at, count - 1]
        count -= 1
    rivals[at, count] = new
