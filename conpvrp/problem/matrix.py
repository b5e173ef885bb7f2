"""Validation of a travel matrix, at array speed."""

from __future__ import annotations

import reprlib
from typing import Any

import numpy as np

from conpvrp.problem.geometry import Floats
from conpvrp.problem.limits import MAX_NUMBER


def travel_matrix(rows: Any) -> Floats:
    """A read-only square array of finite, non-negative numbers."""
    if _is_frozen(rows):
        matrix = rows
    else:
        rows = np.asarray(rows) if hasattr(rows, "__array__") else rows
        _require_square(rows)
        matrix = _as_numbers(rows)
    if matrix.size and not (matrix.min() >= 0 and matrix.max() <= MAX_NUMBER):
        row, column = np.argwhere(~((matrix >= 0) & (matrix <= MAX_NUMBER)))[0]
        raise _bad_entry(row, column, f"{matrix[row, column]:g}")
    matrix.flags.writeable = False
    return matrix


def _is_frozen(rows: object) -> bool:
    """Whether `rows` can be shared as it is: matrices are too large to copy without need."""
    return (
        isinstance(rows, np.ndarray)
        and rows.dtype == np.float64
        and rows.ndim == 2
        and rows.shape[0] == rows.shape[1]
        and rows.flags.c_contiguous
        and rows.flags.owndata
        and not rows.flags.writeable
    )


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _require_square(rows: Any) -> None:
    if not _is_list(rows):
        raise ValueError(f"should be a list of rows, not {reprlib.repr(rows)}")
    for number, row in enumerate(rows, 1):
        if not _is_list(row):
            raise ValueError(f"row {number} should be a list of numbers, not {reprlib.repr(row)}")
        if len(row) != len(rows):
            raise ValueError(f"row {number} has {len(row)} entries, but there are {len(rows)} rows")


def _as_numbers(rows: Any) -> Floats:
    if isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.dtype.kind in "iuf":
        return np.array(rows, dtype=float, order="C")
    for row, entries in enumerate(rows):
        if set(map(type, entries)) <= {float, int} and max(entries) < 1e300:
            continue
        for column, entry in enumerate(entries):
            if isinstance(entry, bool) or not isinstance(entry, int | float | np.number) or entry > 1e300:
                raise _bad_entry(row, column, reprlib.repr(entry))
    return np.array(rows, dtype=float, ndmin=2)


def _bad_entry(row: int, column: int, shown: str) -> ValueError:
    return ValueError(
        f"row {row + 1}, column {column + 1} should be a number from 0 to {MAX_NUMBER:g}, not {shown}"
    )
