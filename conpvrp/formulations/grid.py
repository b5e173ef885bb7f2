"""Finds the decimal step on which a set of numbers lies, if there is one."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective

_FINEST_DECIMALS = 4


def decimal_grid(*parts: ArrayLike) -> float | None:
    """The largest of 1, 0.1, ... 0.0001 of which every finite value is a multiple."""
    decimals = 0
    for part in parts:
        values = np.asarray(part, dtype=float)
        values = values[np.isfinite(values)]
        while not _are_whole(values * 10**decimals, 10**decimals):
            if (decimals := decimals + 1) > _FINEST_DECIMALS:
                return None
    return 10.0**-decimals


def time_grid(instance: Instance) -> float | None:
    """The step on which every time of every earliest schedule lies."""
    if instance.speeds and instance.traffic == "fifo":
        return None
    speeds = {interval.speed for interval in instance.speeds} or {1.0}
    starts = [interval.start for interval in instance.speeds]
    nodes = instance.nodes
    steps = [decimal_grid(nodes.service, nodes.opens, starts)]
    for speed in speeds:
        if None in steps:
            break
        steps.append(decimal_grid(instance.matrix[0] / speed, instance.matrix / speed))
    return None if None in steps else min(step for step in steps if step)


def value_grid(instance: Instance, objective: Objective) -> float | None:
    """The step on which the value of every route lies."""
    return decimal_grid(instance.matrix) if objective is Objective.TOTAL_TRAVEL else time_grid(instance)


def _are_whole(scaled: np.ndarray, scale: float) -> bool:
    return bool(np.all(np.abs(scaled - np.rint(scaled)) <= 1e-10 * scale))
