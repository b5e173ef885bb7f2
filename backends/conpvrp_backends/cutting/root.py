"""The linear relaxation, tightened by a model's cuts. HiGHS solves it, so every solver gets the same rows."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from conpvrp_backends.cutting.separation import Rows, Separators, with_rows
from conpvrp_backends.interface import Options, Stop
from conpvrp_backends.model import Arrays

_STRETCH = 0.5  # seconds, after which an interrupt is noticed
_PATIENCE, _LEAST_GAIN = 8, 2e-4  # so many rounds must raise the bound by this share
_MOST_LINKS = 4000
_NOISE = 1e-7


class Root:
    """Every variable needs a finite lower bound. `bound` and `values` are those of the last LP solved."""

    def __init__(self, arrays: Arrays, options: Options) -> None:
        from conpvrp_backends.solvers.highs.lp import HighsProgram

        self._arrays, self.cuts, self._rows = arrays, list[Rows](), list[Rows]()
        self._origin = arrays.lower  # a `LinearProgram` counts its columns from 0
        self._lp = HighsProgram([], [], Options(seed=options.seed, interrupt=options.interrupt))
        self._lp.add_columns(
            arrays.cost, arrays.upper - self._origin, sparse.csc_array((0, len(arrays.cost)))
        )
        rows = Rows(arrays.matrix, arrays.row_lower, arrays.row_upper)
        # Few of the rows that tie one variable to another bind, and all of them make the LP slow.
        is_link = (np.diff(rows.matrix.indptr) == 2) & (rows.lower < rows.upper)
        is_link &= is_link.sum() > _MOST_LINKS
        self._links = rows[np.flatnonzero(is_link)]
        self._add(rows[np.flatnonzero(~is_link)])
        self.bound: float | None = None
        self.values: NDArray[np.float64] | None = None
        self._duals = np.empty(0)

    def tighten(
        self, separators: Separators, seconds: float, report: Callable[[float], None], cutoff: float
    ) -> None:
        """Add cuts until none is found, they stop helping, or the bound passes `cutoff`."""
        deadline, bounds = time.monotonic() + seconds, []
        while self._solve(deadline):
            assert self.bound is not None and self.values is not None
            report(self.bound)
            bounds.append(self.bound)
            has_stalled = len(bounds) > _PATIENCE and (
                self.bound - bounds[-1 - _PATIENCE] <= _LEAST_GAIN * abs(self.bound)
            )
            if self.bound > cutoff or has_stalled:
                return
            cuts, is_broken = separators.cut_rows(self.values), self._links.breaches(self.values) > 1e-6
            if not (cuts or is_broken.any()):
                return
            self.cuts.append(cuts)
            self._add(cuts)
            self._add(self._links[np.flatnonzero(is_broken)])

    def tightened(self, cutoff: float) -> Arrays:
        """The model with the cuts that bind, and without the integers that would take it past `cutoff`."""
        arrays, values = self._arrays, self.values
        if values is None or self.bound is None:
            return arrays
        matrix = Rows.joined(self._rows).matrix
        reduced = arrays.cost - self._duals @ matrix[: len(self._duals)]
        is_too_dear = arrays.integer & (self.bound + reduced > cutoff + 1e-5 * max(1.0, abs(cutoff)))
        binding = [rows[np.flatnonzero(rows.breaches(values) > -1e-6)] for rows in self.cuts]
        return with_rows(replace(arrays, upper=np.where(is_too_dear, arrays.lower, arrays.upper)), *binding)

    def _add(self, rows: Rows) -> None:
        moved = rows.matrix @ self._origin
        self._lp.add_rows(rows.lower - moved, rows.upper - moved, rows.matrix)
        self._rows.append(rows)

    def _solve(self, deadline: float) -> bool:
        stretch = _STRETCH
        while (left := deadline - time.monotonic()) > 0:
            outcome = self._lp.solve(min(stretch, left))
            if outcome.stop is Stop.INFEASIBLE:
                self.bound = math.inf
            if outcome.values is not None and outcome.duals is not None:
                self.values, self._duals = outcome.values + self._origin, outcome.duals
                objective = self._arrays.objective(self.values)
                self.bound = objective - _NOISE * abs(objective)
            if outcome.stop is not Stop.TIME_LIMIT:
                return outcome.stop is Stop.GAP_CLOSED
            stretch *= 1.2
        return False
