"""Solves a large model in a child process, which can be killed when its solver ignores a limit.

The child sends each solution and bound as it is found, so killing it loses nothing.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from numpy.typing import ArrayLike

from conpvrp_backends.children import child_process
from conpvrp_backends.interface import BackendError, Options, Stop
from conpvrp_backends.model import Arrays
from conpvrp_backends.run import Run
from conpvrp_backends.watch import Watch

Search = Callable[[Run], Stop]

# Below these sizes solvers stop promptly, and starting Python would cost more than many solves do.
_MOST_ROWS = 3_000
_MOST_NONZEROS = 200_000
_GRACE_SECONDS = 0.3
_CHILD = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def isolate_if_large(search: Search, run: Run) -> Stop:
    """Call `search`, a module-level function, here or in a child process."""
    matrix = run.arrays.matrix
    if matrix.shape[0] <= _MOST_ROWS and matrix.nnz <= _MOST_NONZEROS:
        return search(run)
    with tempfile.TemporaryFile() as task:
        pickle.dump((search, run.arrays, _portable_options(run), time.time() + run.seconds_left()), task)
        task.seek(0)
        return _supervise(task, run)


def _portable_options(run: Run) -> dict[str, Any]:
    options = run.options
    plain = {name: getattr(options, name) for name in ("gap", "threads", "seed", "cutoff")}
    return {**plain, "start": run.start, "params": dict(options.params), "log": options.log and print}


def _supervise(task: IO[bytes], run: Run) -> Stop:
    watch = Watch(run)
    ending: list[Stop | BackendError] = []
    command = [sys.executable, "-c", _CHILD, *map(str, sys.path), str(Path(__file__).parents[1])]
    with child_process(command, stdin=task, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:

        def relay() -> None:
            assert child.stdout
            with suppress(EOFError, pickle.UnpicklingError, ValueError):  # the child died or was killed
                while not ending:
                    method, arguments = pickle.load(child.stdout)
                    if method == "end":
                        ending.extend(arguments)
                    else:
                        watch.post(getattr(run, method), *arguments)

        def cancel() -> None:
            # At the time limit the child gets a moment to send its final bound.
            if run.reason_to_stop() is not Stop.TIME_LIMIT:
                child.kill()

        watch.wait(relay, cancel, _GRACE_SECONDS)
        child.kill()
    result = ending[0] if ending else run.reason_to_stop()
    if isinstance(result, Stop):
        return result
    raise result or BackendError(f"the solver's process died with code {child.returncode}; out of memory?")


class _ChildRun(Run):
    """Repeats to the parent's run what it is told."""

    def __init__(self, arrays: Arrays, options: Options, pipe: IO[bytes]) -> None:
        self._pipe = pipe
        super().__init__(arrays, options)

    def send(self, method: str, *arguments: object) -> None:
        pickle.dump((method, arguments), self._pipe)
        self._pipe.flush()

    def handed_over(self) -> None:
        self.send("handed_over")

    def offer(self, values: ArrayLike) -> bool:
        self.send("offer", values)
        return super().offer(values)

    def prove(self, bound: float) -> None:
        if bound != self.bound:
            self.send("prove", bound)
        super().prove(bound)

    def retract_bound(self) -> None:
        self.send("retract_bound")
        super().retract_bound()

    def suspect(self, text: str) -> None:
        self.send("suspect", text)

    def log(self, text: str) -> None:
        self.send("log", text)


def serve() -> None:
    """The child's main function."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must stay out of the pipe
    search, arrays, options, deadline = pickle.load(sys.stdin.buffer)
    run = _ChildRun(arrays, Options(time_limit=deadline - time.time(), **options), pipe)
    try:
        run.send("end", search(run))
    except BackendError as error:
        run.send("end", error)
    except Exception as error:
        run.send("end", BackendError(f"the solver failed: {error!r}"))
