"""An incremental LP on the simplex solver of Gurobi."""

from __future__ import annotations

import math
from itertools import pairwise

import gurobipy
import numpy as np
from gurobipy import GRB
from numpy.typing import ArrayLike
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
from conpvrp_backends.solvers.gurobi.common import (
    configure,
    open_environment,
    optimise_aside,
    stop_of,
    translated_errors,
)


class GurobiProgram:
    """A Gurobi row has one side only, so each row is `row - activity = 0` with a bounded activity."""

    def __init__(self, row_lower: ArrayLike, row_upper: ArrayLike, options: Options) -> None:
        self._model = gurobipy.Model(env=open_environment())
        settings = {"OutputFlag": bool(options.log), "Threads": 1, "DualReductions": 0}
        configure(self._model, {**settings, "Seed": options.seed % GRB.MAXINT, **options.params})
        self._options = options
        self._columns: list[gurobipy.Var] = []
        self._rows: list[gurobipy.Constr] = []
        self._activities: list[gurobipy.Var] = []
        lower, upper = row_sides(row_lower, row_upper)
        self.add_rows(lower, upper, sparse.csr_array((len(lower), 0)))

    def add_columns(self, cost: ArrayLike, upper: ArrayLike, matrix: sparse.csc_array) -> None:
        vectors = _vectors(compressed(matrix, "csc", len(self._rows)))
        costs, uppers = vector(cost, len(vectors)).tolist(), vector(upper, len(vectors)).tolist()
        with translated_errors():
            for price, bound, (rows, values) in zip(costs, uppers, vectors, strict=True):
                column = gurobipy.Column(values, [self._rows[row] for row in rows])
                self._columns.append(self._model.addVar(ub=bound, obj=price, column=column))

    def add_rows(self, lower: ArrayLike, upper: ArrayLike, matrix: sparse.csr_array) -> None:
        vectors = _vectors(compressed(matrix, "csr", len(self._columns)))
        lowers, uppers = vector(lower, len(vectors)).tolist(), vector(upper, len(vectors)).tolist()
        with translated_errors():
            for least, most, (columns, values) in zip(lowers, uppers, vectors, strict=True):
                self._activities.append(self._model.addVar(lb=least, ub=most))
                members = [*(self._columns[column] for column in columns), self._activities[-1]]
                self._rows.append(self._model.addLConstr(gurobipy.LinExpr([*values, -1], members), "=", 0))

    def set_column_upper(self, columns: ArrayLike, upper: ArrayLike) -> None:
        chosen, bounds = selection(columns, len(self._columns), upper)
        self._model.setAttr("UB", [self._columns[column] for column in chosen], bounds.tolist())

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        chosen, *sides = selection(rows, len(self._rows), lower, upper)
        for attribute, side in zip(("LB", "UB"), sides, strict=True):
            self._model.setAttr(attribute, [self._activities[row] for row in chosen], side.tolist())

    def delete_columns(self, columns: ArrayLike) -> None:
        doomed = set(selection(columns, len(self._columns))[0].tolist())
        self._model.update()
        self._model.remove([self._columns[column] for column in doomed])
        self._columns = [column for at, column in enumerate(self._columns) if at not in doomed]

    def solve(self, time_limit: float | None = None) -> LpOutcome:
        model = self._model
        if self._options.interrupt.is_set():
            return LpOutcome(Stop.INTERRUPTED)
        with translated_errors():
            model.update()
            if not self._columns:
                return solve_without_columns(
                    *(model.getAttr(side, self._activities) for side in ("LB", "UB"))
                )
            model.setParam("TimeLimit", math.inf if time_limit is None else max(0.0, time_limit))
            optimise_aside(model, self._forward_log if self._options.log else None)
            if (stop := stop_of(model)) is not Stop.GAP_CLOSED:
                return LpOutcome(stop)
            values, duals = model.getAttr("X", self._columns), model.getAttr("Pi", self._rows)
        return LpOutcome(stop, model.ObjVal, np.array(values), np.array(duals))

    def _forward_log(self, model: gurobipy.Model, where: int) -> None:
        if where == GRB.Callback.MESSAGE and self._options.log:
            log_lines(self._options.log, model.cbGet(GRB.Callback.MSG_STRING))


def _vectors(matrix: sparse.csr_array | sparse.csc_array) -> list[tuple[list[int], list[float]]]:
    starts, indices, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    return [(indices[start:end], values[start:end]) for start, end in pairwise(starts)]
