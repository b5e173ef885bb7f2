"""CBC, the program that PuLP ships. PuLP's own driver would wait for ever and drop the bound."""

from __future__ import annotations

import math
import re
import tempfile
from pathlib import Path

import numpy as np

from conpvrp_backends.backend import Backend
from conpvrp_backends.interface import BackendError, Capability, Stop
from conpvrp_backends.run import Run
from conpvrp_backends.solvers.cbc import program as cbc_program
from conpvrp_backends.starts import complete_start
from conpvrp_backends.writers import mps_text

_NUMBER = r"(-?[\d.]+(?:e[-+]?\d+)?)"
_BOUND = re.compile(
    rf"(?:Continuous objective value is|Cbc0013I At root node.* to|Cbc00(?:10|05)I .*best possible) {_NUMBER}"
)
_SOLUTION = re.compile(rf"Cbc00(?:04|12|16)I Integer solution of {_NUMBER}")
_GAP = re.compile(rf"Cbc0011I Exiting as integer gap of {_NUMBER}")
_PLAIN_SEARCH = ["-presolve", "off", "-heuristics", "off"]


class CbcBackend(Backend):
    name = "cbc"
    capabilities = frozenset({Capability.INFINITE_BOUNDS})

    def version(self) -> str:
        return cbc_program.version()

    def search(self, run: Run) -> Stop:
        native = cbc_program.native_arguments(run.options.params)
        complete_start(run, lambda restricted: _attempt(restricted, [*native, "-maxSolutions", "1"]))
        stop = _attempt(run, native)
        if stop is None:  # a plainer search gets round most crashes
            run.retract_bound()
            stop = _attempt(run, [*native, *_PLAIN_SEARCH])
        if stop is None:
            raise BackendError("cbc crashed or returned a point that breaks the model; try another backend")
        return stop


BACKEND = CbcBackend


def _attempt(run: Run, arguments: list[str]) -> Stop | None:
    """None stands for a crash or an answer that is no solution."""
    if stop := run.reason_to_stop():
        return stop
    with tempfile.TemporaryDirectory(prefix="conpvrp-") as folder:
        inputs = _write_inputs(run, Path(folder))
        if stop := run.reason_to_stop():
            return stop
        command = [*inputs, *_settings(run), *arguments, "-solve", "-solution", "status"]
        log = _Log(run)
        run.handed_over()
        code = cbc_program.execute([*command, "-saveSolution", "values"], folder, run, log.read)
        if code == 0:
            return _collect(run, Path(folder), log)
    # Once bound tightening has shown infeasibility, CBC crashes while writing the solution.
    return run.reason_to_stop() or (Stop.INFEASIBLE if log.infeasible else None)


def _write_inputs(run: Run, folder: Path) -> list[str]:
    row_count, column_count = run.arrays.matrix.shape
    columns, rows = [f"x{at}" for at in range(column_count)], [f"r{at}" for at in range(row_count)]
    # The word FREE after the title keeps CBC from guessing at fixed-width fields.
    (folder / "model.mps").write_text(mps_text(run.arrays, "model FREE", columns, rows))
    if run.values is None or not run.arrays.integer.any():
        return ["model.mps"]
    lines = (f"{at} x{at} {value!r}\n" for at, value in enumerate(run.values.tolist()))
    (folder / "start").write_text("".join(lines))
    return ["model.mps", "-mipstart", "start"]


def _settings(run: Run) -> list[str]:
    settings = {
        "timeMode": "elapsed",
        "preprocess": "off",  # it cuts off optima, even of five-variable models
        "cuts": "off",  # on big-M rows they move no bound and slow the search tenfold
        "ratioGap": run.options.gap,
        "increment": 1e-8,
        "integerTolerance": 1e-7,
        "randomCbcSeed": run.options.seed % (2**31 - 1) + 1,  # 0 would mean the time of day
    }
    if math.isfinite(run.seconds_left()):
        settings["seconds"] = run.seconds_left()
    return [word for name, value in settings.items() for word in (f"-{name}", str(value))]


class _Log:
    """CBC tells its bound nowhere but in its log."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._best = math.inf if run.objective is None else run.objective
        self.open_gap = 0.0
        self.infeasible = False

    def read(self, line: str) -> None:
        self._run.log(line)
        if found := _BOUND.match(line):
            bound = min(float(found[1]), self._best)  # it only holds for solutions better than the best
            printed_digits = 6 if line.startswith("Continuous") else 8
            self._run.prove(bound - abs(bound) * 10.0 ** (1 - printed_digits))
        elif found := _SOLUTION.match(line):
            self._best = min(float(found[1]), self._best)
            self._run.report(self._best)
        elif found := _GAP.match(line):
            self.open_gap = max(self.open_gap, float(found[1]))
        elif line.startswith("Problem is infeasible"):
            self.infeasible = True


def _collect(run: Run, folder: Path, log: _Log) -> Stop | None:
    try:
        with (folder / "status").open() as file:
            status = file.readline()
        # Binary, as the text file has eight digits: two counts, the objective, rows, columns, duals.
        count = len(run.arrays.cost)
        values = np.fromfile(folder / "values", offset=8)[-2 * count : -count]
    except OSError:
        return run.reason_to_stop()
    feasible = run.offer(values)
    if stop := run.reason_to_stop():
        return stop  # cut short, CBC takes an unfinished LP for an infeasible or an optimal one
    if status.startswith("Optimal") and feasible:
        run.prove(run.arrays.objective(values) - log.open_gap)
        return Stop.GAP_CLOSED
    if status.startswith("Stopped"):
        return Stop.TIME_LIMIT if "on time" in status else Stop.OTHER_LIMIT
    if "infeasible" in status.lower():
        return Stop.INFEASIBLE
    return Stop.UNBOUNDED if "unbounded" in status.lower() else None
