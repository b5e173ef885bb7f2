"""Finds solvers: the `solver_<name>.py` files here, and the `conpvrp.backends` entry points."""

from __future__ import annotations

import importlib
import pkgutil
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

from .backend import FREE_SOLVERS, Backend
from .interface import BackendInfo, BackendUnavailableError

ENTRY_POINT_GROUP = "conpvrp.backends"
_PREFIX = "solver_"


def backend_names() -> list[str]:
    """Every known solver, installed or not. Imports none of them."""
    return sorted({*_built_in(), *entry_points(group=ENTRY_POINT_GROUP).names})


def get_backend(name: str) -> Backend:
    try:
        return _load(name)()
    except ImportError as error:
        cause = f"{error.name} is not installed" if isinstance(error, ModuleNotFoundError) else str(error)
        raise BackendUnavailableError(
            f"cannot use {name}: {' '.join(cause.split())}; {FREE_SOLVERS}"
        ) from error


def list_backends() -> list[BackendInfo]:
    return [_describe(name) for name in backend_names()]


@cache
def _built_in() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return [module.name.removeprefix(_PREFIX) for module in modules if module.name.startswith(_PREFIX)]


def _load(name: str) -> type[Backend]:
    if name in _built_in():
        return importlib.import_module(f".{_PREFIX}{name}", __package__).BACKEND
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
