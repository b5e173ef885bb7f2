"""What every solver adapter takes and returns."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray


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


@dataclass(frozen=True)
class Outcome:
    stop: Stop
    values: NDArray[np.float64] | None  # the incumbent, a value per column
    objective: float | None
    bound: float | None  # holds for the model as given, whatever the solver rounded
    version: str
    build_seconds: float
    solve_seconds: float
