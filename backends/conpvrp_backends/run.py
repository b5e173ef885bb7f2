"""One solve in progress: its clock, its best verified solution and its best bound."""

from __future__ import annotations

import math
import os
import time

import numpy as np
from numpy.typing import ArrayLike, NDArray

from conpvrp_backends.cutting.separation import Separators
from conpvrp_backends.interface import BackendError, Options, Outcome, Stop
from conpvrp_backends.model import Arrays, Model
from conpvrp_backends.verify import is_feasible, tidy, without_noise

_NO_BOUND = 1e19  # solvers write minus infinity as -1e20, -1e50, -1e100 or -1.8e308
_START_STRICTNESS = 100.0  # a start has no solver noise to excuse it


class Run:
    """What an adapter reads its task from and reports to. Use it from the calling thread only."""

    def __init__(self, model: Model | Arrays, options: Options) -> None:
        self._began = time.monotonic()
        self._built: float | None = None
        self._reported: tuple[float | None, float | None] = (None, None)
        self.arrays = tidy(model.arrays() if isinstance(model, Model) else model)
        self.first_cut = len(self.arrays.row_lower)  # a separator can find the rows from here on again
        self.options = options
        self.values: NDArray[np.float64] | None = None
        self.objective: float | None = None
        self.bound: float | None = None
        self.root_bound: float | None = None
        self._suspicion = ""
        self.separators = Separators.of(model) if isinstance(model, Model) else Separators()
        self.start = self._read_start()

    @property
    def threads(self) -> int:
        if self.options.threads:
            return self.options.threads
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

    def seconds_left(self) -> float:
        if self.options.time_limit is None:
            return math.inf
        return max(0.0, self._began + self.options.time_limit - time.monotonic())

    def reason_to_stop(self) -> Stop | None:
        if self.options.interrupt.is_set():
            return Stop.INTERRUPTED
        return None if self.seconds_left() else Stop.TIME_LIMIT

    def handed_over(self) -> None:
        """Mark the end of the build time and the start of the solve time."""
        self._built = self._built or time.monotonic()

    def offer(self, values: ArrayLike) -> bool:
        """Keep a solution if it is feasible and the best so far. Return whether it is feasible."""
        point = np.asarray(values, dtype=float)
        if point.shape != self.arrays.cost.shape or not is_feasible(self.arrays, point):
            return False
        point = without_noise(self.arrays, point)
        if not self.admits(point):
            return False
        objective = self.arrays.objective(point)
        if self.objective is None or objective <= self.objective:
            self.values, self.objective = point, objective
            self.report()
        return True

    def admits(self, point: NDArray[np.float64]) -> bool:
        """Whether a solution of `arrays` keeps the lazy rows too."""
        return not self.separators.lazy_rows(point)

    def prove(self, bound: float) -> None:
        """Record a lower bound. An infinite one says nothing."""
        if abs(bound) < _NO_BOUND and (self.bound is None or bound > self.bound):
            self.bound = float(bound)
            self.report()

    def retract_bound(self) -> None:
        """Forget what an attempt proved, because it is not trusted."""
        self.bound = None

    def suspect(self, text: str) -> None:
        """Record a claim that there is no solution. It is passed on only if nothing settles it."""
        self._suspicion = text

    def report(self, claimed: float | None = None) -> None:
        """Tell the caller of progress. `claimed` is an objective whose solution is not at hand yet."""
        known = [value for value in (claimed, self.objective, self._reported[0]) if value is not None]
        best = min(known, default=None)
        state = (best, self.bound if best is None or self.bound is None else min(best, self.bound))
        if self.options.progress and state != self._reported:
            self._reported = state
            self.options.progress(*state)

    def log(self, text: str) -> None:
        if self.options.log:
            for line in text.splitlines():
                self.options.log(line)

    def outcome(self, stop: Stop, version: str) -> Outcome:
        if stop is Stop.GAP_CLOSED and self.values is None:
            raise BackendError("the solver calls a point optimal that breaks the model; try another backend")
        if self._refutes(stop):
            self.log("A verified solution refutes the solver's proof, which is discarded.")
            stop, self.bound, self.root_bound = Stop.OTHER_LIMIT, None, None
        if stop in (Stop.INFEASIBLE, Stop.UNBOUNDED):
            self.values = self.objective = self.bound = None
        if self.bound is not None and self.objective is not None:
            self.bound = min(self.bound, self.objective)
        now = time.monotonic()
        built = self._built or now
        times = built - self._began, now - built
        is_settled = self.values is not None or stop in (Stop.INFEASIBLE, Stop.UNBOUNDED)
        note = "" if is_settled else self._suspicion
        return Outcome(stop, self.values, self.objective, self.bound, version, *times, self.root_bound, note)

    def _refutes(self, stop: Stop) -> bool:
        if self.objective is None:
            return False
        margin = 1e-4 * max(1.0, abs(self.objective))
        return stop is Stop.INFEASIBLE or (self.bound is not None and self.bound > self.objective + margin)

    def _read_start(self) -> NDArray[np.float64] | None:
        """A feasible start is the first incumbent. Of any other, keep the values within their bounds.

        One that breaks only lazy rows is dropped.
        """
        if self.options.start is None:
            return None
        start, arrays = np.asarray(self.options.start, dtype=float), self.arrays
        if start.shape != arrays.cost.shape:
            raise ValueError(f"the start has {start.size} values for {arrays.cost.size} variables")
        if is_feasible(arrays, start, _START_STRICTNESS):
            self.offer(start)
            return self.values
        cleaned = without_noise(arrays, start)
        usable = np.isfinite(start) & np.isclose(start, cleaned, rtol=0, atol=1e-5)
        return np.where(usable, cleaned, np.nan) if usable.any() else None
