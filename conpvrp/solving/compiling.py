"""Keeps the one-time compilation of the kernels out of the time limit."""

from __future__ import annotations

import logging
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

from conpvrp.kernels.jit import announcing_compilation
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import BackendError
from conpvrp_backends.children import child_process

_CHILD = "import sys; sys.path[:] = sys.argv[1:]; import conpvrp.proof.pricing as it; it.load_kernels()"


def off_the_clock(tracker: Tracker, load_kernels: Callable[[], None]) -> None:
    with tracker.clock_stopped(), announcing_compilation(_announce):
        load_kernels()


@contextmanager
def compiling_the_proof_meanwhile(tracker: Tracker) -> Iterator[None]:
    """If the search has to be compiled, another process puts the proof's kernels into the cache."""
    with ExitStack() as stack:
        children: list[subprocess.Popen[bytes]] = []

        def start() -> None:
            command, silent = [sys.executable, "-c", _CHILD, *map(str, sys.path)], subprocess.DEVNULL
            with suppress(BackendError):  # then they are compiled here, later
                children.append(stack.enter_context(child_process(command, stdout=silent, stderr=silent)))

        with announcing_compilation(start):
            yield
        with tracker.clock_stopped():
            while any(child.poll() is None for child in children) and not tracker.interrupt.wait(0.1):
                pass


@cache  # the search and the proof compile one after the other
def _announce() -> None:
    logging.getLogger("conpvrp").warning(
        "Compiling for this machine. This happens once and does not count against the time limit."
    )
