"""How a benchmark set rounds its Euclidean distances."""

from __future__ import annotations

from typing import Any

import numpy as np

from conpvrp.problem.geometry import euclidean

ROUNDINGS = {
    "none": lambda distances: distances,
    "nearest": lambda distances: np.floor(distances + 0.5),
    "up": lambda distances: np.ceil(distances - 1e-9),
    "down": lambda distances: np.floor(distances + 1e-9),
    "tenths": lambda distances: np.floor(10 * distances + 1e-9) / 10,
}


def rounded_travel(points: Any, rounding: str) -> np.ndarray | None:
    """The matrix for `points`, or None if the instance can compute it unrounded by itself."""
    if rounding == "none":
        return None
    points = np.asarray(points, dtype=float)
    matrix = np.empty((len(points), len(points)))
    for row, point in zip(matrix, points, strict=True):
        row[:] = ROUNDINGS[rounding](euclidean(point, points))
    matrix.flags.writeable = False
    return matrix
