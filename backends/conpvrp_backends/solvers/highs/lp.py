"""An incremental LP on the simplex solver of HiGHS."""

from __future__ import annotations

import math

import numpy as np
from highspy import Highs, HighsModelStatus, HighsStatus
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from conpvrp_backends.interface import LpOutcome, Options, Stop
from conpvrp_backends.lp_common import (
    compressed,
    log_lines,
    row_sides,
    selection,
    solve_without_columns,
    vector,
)
from conpvrp_backends.solvers.highs.common import failure, new_highs, require, stop_of

_DUAL, _PRIMAL = 1, 4


class HighsProgram:
    def __init__(self, row_lower: ArrayLike, row_upper: ArrayLike, options: Options) -> None:
        # The simplex solver is serial. Leaving `threads` alone suits any scheduler this thread has.
        settings = {"output_flag": bool(options.log), "solver": "simplex", "presolve": "off"}
        self._highs = new_highs({**settings, "random_seed": options.seed % 2**31, **options.params})
        self._options = options
        self._tightened = True
        if log := options.log:
            self._highs.cbLogging.subscribe(lambda event: log_lines(log, event.message))
        lower, upper = row_sides(row_lower, row_upper)
        self.add_rows(lower, upper, sparse.csr_array((len(lower), 0)))

    def add_columns(self, cost: ArrayLike, upper: ArrayLike, matrix: sparse.csc_array) -> None:
        matrix = compressed(matrix, "csc", self._highs.getNumRow())
        count = matrix.shape[1]
        vectors = vector(cost, count), np.zeros(count), vector(upper, count)
        require(self._highs.addCols(count, *vectors, matrix.nnz, *_entries(matrix)), "add columns")

    def add_rows(self, lower: ArrayLike, upper: ArrayLike, matrix: sparse.csr_array) -> None:
        matrix = compressed(matrix, "csr", self._highs.getNumCol())
        count = matrix.shape[0]
        sides = vector(lower, count), vector(upper, count)
        require(self._highs.addRows(count, *sides, matrix.nnz, *_entries(matrix)), "add rows")
        self._tightened = True

    def set_column_upper(self, columns: ArrayLike, upper: ArrayLike) -> None:
        chosen, bounds = selection(columns, self._highs.getNumCol(), upper)
        status = self._highs.changeColsBounds(len(chosen), chosen, np.zeros(len(chosen)), bounds)
        require(status, "change column bounds")
        self._tightened = True

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        chosen, *sides = selection(rows, self._highs.getNumRow(), lower, upper)
        status = self._highs.changeRowsBounds(len(chosen), chosen, *sides)  # type: ignore[attr-defined]
        require(status, "change row bounds")
        self._tightened = True

    def delete_columns(self, columns: ArrayLike) -> None:
        (chosen,) = selection(columns, self._highs.getNumCol())
        require(self._highs.deleteCols(len(chosen), chosen), "delete columns")

    def set_column_bounds(self, lower: NDArray[np.float64], upper: NDArray[np.float64]) -> None:
        """Of all columns. This and `delete_rows` go beyond `LinearProgram`."""
        columns = np.arange(len(lower), dtype=np.int32)
        require(self._highs.changeColsBounds(len(columns), columns, lower, upper), "change column bounds")
        self._tightened = True

    def delete_rows(self, rows: ArrayLike) -> None:
        (chosen,) = selection(rows, self._highs.getNumRow())
        require(self._highs.deleteRows(len(chosen), chosen), "delete rows")

    def solve(self, time_limit: float | None = None) -> LpOutcome:
        highs = self._highs
        if self._options.interrupt.is_set():
            return LpOutcome(Stop.INTERRUPTED)
        if not highs.getNumCol():
            return solve_without_columns(highs.getLp().row_lower_, highs.getLp().row_upper_)
        # The clock of HiGHS runs on from one solve to the next.
        seconds = math.inf if time_limit is None else max(0.0, time_limit)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        stop = self._run()
        if stop is not Stop.GAP_CLOSED:
            return LpOutcome(stop)
        solution = highs.getSolution()
        return LpOutcome(
            stop, highs.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual)
        )

    def _run(self) -> Stop:
        # New columns leave the basis primal feasible; new rows and bounds leave it dual feasible.
        self._run_simplex(_DUAL if self._tightened else _PRIMAL)
        if stop_of(self._highs) is None:  # a stale basis can stall it
            self._highs.clearSolver()
            self._run_simplex(_DUAL)
        self._tightened = self._highs.getModelStatus() != HighsModelStatus.kOptimal
        if stop := stop_of(self._highs):
            return stop
        raise failure(self._highs)

    def _run_simplex(self, strategy: int) -> None:
        if "simplex_strategy" not in self._options.params:
            self._highs.setOptionValue("simplex_strategy", strategy)
        if self._highs.run() == HighsStatus.kError:
            Highs.resetGlobalScheduler(True)  # a `threads` parameter clashed with an earlier solve


def _entries(matrix: sparse.csr_array | sparse.csc_array) -> tuple[NDArray, NDArray, NDArray]:
    return matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
