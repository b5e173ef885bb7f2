"""Random numbers from the tally, so that each thread repeats itself exactly."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import Record, inlined


@inlined
def uniform(tally: Record) -> float:
    """In [0, 1), from the high bits of a 64-bit linear congruential generator."""
    state = np.uint64(tally.random) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    tally.random = np.int64(state)
    return np.int64(state >> np.uint64(11)) * 2.0**-53


@inlined
def below(tally: Record, count: int) -> int:
    return int(uniform(tally) * count)
