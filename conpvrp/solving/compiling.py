"""Keeps the one-time compilation of the kernels out of the time limit."""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import cache

from conpvrp.kernels.jit import announcing_compilation
from conpvrp.solving.tracker import Tracker


def off_the_clock(tracker: Tracker, load_kernels: Callable[[], None]) -> None:
    with tracker.clock_stopped(), announcing_compilation(_announce):
        load_kernels()


@cache  # the search and the proof compile one after the other
def _announce() -> None:
    logging.getLogger("conpvrp").warning(
        "Compiling for this machine. This happens once and does not count against the time limit."
    )
