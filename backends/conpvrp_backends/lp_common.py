"""What the incremental LPs share."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from conpvrp_backends.interface import LpOutcome, Stop


def log_lines(log: Callable[[str], None], text: str) -> None:
    for line in text.splitlines():
        log(line)


def vector(values: ArrayLike, count: int) -> NDArray[np.float64]:
    return np.full(count, values, dtype=float)


def row_sides(lower: ArrayLike, upper: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    count = np.broadcast(lower, upper).size
    return vector(lower, count), vector(upper, count)


def selection(indices: ArrayLike, count: int, *fields: ArrayLike) -> list[NDArray]:
    """The indices, sorted and distinct, followed by each field in the same order."""
    given = np.asarray(indices).ravel()
    if given.dtype == bool or ((given < 0) | (given >= count)).any():
        raise IndexError(f"expected numbers from 0 to {count - 1}")
    distinct, first = np.unique(given.astype(np.int32), return_index=True)
    return [distinct, *(vector(field, len(given))[first] for field in fields)]


def compressed(matrix: sparse.sparray, layout: str, width: int) -> sparse.csr_array | sparse.csc_array:
    """`matrix` as "csr" rows or "csc" columns of length `width`, with repeated entries summed."""
    matrix = matrix.asformat(layout).astype(float, copy=False)
    if matrix.shape[layout == "csr"] != width:
        raise ValueError(f"a matrix of shape {matrix.shape} does not fit: each vector needs {width} entries")
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return matrix


def solve_without_columns(row_lower: ArrayLike, row_upper: ArrayLike) -> LpOutcome:
    lower, upper = row_sides(row_lower, row_upper)
    if (lower > 0).any() or (upper < 0).any():
        return LpOutcome(Stop.INFEASIBLE)
    return LpOutcome(Stop.GAP_CLOSED, 0.0, np.empty(0), np.zeros(len(lower)))
