"""Driving and serving under time-dependent speeds."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE

INTERVAL = np.dtype([("start", "f8"), ("end", "f8"), ("speed", "f8")])


def interval_table(instance: Instance) -> np.ndarray:
    starts = [each.start for each in instance.speeds] or [0.0]
    speeds = [each.speed for each in instance.speeds] or [1.0]
    return np.array(list(zip(starts, [*starts[1:], np.inf], speeds, strict=True)), INTERVAL)


@inlined
def interval_at(intervals: np.ndarray, time: float) -> int:
    low, high = 0, len(intervals) - 1
    while low < high:
        middle = (low + high) >> 1
        if time + TOLERANCE < intervals[middle].end:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def drive(
    intervals: np.ndarray, is_step: bool, ready: float, closes: float, distance: float, soon_enough: float
) -> tuple[float, float]:
    """When to leave, from `ready` on, and when that arrives.

    Under `step` a service can be put off until `closes` to meet a faster interval. That is done
    unless the arrival is `soon_enough` without it.
    """
    at = interval_at(intervals, ready)
    if is_step:
        leave, arrival = ready, ready + distance / intervals[at].speed
        for later in range(at + 1, len(intervals)):
            start = intervals[later].start
            if arrival <= soon_enough + TOLERANCE or start >= arrival or start > closes + TOLERANCE:
                break
            if start + distance / intervals[later].speed < arrival:
                leave, arrival = start, start + distance / intervals[later].speed
        return leave, arrival
    clock = ready
    while (intervals[at].end - clock) * intervals[at].speed < distance:
        distance -= (intervals[at].end - clock) * intervals[at].speed
        clock = intervals[at].end
        at += 1
    return ready, clock + distance / intervals[at].speed
