"""Keeps the one-time compilation of the kernels out of the time limit, and shares it between two cores."""

from __future__ import annotations

import logging
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

from conpvrp.kernels.cache import on_miss, writable_folder
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import BackendError
from conpvrp_backends.children import child_process

_CHILD = (
    "import sys; sys.path[:] = sys.argv[1:]; import conpvrp.proof.pricing.labeler as it; it.load_kernels()"
)


def off_the_clock(tracker: Tracker, load_kernels: Callable[[], None]) -> None:
    with tracker.clock_stopped(), on_miss(_announce):
        load_kernels()


@contextmanager
def compiling_the_proof_meanwhile() -> Iterator[None]:
    """Once anything has to be compiled, another process puts the proof's kernels into the cache."""
    with ExitStack() as stack:

        @cache
        def start() -> None:
            command, silent = [sys.executable, "-c", _CHILD, *map(str, sys.path)], subprocess.DEVNULL
            with suppress(BackendError):  # then they are compiled here, later
                if writable_folder():
                    stack.enter_context(child_process(command, stdout=silent, stderr=silent))

        with on_miss(start):
            yield


def compile_everything() -> None:
    from conpvrp.proof.pricing import labeler as pricing
    from conpvrp.search import space

    with compiling_the_proof_meanwhile():
        space.load_all_kernels()
        pricing.load_kernels()


@cache  # the search and the proof compile one after the other
def _announce() -> None:
    logging.getLogger("conpvrp").warning(
        "Compiling for this machine. This happens once and does not count against the time limit."
    )
