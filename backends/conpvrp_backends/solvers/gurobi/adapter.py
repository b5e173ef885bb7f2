"""Gurobi, through gurobipy."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import gurobipy
import numpy as np
from gurobipy import GRB
from numpy.typing import ArrayLike

from conpvrp_backends.backend import Backend
from conpvrp_backends.cutting.separation import Rows
from conpvrp_backends.interface import BackendUnavailableError, Capability, LinearProgram, Options, Stop
from conpvrp_backends.model import Arrays, Model
from conpvrp_backends.run import Run
from conpvrp_backends.solvers.gurobi.common import (
    configure,
    open_environment,
    optimise_aside,
    stop_of,
    translated_errors,
)
from conpvrp_backends.solvers.gurobi.lp import GurobiProgram
from conpvrp_backends.verify import without_noise
from conpvrp_backends.watch import Watch

_TRIAL_SIZE = 2_000
_NODES_WITH_CUTS = 100  # a separator in Python is too slow for every node


class GurobiBackend(Backend):
    name = "gurobi"
    capabilities = frozenset(Capability)

    def version(self) -> str:
        return ".".join(map(str, gurobipy.gurobi.version()))

    def licence(self) -> str:
        with open_environment() as environment, gurobipy.Model(env=environment) as model:
            model.addMVar(_TRIAL_SIZE + 1)
            try:
                with translated_errors():
                    optimise_aside(model)
            except BackendUnavailableError:
                return f"size-limited licence: {_TRIAL_SIZE:,} variables and {_TRIAL_SIZE:,} constraints"
        return "full licence"

    def search(self, run: Run) -> Stop:
        with translated_errors():
            return _search(run)

    def open_lp(
        self, row_lower: ArrayLike, row_upper: ArrayLike, options: Options | None = None
    ) -> LinearProgram:
        return GurobiProgram(row_lower, row_upper, options or Options())

    def read_parameters(self, options: Options, names: Iterable[str]) -> dict[str, object]:
        """Apply `options` as a solve does, then ask Gurobi what it holds for each of `names`."""
        with translated_errors(), open_environment() as environment, gurobipy.Model(env=environment) as model:
            _apply_options(model, Run(Model(), options))
            return {name: model.getParamInfo(name)[2] for name in names}


BACKEND = GurobiBackend


def _search(run: Run) -> Stop:
    environment = open_environment()
    model = gurobipy.Model(env=environment)
    finished = True
    try:
        variables = _load(model, run.arrays)
        if run.start is not None:
            variables.setAttr("Start", np.where(np.isnan(run.start), GRB.UNDEFINED, run.start))
        _apply_options(model, run)
        run.handed_over()
        watch, finished = Watch(run), False
        finished = watch.wait(lambda: _optimise(model, _callback(run, watch, variables)), model.terminate)
        return _collect(model, variables, run) if finished else run.reason_to_stop() or Stop.OTHER_LIMIT
    finally:
        if finished:  # otherwise the solver's thread may still use them; they go when it ends
            model.dispose()
            environment.dispose()


def _apply_options(model: gurobipy.Model, run: Run) -> None:
    settings = {
        "OutputFlag": bool(run.options.log),
        "TimeLimit": run.seconds_left(),
        "MIPGap": run.options.gap,
        "Threads": run.options.threads or 0,
        "Seed": run.options.seed % GRB.MAXINT,
        "IntFeasTol": 1e-7,
        "LazyConstraints": bool(run.separators.lazy),
        "PreCrush": bool(run.separators.cuts),
    }
    configure(model, {**settings, **run.options.params})


def _load(model: gurobipy.Model, arrays: Arrays) -> gurobipy.MVar:
    kinds = np.where(arrays.integer, GRB.INTEGER, GRB.CONTINUOUS)
    variables = model.addMVar(len(kinds), lb=arrays.lower, ub=arrays.upper, obj=arrays.cost, vtype=kinds)
    model.ObjCon = arrays.constant
    equal = arrays.row_lower == arrays.row_upper
    for sense, side, rows in (
        (GRB.EQUAL, arrays.row_lower, equal),
        (GRB.GREATER_EQUAL, arrays.row_lower, ~equal & np.isfinite(arrays.row_lower)),
        (GRB.LESS_EQUAL, arrays.row_upper, ~equal & np.isfinite(arrays.row_upper)),
    ):
        if rows.any():
            model.addMConstr(arrays.matrix[rows], variables, sense, side[rows])
    model.update()
    return variables


def _optimise(model: gurobipy.Model, callback: Callable[[gurobipy.Model, int], None]) -> None:
    model.optimize(callback)
    if model.Status == GRB.INF_OR_UNBD:
        model.setParam("DualReductions", 0)
        model.optimize(callback)


def _callback(run: Run, watch: Watch, variables: gurobipy.MVar) -> Callable[[gurobipy.Model, int], None]:
    def add(
        model: gurobipy.Model, take: Callable[..., None], find: Callable[..., Rows], at: np.ndarray
    ) -> bool:
        try:
            rows = find(at)
        except Exception as error:  # Gurobi would print it and go on
            watch.post(_raise, error)
            model.terminate()
            return True
        for number, (lower, upper) in enumerate(zip(rows.lower, rows.upper, strict=True)):
            row = rows.matrix[[number]]
            total = gurobipy.LinExpr(row.data.tolist(), variables[row.indices].tolist())
            for sense, side in ((GRB.GREATER_EQUAL, lower), (GRB.LESS_EQUAL, upper)):
                if np.isfinite(side):
                    take(total, sense, side)
        return bool(rows)

    def callback(model: gurobipy.Model, where: int) -> None:
        if where == GRB.Callback.MIP:
            watch.post(run.prove, model.cbGet(GRB.Callback.MIP_OBJBND))
        elif where == GRB.Callback.MIPSOL:
            values = np.array(model.cbGetSolution(variables))
            if not add(model, model.cbLazy, run.separators.lazy_rows, without_noise(run.arrays, values)):
                watch.post(run.offer, values)
        elif where == GRB.Callback.MIPNODE and run.separators.cuts and _is_worth_cutting(model):
            add(model, model.cbCut, run.separators.cut_rows, np.array(model.cbGetNodeRel(variables)))
        elif where == GRB.Callback.MESSAGE:
            watch.post(run.log, model.cbGet(GRB.Callback.MSG_STRING))

    return callback


def _is_worth_cutting(model: gurobipy.Model) -> bool:
    is_solved = model.cbGet(GRB.Callback.MIPNODE_STATUS) == GRB.OPTIMAL
    return bool(is_solved and model.cbGet(GRB.Callback.MIPNODE_NODCNT) < _NODES_WITH_CUTS)


def _raise(error: Exception) -> None:
    raise error


def _collect(model: gurobipy.Model, variables: gurobipy.MVar, run: Run) -> Stop:
    stop = stop_of(model)
    if model.SolCount:
        run.offer(variables.X)
    if model.IsMIP:
        run.prove(getattr(model, "ObjBound", -np.inf))
    elif stop is Stop.GAP_CLOSED:
        run.prove(model.ObjVal)
    return (run.reason_to_stop() or stop) if stop is Stop.INTERRUPTED else stop
