"""Turns a mixed-integer model into an all-integer relaxation of it, exact wherever that is possible.

A continuous x becomes the integer X, counted in steps of 1/S. Take any solution and any offset u in
[0, 1), and let X = floor(S x + u). Each X is off by less than one step, and all errors lie in one
interval of length 1. So a row moves by less than its *drift*: the sum of its positive continuous
coefficients or that of its negative ones, whichever is larger. Averaged over u the objective does
not move at all. Rows widened by just under their drift therefore keep a point that is no worse than
the optimum, and every bound and proof of infeasibility carries over.

A difference row (t_j - t_i + integer terms) has drift 1. If its data are whole steps, widening by
less than 1 changes nothing, and a model of such rows is exact.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from conpvrp_backends.interface import BackendError
from conpvrp_backends.model import Arrays

Vector = NDArray[np.float64]

_FINEST_STEP_DIGITS = 6
_MOST_DIGITS = 12
_LARGEST_VALUE = 1e13  # of a scaled variable
# The largest coefficient worth having for precision's sake, and the largest sum that is safe.
_ROW_LIMITS = 1e10, 1e15
_OBJECTIVE_LIMITS = 1e14, 1e18


@dataclass(frozen=True)
class Scaled:
    arrays: Arrays  # whole numbers throughout, but for the constant and infinite row sides
    steps: Vector  # per column: scaled value = steps * value
    objective_scale: float


def scale_to_integers(arrays: Arrays) -> Scaled:
    """Every variable must have finite bounds."""
    units = np.ones(len(arrays.cost))
    if arrays.step is not None:
        units = np.where(arrays.integer | (arrays.step == 0), 1.0, arrays.step)
        arrays = _counted_in(units, arrays, arrays.step > 0)
    step_count = _choose_step_count(arrays)
    steps = np.where(arrays.integer, 1.0, step_count)
    lower = np.floor(_snap(arrays.lower * steps, steps))
    upper = np.ceil(_snap(arrays.upper * steps, steps))
    if (np.maximum(-lower, upper) > _LARGEST_VALUE).any():
        raise BackendError(f"cpsat cannot hold a variable whose bounds exceed {_LARGEST_VALUE:g}")
    boxed = replace(arrays, lower=lower, upper=upper)
    matrix, row_lower, row_upper = _scale_rows(boxed, steps, step_count)
    cost, constant, scale = _scale_objective(boxed, steps, step_count)
    integer = np.ones_like(arrays.integer)
    whole = Arrays(cost, constant, lower, upper, integer, matrix, row_lower, row_upper)
    return Scaled(whole, steps / units, scale)


def _counted_in(units: Vector, arrays: Arrays, is_stepped: NDArray[np.bool_]) -> Arrays:
    """Variables with a step become integers."""
    matrix = arrays.matrix.copy()
    matrix.data *= units[matrix.indices]
    lower, upper = (_snap(it / units, 1 / units) for it in (arrays.lower, arrays.upper))
    integer = arrays.integer | is_stepped
    return replace(arrays, cost=arrays.cost * units, lower=lower, upper=upper, integer=integer, matrix=matrix)


def _snap(scaled: Vector, scale: Vector | float) -> Vector:
    """Remove floating-point noise from values that are meant to be whole."""
    whole = np.round(scaled)
    with np.errstate(invalid="ignore"):  # infinite sides stay as they are
        noise = np.minimum(1e-3, 1e-14 * np.abs(scaled) + 1e-12 * scale)
        return np.where(np.abs(scaled - whole) <= noise, whole, scaled)


def _is_whole(values: Vector, scale: Vector | float) -> NDArray[np.bool_]:
    snapped = _snap(values * scale, scale)
    return snapped == np.round(snapped)


def _row_of_entry(matrix: sparse.csr_array) -> NDArray[np.intp]:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def _row_sums(matrix: sparse.csr_array, per_entry: NDArray) -> Vector:
    return np.bincount(_row_of_entry(matrix), per_entry, matrix.shape[0]).astype(float)


def _drift(matrix: sparse.csr_array, integer: NDArray[np.bool_]) -> Vector:
    continuous = matrix.data * ~integer[matrix.indices]
    return np.maximum(*(_row_sums(matrix, np.maximum(sign * continuous, 0)) for sign in (1, -1)))


def _choose_step_count(arrays: Arrays) -> float:
    """The coarsest decimal grid that loses nothing, or else the finest that we use."""
    continuous, matrix = ~arrays.integer, arrays.matrix
    bounds = np.concatenate([arrays.lower[continuous], arrays.upper[continuous]])
    room = int(np.log10(_LARGEST_VALUE / np.abs(bounds).max(initial=1.0)))
    candidates = 10.0 ** np.arange(max(0, min(_FINEST_STEP_DIGITS, room)) + 1)
    drift = _drift(matrix, arrays.integer)
    if (drift <= 1).all() and (np.abs(matrix.data[continuous[matrix.indices]]) == 1).all():
        mixed = drift > 0
        data = [bounds, matrix.data[mixed[_row_of_entry(matrix)]], arrays.row_lower[mixed]]
        distinct = np.unique(np.concatenate([*data, arrays.row_upper[mixed]]))
        return next((count for count in candidates if _is_whole(distinct, count).all()), candidates[-1])
    return candidates[-1]


def _multipliers(
    matrix: sparse.csr_array, decisive: NDArray[np.bool_], box: Arrays, limits: tuple[float, float]
) -> Vector:
    """Per row, the least power of ten that makes its `decisive` entries whole, or the most that fits."""
    rows, size = _row_of_entry(matrix), np.abs(matrix.data)
    reach = _row_sums(matrix, size * np.maximum(np.maximum(-box.lower, box.upper), 1)[matrix.indices])
    largest = np.zeros(matrix.shape[0])
    np.maximum.at(largest, rows[decisive], size[decisive])
    with np.errstate(divide="ignore"):
        fits = np.floor(np.log10(limits[1] / reach))
        fine = np.maximum(0, np.floor(np.log10(limits[0] / largest)))
    digits = np.zeros(matrix.shape[0])
    pending = np.flatnonzero(decisive)
    for count in range(_MOST_DIGITS):
        pending = pending[~_is_whole(matrix.data[pending], 10.0**count)]
        digits[rows[pending]] = count + 1
    return 10.0 ** np.minimum(digits, np.minimum(fits, fine))


def _scale_rows(box: Arrays, steps: Vector, step_count: float) -> tuple[sparse.csr_array, Vector, Vector]:
    matrix = box.matrix.copy()
    rows, continuous = _row_of_entry(matrix), ~box.integer[matrix.indices]
    mixed = _row_sums(matrix, continuous) > 0
    scale = np.where(mixed, step_count, 1.0)
    matrix.data *= scale[rows] / steps[matrix.indices]
    # In a mixed row the step is precision enough, and CP-SAT does best with unit coefficients.
    multipliers = _multipliers(matrix, continuous | ~mixed[rows], box, _ROW_LIMITS)
    scale *= multipliers
    matrix.data = _snap(matrix.data * multipliers[rows], scale[rows])
    drift = _drift(matrix, box.integer)
    above, lower = _relax(matrix, box.row_lower * scale, drift, scale, box)
    negated, negated_upper = _relax(-matrix, -box.row_upper * scale, drift, scale, box)
    exact = _row_sums(matrix, above.data != matrix.data) == 0
    first, second = exact | np.isfinite(lower), ~exact & np.isfinite(negated_upper)
    return (
        sparse.vstack([above[first], negated[second]], format="csr"),
        np.concatenate([lower[first], negated_upper[second]]),
        np.concatenate([np.where(exact, -negated_upper, np.inf)[first], np.full(second.sum(), np.inf)]),
    )


def _round_up(matrix: sparse.csr_array, box: Arrays) -> tuple[sparse.csr_array, Vector]:
    """Whole coefficients, and how far that can lower each row, which takes a negative variable."""
    rounded = matrix.copy()
    rounded.data = np.ceil(matrix.data)
    return rounded, _row_sums(
        matrix, (rounded.data - matrix.data) * np.maximum(-box.lower, 0)[matrix.indices]
    )


def _relax(
    matrix: sparse.csr_array, side: Vector, drift: Vector, scale: Vector, box: Arrays
) -> tuple[sparse.csr_array, Vector]:
    """Whole-numbered rows implied by `matrix @ x >= side`."""
    rounded, loss = _round_up(matrix, box)
    least = _snap(side - loss - drift, scale)
    return rounded, np.where(drift > 0, np.floor(least) + 1, np.ceil(least))


def _scale_objective(box: Arrays, steps: Vector, step_count: float) -> tuple[Vector, float, float]:
    """Whole costs that never overstate the objective."""
    rates = np.abs(box.cost[~box.integer & (box.cost != 0)])
    scale = step_count if len(rates) else 1.0
    if not _is_whole(rates, 1e4).all():
        scale /= rates.min()  # keeps a common factor such as 1/60 from being rounded
    gains = sparse.csr_array((-box.cost * scale / steps)[np.newaxis])
    multiplier = _multipliers(gains, np.ones(gains.nnz, bool), box, _OBJECTIVE_LIMITS)[0]
    scale *= multiplier
    gains.data = _snap(gains.data * multiplier, scale)
    rounded, loss = _round_up(gains, box)
    return -rounded.toarray()[0], box.constant * scale - loss[0], float(scale)
