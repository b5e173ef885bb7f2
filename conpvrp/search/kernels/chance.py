"""Random numbers from the control record, so that each thread repeats itself exactly."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import Record, inlined


@inlined
def uniform(control: Record) -> float:
    """In [0, 1), from the high bits of a 64-bit linear congruential generator."""
    state = np.uint64(control.random) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    control.random = np.int64(state)
    return np.int64(state >> np.uint64(11)) * 2.0**-53


@inlined
def below(control: Record, count: int) -> int:
    return int(uniform(control) * count)
