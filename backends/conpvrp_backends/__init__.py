"""One small interface to several mixed-integer solvers. It knows nothing of routing."""

from conpvrp_backends.backend import Backend
from conpvrp_backends.interface import (
    BackendError,
    BackendInfo,
    BackendUnavailableError,
    Capability,
    LinearProgram,
    LpOutcome,
    Options,
    Outcome,
    ParameterError,
    Stop,
)
from conpvrp_backends.model import ABSENT, Model, Row
from conpvrp_backends.registry import backend_names, get_backend, list_backends
from conpvrp_backends.run import Run
from conpvrp_backends.writers import write_model

__all__ = [
    "ABSENT",
    "Backend",
    "BackendError",
    "BackendInfo",
    "BackendUnavailableError",
    "Capability",
    "LinearProgram",
    "LpOutcome",
    "Model",
    "Options",
    "Outcome",
    "ParameterError",
    "Row",
    "Run",
    "Stop",
    "backend_names",
    "get_backend",
    "list_backends",
    "write_model",
]
