"""Python's values as an entry takes them."""

from __future__ import annotations

import ctypes
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np


class TableShape(NamedTuple):
    dtype: np.dtype
    ndim: int


class ViewShape(NamedTuple):
    names: tuple[str, ...]
    tables: tuple[TableShape, ...]


def shape_of(value: Any) -> Hashable:
    """All of a value that its machine code depends on."""
    if isinstance(value, np.ndarray):
        return TableShape(value.dtype, value.ndim)
    if isinstance(value, tuple):
        return ViewShape(value._fields, tuple(TableShape(it.dtype, it.ndim) for it in value))  # type: ignore[attr-defined]
    return float if isinstance(value, float | np.floating) else int


def words_of(given: Iterable[Any]) -> list[Any]:
    """A table is three words, and a view is a pointer to those of its tables."""
    words: list[Any] = []
    for value in given:
        if isinstance(value, np.ndarray):
            words += map(ctypes.c_int64, _table(value))
        elif isinstance(value, tuple):
            tables = [word for array in value for word in _table(array)]
            words.append((ctypes.c_int64 * len(tables))(*tables))
        else:
            words.append(ctypes.c_double(value) if shape_of(value) is float else ctypes.c_int64(int(value)))
    return words


def _table(array: np.ndarray) -> tuple[int, int, int]:
    if not array.flags.c_contiguous or array.ndim not in (1, 2):
        raise TypeError("a kernel takes contiguous arrays of one or two dimensions")
    return array.ctypes.data, len(array), array.shape[1] if array.ndim == 2 else 1
