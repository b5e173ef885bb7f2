"""How a benchmark set rounds its distances."""

from __future__ import annotations

import logging
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from conpvrp.problem.geometry import Floats, euclidean

Metric = Callable[[Floats, Floats], Floats]
"""The distances from one point to many."""

_RULES: dict[str, tuple[str, Callable[[Floats], Floats]]] = {
    "none": ("distances are unrounded", lambda it: it),
    "nearest": ("distances go to the nearest whole number", lambda it: np.floor(it + 0.5)),
    "up": ("distances go up to a whole number", lambda it: np.ceil(it - 1e-9)),
    "down": ("distances go down to a whole number", lambda it: np.floor(it + 1e-9)),
    "tenths": ("distances are cut to one decimal", lambda it: np.floor(10 * it + 1e-9) / 10),
    "next": ("distances go up to the next whole number", lambda it: np.floor(it + 1)),
}
ROUNDINGS = ("none", "nearest", "up", "down", "tenths")  # "next" is only TSPLIB's rule for GEO


def announce(rounding: str, reason: str) -> None:
    logging.getLogger("conpvrp").info(f"Rounding: {rounding}; {_RULES[rounding][0]}, {reason} (--rounding)")


def rounded_matrix(distances: Floats, rounding: str) -> Floats:
    return _RULES[rounding][1](distances)


def rounded_travel(
    points: ArrayLike, asked: str | None, usual: str, reason: str, metric: Metric = euclidean
) -> Floats | None:
    """The matrix for `points`, or None if the instance can compute it by itself. `reason` is for `usual`."""
    rounding = asked or usual
    announce(rounding, "as asked" if asked else reason)
    if rounding == "none" and metric is euclidean:
        return None
    points = np.asarray(points, dtype=float)
    matrix = np.empty((len(points), len(points)))
    for row, point in zip(matrix, points, strict=True):
        row[:] = rounded_matrix(metric(point, points), rounding)
    np.fill_diagonal(matrix, 0)
    matrix.flags.writeable = False
    return matrix
