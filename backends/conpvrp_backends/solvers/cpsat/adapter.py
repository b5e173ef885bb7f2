"""CP-SAT, through OR-Tools. It solves the all-integer relaxation that `scaling` builds."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import ortools
from google.protobuf import text_format
from ortools.sat import sat_parameters_pb2
from ortools.sat.python import cp_model

from conpvrp_backends.backend import Backend
from conpvrp_backends.interface import BackendError, ParameterError, Stop
from conpvrp_backends.isolation import isolate_if_large
from conpvrp_backends.model import Arrays
from conpvrp_backends.parameters import as_text, bad_value, unknown_parameter
from conpvrp_backends.run import Run
from conpvrp_backends.solvers.cpsat.scaling import Scaled, scale_to_integers
from conpvrp_backends.watch import Watch

_PORTFOLIO = 8  # fewer workers leave out most of its strategies, however few the cores
_NO_SIDE = 2.0**62
_ROWS_BETWEEN_CHECKS = 5_000


class CpSatBackend(Backend):
    name = "cpsat"

    def version(self) -> str:
        return ortools.__version__  # type: ignore[attr-defined]

    def search(self, run: Run) -> Stop:
        if not np.isfinite(run.arrays.upper - run.arrays.lower).all():
            raise BackendError("cpsat needs finite bounds on every variable")
        return isolate_if_large(_search, run)


BACKEND = CpSatBackend


class _Solutions(cp_model.CpSolverSolutionCallback):
    def __init__(self, run: Run, watch: Watch, scaled: Scaled) -> None:
        super().__init__()
        self._run, self._watch, self._scaled = run, watch, scaled

    def on_solution_callback(self) -> None:
        self._watch.post(self._run.offer, np.array(self.response_proto.solution) / self._scaled.steps)


def _search(run: Run) -> Stop:
    native = _native_parameters(run.options.params)
    scaled = scale_to_integers(run.arrays)
    model = _build(scaled, run)
    if stop := run.reason_to_stop():
        return stop
    solver, watch = _new_solver(run, native), Watch(run)
    solver.best_bound_callback = lambda bound: watch.post(run.prove, bound / scaled.objective_scale)
    if run.options.log:
        solver.log_callback = lambda text: watch.post(run.log, text)
    run.handed_over()
    if not watch.wait(lambda: solver.solve(model, _Solutions(run, watch, scaled)), solver.stop_search):
        return run.reason_to_stop() or Stop.OTHER_LIMIT
    return _collect(solver, scaled, run)


def _native_parameters(params: Mapping[str, object]) -> str:
    """Parse them with protobuf, as CP-SAT's own parser complains on standard error."""
    parsed = sat_parameters_pb2.SatParameters()
    fields = parsed.DESCRIPTOR.fields_by_name
    for name, value in params.items():
        if name not in fields:
            raise unknown_parameter("cpsat", name, fields)
        items = value if isinstance(value, list | tuple) else as_text(value).split(",")
        quote = '"' if fields[name].type == fields[name].TYPE_STRING else ""
        try:
            lines = [f"{name}: {quote}{as_text(item)}{quote}" for item in items]
            text_format.Parse("\n".join(lines), parsed)
        except text_format.ParseError:
            raise bad_value("cpsat", name, value) from None
    return text_format.MessageToString(parsed)


def _new_solver(run: Run, native: str) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = run.seconds_left()
    parameters.relative_gap_limit = 0.9 * run.options.gap  # the rest is for the rounding
    if "num_search_workers" not in run.options.params:  # its older name; both at once are refused
        parameters.num_workers = run.options.threads or max(_PORTFOLIO, run.threads)
    parameters.random_seed = run.options.seed % 2**31
    parameters.presolve_inclusion_work_limit = 0  # these rules cut off optima if coefficients are large
    parameters.catch_sigint_signal = False
    parameters.log_search_progress = bool(run.options.log)
    parameters.log_to_stdout = False
    parameters.merge_text_format(native)
    return solver


def _build(scaled: Scaled, run: Run) -> cp_model.CpModel:
    model, arrays = cp_model.CpModel(), scaled.arrays
    proto = model.proto
    for domain in _whole(np.column_stack([arrays.lower, arrays.upper])):
        proto.variables.add().domain.extend(domain)
    _add_rows(model, arrays, run)
    priced = np.flatnonzero(arrays.cost)
    proto.objective.vars.extend(priced.tolist())
    proto.objective.coeffs.extend(_whole(arrays.cost[priced]))
    proto.objective.offset = arrays.constant
    if run.start is not None:
        given = np.flatnonzero(~np.isnan(run.start))
        proto.solution_hint.vars.extend(given.tolist())
        proto.solution_hint.values.extend(_whole(np.round(run.start * scaled.steps)[given]))
    return model


def _add_rows(model: cp_model.CpModel, arrays: Arrays, run: Run) -> None:
    matrix, constraints = arrays.matrix, model.proto.constraints
    matrix.eliminate_zeros()
    starts, columns, values = matrix.indptr.tolist(), matrix.indices.tolist(), _whole(matrix.data)
    sides = np.column_stack([arrays.row_lower, arrays.row_upper]).clip(-_NO_SIDE, _NO_SIDE)
    for row, (lower, upper) in enumerate(_whole(sides)):
        if row % _ROWS_BETWEEN_CHECKS == 0 and run.reason_to_stop():
            return
        linear = constraints.add().linear
        linear.vars.extend(columns[starts[row] : starts[row + 1]])
        linear.coeffs.extend(values[starts[row] : starts[row + 1]])
        linear.domain.extend([lower, upper] if lower <= upper else [])


def _whole(values: np.ndarray) -> list:
    return values.astype(np.int64).tolist()


def _collect(solver: cp_model.CpSolver, scaled: Scaled, run: Run) -> Stop:
    response = solver.response_proto
    if response.status == cp_model.MODEL_INVALID:
        reason = " ".join(response.solution_info.split())[:200]
        error = ParameterError if any(name in reason for name in run.options.params) else BackendError
        raise error(f"cpsat refuses the task: {reason}")
    if response.status == cp_model.INFEASIBLE:
        return Stop.INFEASIBLE
    if response.status != cp_model.UNKNOWN:  # with UNKNOWN the bound can be a default 0
        run.offer(np.array(response.solution) / scaled.steps)
        run.prove(response.best_objective_bound / scaled.objective_scale)
    if response.status == cp_model.OPTIMAL:
        return Stop.GAP_CLOSED
    # It gives up a little early when its next step would not fit in the limit.
    by_time = solver.parameters.max_time_in_seconds - response.wall_time < max(1.0, response.wall_time)
    return run.reason_to_stop() or (Stop.TIME_LIMIT if by_time else Stop.OTHER_LIMIT)
