"""The steps that wait to become labels, soonest first.

Millions may wait, and a heap of them all would miss the processor's cache at every level. So they lie in
one list for each slice of the day, and only the present slice is a heap.
"""

from __future__ import annotations

from conpvrp.kernels.jit import Record, inlined, kernel
from conpvrp.proof.kernels.layout import Network, Workspace


@inlined
def clear(network: Network, work: Workspace) -> None:
    line, latest = work.line[0], network.rules[0].departure
    for node in range(1, len(network.nodes)):
        latest = max(latest, network.nodes[node].latest)
    line.start = network.rules[0].departure
    line.rate = len(work.slices) / max(1e-9, latest - line.start)
    line.count = line.heap_size = line.present = line.free = line.used = 0
    for each in range(len(work.slices)):
        work.slices[each] = 0  # row 0 of `later` stands for none


@inlined
def push(work: Workspace, time: float, parent: int, node: int, way: int, stops: int) -> None:
    line = work.line[0]
    row = line.free if line.free else line.used + 1
    step, due = work.later[row], int(min((time - line.start) * line.rate, len(work.slices) - 1.0))
    step.time, step.parent, step.node, step.way, step.stops = time, parent, node, way, stops
    line.count += 1
    if due <= line.present:
        _sift_up(work, step)
        return
    line.free, line.used = step.next if line.free else 0, max(line.used, row)
    step.next, work.slices[due] = work.slices[due], row


@inlined
def soonest(work: Workspace) -> Record:
    """There must be one."""
    line = work.line[0]
    while not line.heap_size:
        line.present += 1
        row = work.slices[line.present]
        while row:
            step = work.later[row]
            _sift_up(work, step)
            row, step.next, line.free = step.next, line.free, row
    return work.heap[0]


@kernel
def drop_soonest(work: Workspace) -> None:
    line, heap = work.line[0], work.heap
    line.count, line.heap_size = line.count - 1, line.heap_size - 1
    size, at, child = line.heap_size, 0, 1
    while child < size:
        child += (child + 1 < size) & _is_sooner(heap[child + 1], heap[child])
        if _is_sooner(heap[size], heap[child]):
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = heap[size]


@kernel
def _sift_up(work: Workspace, step: Record) -> None:
    heap, at = work.heap, work.line[0].heap_size
    while at and not _is_sooner(heap[(at - 1) >> 1], step):
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = step
    work.line[0].heap_size += 1


@inlined
def _is_sooner(one: Record, other: Record) -> bool:
    return (one.time < other.time) | ((one.time == other.time) & (one.stops <= other.stops))
