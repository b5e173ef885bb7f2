"""Finds solvers: in `solvers`, as `solver_<name>.py` here, or by a `conpvrp.backends` entry point."""

from __future__ import annotations

import importlib
import pkgutil
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

from conpvrp_backends.backend import FREE_SOLVERS, Backend
from conpvrp_backends.interface import BackendInfo, BackendUnavailableError

ENTRY_POINT_GROUP = "conpvrp.backends"
_PREFIX = "solver_"
_WITHOUT_OR_TOOLS = (
    "it is left out where it had no wheel, as on Windows on ARM and Python 3.15."
    " Try `pip install ortools`, or use highs or cbc"
)


def backend_names() -> list[str]:
    """Every known solver, installed or not. Imports none of them."""
    return sorted({*_built_in(), *entry_points(group=ENTRY_POINT_GROUP).names})


def get_backend(name: str) -> Backend:
    try:
        return _load(name)()
    except ImportError as error:
        cause = f"{error.name} is not installed" if isinstance(error, ModuleNotFoundError) else str(error)
        advice = _WITHOUT_OR_TOOLS if name == "cpsat" else FREE_SOLVERS
        raise BackendUnavailableError(f"cannot use {name}: {' '.join(cause.split())}; {advice}") from error


def list_backends() -> list[BackendInfo]:
    return [_describe(name) for name in backend_names()]


@cache
def _built_in() -> dict[str, str]:
    """The module of each."""
    here = Path(__file__).parent
    ours = {it.name: f".solvers.{it.name}.adapter" for it in pkgutil.iter_modules([str(here / "solvers")])}
    added = (it.name for it in pkgutil.iter_modules([str(here)]) if it.name.startswith(_PREFIX))
    return ours | {name.removeprefix(_PREFIX): f".{name}" for name in added}


def _load(name: str) -> type[Backend]:
    if name in _built_in():
        return importlib.import_module(_built_in()[name], __package__).BACKEND
    for entry_point in entry_points(group=ENTRY_POINT_GROUP, name=name):
        return entry_point.load()
    raise BackendUnavailableError(f"unknown backend {name!r}; choose from {', '.join(backend_names())}")


def _describe(name: str) -> BackendInfo:
    try:
        backend = get_backend(name)
        version = backend.version()
    except BackendUnavailableError as error:
        return BackendInfo(name, installed=False, licensed=False, version=None, note=str(error))
    try:
        return BackendInfo(name, installed=True, licensed=True, version=version, note=backend.licence())
    except BackendUnavailableError as error:
        return BackendInfo(name, installed=True, licensed=False, version=version, note=str(error))
