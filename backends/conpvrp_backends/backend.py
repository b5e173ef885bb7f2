"""The base class of the solver adapters."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from conpvrp_backends.cutting.rounds import needs_rounds, solve_in_rounds
from conpvrp_backends.interface import BackendError, Capability, LinearProgram, Options, Outcome, Stop
from conpvrp_backends.model import Arrays, Model
from conpvrp_backends.run import Run

FREE_SOLVERS = "the free solvers are highs, cbc and cpsat"


class Backend(ABC):
    """An adapter supplies `name`, `version` and `search`. The rest is the same for every solver."""

    name: ClassVar[str]
    capabilities: ClassVar[frozenset[Capability]] = frozenset()

    @abstractmethod
    def version(self) -> str:
        """The solver's own version."""

    @abstractmethod
    def search(self, run: Run) -> Stop:
        """Solve `run.arrays`, passing solutions to `run.offer` and bounds to `run.prove`.

        A solver with callbacks may ask `run.separators` for rows. Any other is called again with them.
        """

    def licence(self) -> str:
        """A note on the licence. Raises BackendUnavailableError if there is none."""
        return "open source"

    def solve(self, model: Model, options: Options | None = None) -> Outcome:
        run = Run(model, options or Options())
        stop = solve_in_rounds(self._decide, run) if needs_rounds(run) else self._decide(run)
        return run.outcome(stop, self.version())

    def _decide(self, run: Run) -> Stop:
        return _decide_at_sight(run) or run.reason_to_stop() or self.search(run)

    def open_lp(
        self, row_lower: ArrayLike, row_upper: ArrayLike, options: Options | None = None
    ) -> LinearProgram:
        """An LP with these rows and no columns yet. Needs the capabilities DUALS and ADD_COLUMNS."""
        raise BackendError(f"{self.name} gives no dual values; use highs or gurobi")


def _decide_at_sight(run: Run) -> Stop | None:
    """Settle the degenerate models, on which solvers and file formats disagree."""
    if _contradicts_itself(run.arrays):
        return Stop.INFEASIBLE
    if len(run.arrays.cost):
        return None
    run.offer(np.empty(0))
    run.prove(run.arrays.constant)
    return Stop.GAP_CLOSED


def _contradicts_itself(arrays: Arrays) -> bool:
    noise = 1e-9
    empty = np.diff(arrays.matrix.indptr) == 0
    return bool(
        (arrays.lower > arrays.upper + noise).any()
        or (arrays.row_lower > arrays.row_upper + noise).any()
        or (arrays.row_lower[empty] > noise).any()
        or (arrays.row_upper[empty] < -noise).any()
    )
