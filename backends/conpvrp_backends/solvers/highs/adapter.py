"""HiGHS, through highspy."""

from __future__ import annotations

import threading
from dataclasses import replace
from functools import cache

import numpy as np
from highspy import Highs, HighsModelStatus, MatrixFormat, ObjSense
from highspy.highs import HighsCallbackEvent
from numpy.typing import ArrayLike

from conpvrp_backends.backend import Backend
from conpvrp_backends.interface import Capability, LinearProgram, Options, Stop
from conpvrp_backends.isolation import isolate_if_large
from conpvrp_backends.model import Arrays
from conpvrp_backends.run import Run
from conpvrp_backends.solvers.highs.common import failure, new_highs, require, stop_of
from conpvrp_backends.starts import complete_start
from conpvrp_backends.watch import Watch

_UNCONFIRMED = (
    "HiGHS first found the model {}. Its presolve can be wrong about that, and a second try without it"
    " did not finish, so this is likely but not proved."
)


class HighsBackend(Backend):
    name = "highs"
    capabilities = frozenset(Capability)

    def version(self) -> str:
        return _version()

    def search(self, run: Run) -> Stop:
        return isolate_if_large(_search, run)

    def open_lp(
        self, row_lower: ArrayLike, row_upper: ArrayLike, options: Options | None = None
    ) -> LinearProgram:
        from conpvrp_backends.solvers.highs.lp import HighsProgram

        return HighsProgram(row_lower, row_upper, options or Options())


BACKEND = HighsBackend


@cache
def _version() -> str:
    return Highs().version()


def _search(run: Run) -> Stop:
    # While HiGHS completes a start by itself, it reports bounds that hold for that start only.
    complete_start(run, lambda restricted: _attempt(restricted, {"mip_max_improving_sols": 1}))
    stop = _attempt(run, {})
    if stop is Stop.INFEASIBLE and run.options.cutoff < np.inf:
        return stop  # the same claim as that a start is optimal, and as costly to make twice
    if stop in (Stop.INFEASIBLE, None) or (stop is Stop.GAP_CLOSED and run.values is None):
        # Presolve has claimed false infeasibility in several versions: ask again without it.
        run.retract_bound()
        if stop is not Stop.GAP_CLOSED:
            run.suspect(_UNCONFIRMED.format("infeasible" if stop else "infeasible or unbounded"))
        stop = _attempt(run, {"presolve": "off"})
    return stop or _infeasible_or_unbounded(run)


def _infeasible_or_unbounded(run: Run) -> Stop:
    options = replace(run.options, time_limit=run.seconds_left(), progress=None)
    stop = _attempt(Run(replace(run.arrays, cost=np.zeros_like(run.arrays.cost)), options), {})
    return Stop.UNBOUNDED if stop is Stop.GAP_CLOSED else stop or Stop.INFEASIBLE


def _attempt(run: Run, overrides: dict[str, object]) -> Stop | None:
    """None stands for "infeasible or unbounded"."""
    highs = new_highs({**_settings(run), **run.options.params, **overrides})
    _load(highs, run.arrays)
    _set_start(highs, run)
    if "time_limit" not in run.options.params:
        highs.setOptionValue("time_limit", run.seconds_left())
    watch, cancelled = Watch(run), threading.Event()
    _subscribe(highs, run, watch, cancelled)
    run.handed_over()
    # Each thread has its own HiGHS scheduler, so a fresh thread may ask for any number of workers.
    if not watch.wait(highs.run, cancelled.set):
        return run.reason_to_stop()
    return _collect(highs, run)


def _settings(run: Run) -> dict[str, object]:
    return {
        "output_flag": True,  # without it the bound is reported less often; the console is off
        "threads": run.threads,
        "random_seed": run.options.seed % 2**31,
        "mip_rel_gap": run.options.gap,
        "mip_abs_gap": 1e-9,
        "mip_feasibility_tolerance": 1e-7,
        "objective_bound": run.options.cutoff + 1e-6 if run.arrays.integer.any() else np.inf,
    }


def _load(highs: Highs, arrays: Arrays) -> None:
    matrix = arrays.matrix
    sizes = (matrix.shape[1], matrix.shape[0], matrix.nnz)
    form = (int(MatrixFormat.kRowwise), int(ObjSense.kMinimize), arrays.constant)
    vectors = (arrays.cost, arrays.lower, arrays.upper, arrays.row_lower, arrays.row_upper)
    entries = (matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data)
    status = highs.passModel(*sizes, *form, *vectors, *entries, arrays.integer.astype(np.int32))
    require(status, "load the model")


def _set_start(highs: Highs, run: Run) -> None:
    if run.values is not None and run.arrays.integer.any():
        columns = np.arange(len(run.values), dtype=np.int32)
        require(highs.setSolution(len(columns), columns, run.values), "take the start")


def _subscribe(highs: Highs, run: Run, watch: Watch, cancelled: threading.Event) -> None:
    def stop_if_cancelled(event: HighsCallbackEvent) -> None:
        event.interrupt(cancelled.is_set())

    def on_solution(event: HighsCallbackEvent) -> None:
        watch.post(run.offer, np.array(event.data_out.mip_solution))

    def on_bound(event: HighsCallbackEvent) -> None:
        watch.post(run.prove, event.data_out.mip_dual_bound)

    if run.arrays.integer.any():
        highs.cbMipInterrupt.subscribe(stop_if_cancelled)
        highs.cbMipInterrupt.subscribe(on_bound)
        highs.cbMipLogging.subscribe(on_bound)
        highs.cbMipImprovingSolution.subscribe(on_solution)
    else:
        highs.cbSimplexInterrupt.subscribe(stop_if_cancelled)
        highs.cbIpmInterrupt.subscribe(stop_if_cancelled)
    if run.options.log:
        highs.cbLogging.subscribe(lambda event: watch.post(run.log, event.message))


def _collect(highs: Highs, run: Run) -> Stop | None:
    if highs.getModelStatus() == HighsModelStatus.kUnboundedOrInfeasible:
        return None
    stop = stop_of(highs)
    if stop is None:
        raise failure(highs)
    solution, info = highs.getSolution(), highs.getInfo()
    if solution.value_valid:
        run.offer(solution.col_value)
    if run.arrays.integer.any():
        if info.valid and info.mip_node_count >= 0:  # otherwise the bound is a default 0
            run.prove(info.mip_dual_bound)
    elif stop is Stop.GAP_CLOSED:
        run.prove(info.objective_function_value)
    return (run.reason_to_stop() or stop) if stop is Stop.INTERRUPTED else stop
