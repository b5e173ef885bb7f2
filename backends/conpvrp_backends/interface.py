"""What every solver adapter takes and returns."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse


class BackendError(Exception):
    """The solver failed."""


class BackendUnavailableError(BackendError):
    """The solver is unknown, not installed or not licensed for this model."""


class ParameterError(BackendError):
    """The solver does not accept a native parameter."""


class Stop(StrEnum):
    """Why a solve ended. Whether it has a solution is a separate fact."""

    GAP_CLOSED = "gap-closed"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time-limit"
    INTERRUPTED = "interrupted"
    OTHER_LIMIT = "other-limit"


class Capability(StrEnum):
    """What only some solvers can do."""

    INFINITE_BOUNDS = "infinite-bounds"  # variables need no finite bounds
    DUALS = "duals"  # `open_lp` gives dual values
    ADD_COLUMNS = "add-columns"  # `open_lp` re-solves from its last basis after a change


@dataclass(frozen=True)
class Options:
    time_limit: float | None = None  # wall-clock seconds, handing the model over included
    gap: float = 1e-4  # (objective - bound) / |objective|
    threads: int | None = None  # None: all cores
    seed: int = 0
    start: NDArray[np.float64] | None = None  # a value per column; NaN leaves one to the solver
    log: Callable[[str], None] | None = None  # receives the solver's log, line by line
    progress: Callable[[float | None, float | None], None] | None = None  # best objective, bound
    params: Mapping[str, object] = field(default_factory=dict)  # native; they override the above
    interrupt: threading.Event = field(default_factory=threading.Event)  # set it to stop early
    cutoff: float = math.inf  # as if a row held the objective to this
    root_bound: bool = False  # ask for it; a model with cuts gives it anyway


@dataclass(frozen=True)
class Outcome:
    stop: Stop
    values: NDArray[np.float64] | None  # the incumbent, a value per column
    objective: float | None
    bound: float | None  # holds for the model as given, whatever the solver rounded
    version: str
    build_seconds: float
    solve_seconds: float
    root_bound: float | None = None  # of the linear relaxation with the cuts; infinite if that is infeasible
    note: str = ""  # what the solver suspects, and had no time to prove


@dataclass(frozen=True)
class BackendInfo:
    name: str
    installed: bool
    licensed: bool
    version: str | None
    note: str


@dataclass(frozen=True)
class LpOutcome:
    """The last three fields are None unless `stop` is GAP_CLOSED."""

    stop: Stop
    objective: float | None = None
    values: NDArray[np.float64] | None = None
    duals: NDArray[np.float64] | None = None  # a column's reduced cost is cost - duals @ column


class LinearProgram(Protocol):
    """A minimisation over non-negative columns that keeps its basis from solve to solve.

    Rows and columns are numbered in the order they were added. A scalar serves for a whole array.
    """

    def add_columns(self, cost: ArrayLike, upper: ArrayLike, matrix: sparse.csc_array) -> None:
        """`matrix` has a line per existing row and a column per new column."""

    def add_rows(self, lower: ArrayLike, upper: ArrayLike, matrix: sparse.csr_array) -> None:
        """`matrix` has a line per new row and a column per existing column."""

    def set_column_upper(self, columns: ArrayLike, upper: ArrayLike) -> None: ...

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None: ...

    def delete_columns(self, columns: ArrayLike) -> None:
        """The columns that stay keep their order and are renumbered from 0."""

    def solve(self, time_limit: float | None = None) -> LpOutcome: ...
