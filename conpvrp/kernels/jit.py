"""Marks functions as kernels. numba is imported only when one has to be compiled.

A kernel allocates nothing and raises nothing. It sees an array as a table (`[i]`, `[i, j]`, `len`), whose
indices count from 0 only, and a named tuple of arrays as a view with those tables as fields. No two of the
arrays may overlap. Whole numbers of any width read as 64 bits.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from conpvrp.kernels import cache
from conpvrp.kernels.arguments import shape_of, words_of
from conpvrp.kernels.machine import Program

Function = TypeVar("Function", bound=Callable[..., Any])

Record = Any
"""One element of a structured array. In a kernel it is a reference, with the fields as attributes."""

KERNELS: dict[Callable[..., Any], bool] = {}  # and whether each is inlined
_LOADING = threading.Lock()


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    KERNELS[function] = False
    return function


def inlined(function: Function) -> Function:
    """A kernel that is hot enough to be copied into its callers."""
    KERNELS[function] = True
    return function


def entry(function: Function) -> Function:
    """A kernel that Python calls, and that runs without the GIL. It returns None or a tuple of ints."""
    return cast(Function, _Entry(function))


class _Entry:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self.__doc__ = function, function.__doc__
        self._programs: dict[Hashable, Program] = {}

    def __call__(self, *given: Any) -> tuple[int, ...] | None:
        shapes = tuple(map(shape_of, given))
        if shapes not in self._programs:
            with _LOADING:
                if shapes not in self._programs:
                    code = cache.fetch(self._function, shapes, lambda: self._compile(shapes))
                    self._programs[shapes] = Program(code)
        return self._programs[shapes].run(words_of(given))

    def _compile(self, shapes: tuple[Hashable, ...]) -> bytes:
        from conpvrp.kernels.compiler import machine_code

        return machine_code(self._function, shapes, KERNELS)
