"""Completes a partial or infeasible start, for solvers that are safe only with a whole, feasible one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from conpvrp_backends.run import Run

_SHARE_OF_LIMIT = 0.2
_MOST_SECONDS = 10.0


def complete_start(run: Run, find_one: Callable[[Run], object]) -> None:
    """Look for a solution that has the start's integer values, and make it the incumbent."""
    if run.start is None or run.values is not None:
        return
    arrays, start = run.arrays, run.start
    fixed = arrays.integer & ~np.isnan(start)
    if not fixed.any():
        return
    lower, upper = np.where(fixed, start, arrays.lower), np.where(fixed, start, arrays.upper)
    seconds = min(_SHARE_OF_LIMIT * run.seconds_left(), _MOST_SECONDS)
    options = replace(run.options, time_limit=seconds, start=None, progress=None, log=None)
    # A run of its own, because its bounds do not hold for the whole model.
    restricted = Run(replace(arrays, lower=lower, upper=upper), options)
    find_one(restricted)
    if restricted.values is not None:
        run.offer(restricted.values)
