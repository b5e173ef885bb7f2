"""Checks a model before a solver sees it, and a solution before anyone believes it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from conpvrp_backends.model import Arrays

_INTEGRALITY = 2e-5


def tidy(arrays: Arrays) -> Arrays:
    """Refuse NaN, which solvers swallow silently, and give integer variables integer bounds."""
    coefficients = (arrays.cost, arrays.matrix.data, arrays.constant)
    lowers = np.concatenate([arrays.lower, arrays.row_lower])
    uppers = np.concatenate([arrays.upper, arrays.row_upper])
    if not all(np.isfinite(part).all() for part in coefficients):
        raise ValueError("the model has a NaN or infinite coefficient")
    if not ((lowers < np.inf).all() and (uppers > -np.inf).all()):
        raise ValueError("the model has a bound that is NaN or infinite on the wrong side")
    return replace(
        arrays,
        lower=np.where(arrays.integer, np.ceil(arrays.lower - 1e-9) + 0.0, arrays.lower),
        upper=np.where(arrays.integer, np.floor(arrays.upper + 1e-9), arrays.upper),
    )


def is_feasible(arrays: Arrays, values: NDArray[np.float64], strictness: float = 1.0) -> bool:
    """Whether `values` satisfy the model up to a solver's tolerances, divided by `strictness`."""
    if not np.isfinite(values).all():
        return False
    if (np.abs(values - np.round(values))[arrays.integer] > _INTEGRALITY / strictness).any():
        return False
    noise = (1e-7 * np.abs(values) + 2e-6 * ~arrays.integer) / strictness
    floor = 1e-5 / strictness
    return _within(values, arrays.lower, arrays.upper, floor + noise) and _within(
        arrays.matrix @ values, arrays.row_lower, arrays.row_upper, floor + abs(arrays.matrix) @ noise
    )


def without_noise(arrays: Arrays, values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.clip(np.where(arrays.integer, np.round(values), values), arrays.lower, arrays.upper) + 0.0


def _within(values: NDArray, lower: NDArray, upper: NDArray, tolerance: NDArray) -> bool:
    return bool(((values >= lower - tolerance) & (values <= upper + tolerance)).all())
