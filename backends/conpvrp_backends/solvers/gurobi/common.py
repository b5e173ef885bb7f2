"""Environments, parameters and statuses of Gurobi, for its adapter and its incremental LP."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import gurobipy
from gurobipy import GRB

from conpvrp_backends.backend import FREE_SOLVERS
from conpvrp_backends.interface import BackendError, BackendUnavailableError, Stop
from conpvrp_backends.parameters import as_text, bad_value, unknown_parameter

_PARAMETERS = {name.lower(): name for name in dir(GRB.Param) if not name.startswith("_")}
_STOPS = {
    GRB.OPTIMAL: Stop.GAP_CLOSED,
    GRB.INFEASIBLE: Stop.INFEASIBLE,
    GRB.UNBOUNDED: Stop.UNBOUNDED,
    GRB.TIME_LIMIT: Stop.TIME_LIMIT,
    GRB.INTERRUPTED: Stop.INTERRUPTED,
}


@contextmanager
def translated_errors() -> Iterator[None]:
    try:
        yield
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            message = f"the model is too large for this Gurobi licence; {FREE_SOLVERS}"
            raise BackendUnavailableError(message) from error
        raise BackendError(f"gurobi failed: {_one_line(error)}") from error


def open_environment() -> gurobipy.Env:
    try:
        environment = gurobipy.Env(empty=True)
        environment.setParam("OutputFlag", 0)  # before the start, or it prints a banner
        environment.start()
    except gurobipy.GurobiError as error:
        message = f"Gurobi has no usable licence ({_one_line(error)}); {FREE_SOLVERS}"
        raise BackendUnavailableError(message) from error
    return environment


def configure(model: gurobipy.Model, settings: Mapping[str, object]) -> None:
    model.setParam("LogToConsole", 0)
    for name, value in settings.items():
        if name.lower() not in _PARAMETERS:
            raise unknown_parameter("gurobi", name, _PARAMETERS.values())
        try:
            _set_parameter(model, _PARAMETERS[name.lower()], as_text(value))
        except (ValueError, gurobipy.GurobiError):
            raise bad_value("gurobi", name, value) from None


def optimise_aside(
    model: gurobipy.Model, callback: Callable[[gurobipy.Model, int], None] | None = None
) -> None:
    """In the main thread Gurobi would take Ctrl-C from Python's handler and print about it."""
    with ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(model.optimize, callback).result()
        except KeyboardInterrupt:
            model.terminate()
            raise


def stop_of(model: gurobipy.Model) -> Stop:
    if model.Status == GRB.NUMERIC:
        raise BackendError("gurobi failed: numerical trouble")
    return _STOPS.get(model.Status, Stop.OTHER_LIMIT)


def _set_parameter(model: gurobipy.Model, name: str, text: str) -> None:
    _, kind, _, lowest, highest, _ = model.getParamInfo(name)
    value = text if kind is str else kind({"true": "1", "false": "0"}.get(text, text))
    if kind is not str and not lowest <= value <= highest:  # Gurobi would clamp it silently
        raise ValueError(text)
    model.setParam(name, value)


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())
