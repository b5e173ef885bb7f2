"""One small interface to several mixed-integer solvers. It knows nothing of routing."""

from .backend import Backend
from .interface import (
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
from .model import ABSENT, Model, Row
from .registry import backend_names, get_backend, list_backends
from .run import Run
from .writers import write_model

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
