"""Keeps the one-time compilation of the kernels out of the time limit."""

from __future__ import annotations

import logging
from collections.abc import Callable

from conpvrp.kernels.jit import announcing_compilation
from conpvrp.solving.tracker import Tracker


def off_the_clock(tracker: Tracker, load_kernels: Callable[[], None]) -> None:
    def announce() -> None:
        logging.getLogger("conpvrp").warning(
            "Compiling for this machine. This happens once and does not count against the time limit."
        )

    with tracker.clock_stopped(), announcing_compilation(announce):
        load_kernels()
