"""How kernels are compiled and cached."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

Record = Any
"""One element of a structured array. In a kernel it is a reference, with the fields as attributes."""

_njit: Any = numba.njit  # its type stubs lack some of its options

# Kernels allocate nothing. Without the runtime, passing arrays costs no reference counting.
_COMMON = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, _njit(function, no_cpython_wrapper=True, **_COMMON))


def inlined(function: Function) -> Function:
    """A kernel that is hot enough to be copied into its callers."""
    return cast(Function, _njit(function, no_cpython_wrapper=True, forceinline=True, **_COMMON))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    # numba only watches the entry's own file; a new name makes it notice changes in those it calls.
    function.__qualname__ += "_" + _source_digest(Path(function.__code__.co_filename).parent)
    try:
        return cast(Function, _njit(function, cache=True, **_COMMON))
    except RuntimeError:  # there is no writable cache folder
        return cast(Function, _njit(function, **_COMMON))


@cache
def _source_digest(folder: Path) -> str:
    shared = Path(__file__).parent
    paths = [
        *sorted(folder.glob("*.py")),
        *sorted(shared.glob("*.py")),
        shared.parent / "problem" / "limits.py",
    ]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths if path.exists())).hexdigest()[:10]


class _FirstCompile(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._pending = [announce]

    def on_start(self, _: event.Event) -> None:
        while self._pending:
            self._pending.pop()()

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything has to be compiled rather than loaded from disk."""
    with event.install_listener("numba:compile", _FirstCompile(announce)):
        yield
