"""Runs blocking solver calls in a thread, so that the calling thread can watch the clock.

The calling thread stays in Python, where signal handlers run, and makes every call to the user's
log and progress functions.
"""

from __future__ import annotations

import math
import queue
import threading
import time
from collections.abc import Callable
from typing import Any

from conpvrp_backends.run import Run

GRACE_SECONDS = 0.7
_POLL_SECONDS = 0.02


class Watch:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._calls: queue.SimpleQueue[tuple[Callable[..., object], tuple[Any, ...]]] = queue.SimpleQueue()
        self._finished = False
        self._error: Exception | None = None

    def post(self, function: Callable[..., object], *arguments: Any) -> None:
        """From any thread: have the calling thread call `function`."""
        self._calls.put((function, arguments))

    def wait(
        self, work: Callable[[], object], cancel: Callable[[], object], grace: float = GRACE_SECONDS
    ) -> bool:
        """Do `work`, calling `cancel` again and again once it is time to stop.

        Return False if the work is still going `grace` seconds later.
        """
        self._finished = False
        # Not a daemon: a solver thread that outlives the interpreter crashes it.
        thread = threading.Thread(target=self._work, args=(work,), name="conpvrp-solver")
        thread.start()
        try:
            self._serve(cancel, grace)
        except BaseException:
            _abort(thread, cancel)
            raise
        if self._finished:
            thread.join()
        if self._error:
            raise self._error
        return self._finished

    def _work(self, work: Callable[[], object]) -> None:
        try:
            work()
        except Exception as error:
            self._error = error
        finally:
            self.post(setattr, self, "_finished", True)

    def _serve(self, cancel: Callable[[], object], grace: float) -> None:
        give_up = math.inf
        while not self._finished:
            if self._run.reason_to_stop():
                give_up = min(give_up, time.monotonic() + grace)
                cancel()
            overdue = time.monotonic() > give_up
            self._make_calls()
            if overdue:
                return

    def _make_calls(self) -> None:
        for _ in range(max(1, self._calls.qsize())):
            try:
                function, arguments = self._calls.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                return
            function(*arguments)


def _abort(thread: threading.Thread, cancel: Callable[[], object]) -> None:
    give_up = time.monotonic() + GRACE_SECONDS
    while thread.is_alive() and time.monotonic() < give_up:
        cancel()
        thread.join(_POLL_SECONDS)
