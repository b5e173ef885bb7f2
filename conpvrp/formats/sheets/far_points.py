"""Warns of a place that is far from all the others, as one with swapped coordinates is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from conpvrp.problem.geometry import euclidean, great_circle_km

_FACTOR = 12  # times the median distance from the middle
_LEAST_KM = 40


def far_points(points: np.ndarray, names: Sequence[str], is_geographic: bool) -> Iterator[str]:
    """The first point is the depot."""
    distance = great_circle_km if is_geographic else euclidean
    middle = np.median(points if len(points) > 2 else points[1:], axis=0)
    away = distance(points, middle)
    usual = max(_FACTOR * float(np.sort(away)[(len(away) - 1) // 2]), _LEAST_KM * is_geographic)
    far = np.flatnonzero(away > usual).tolist() if usual else []
    for node in far:
        swapped = "; its coordinates look swapped" * bool(distance(points[node, ::-1], middle) <= usual)
        yield f"{names[node]} is {away[node]:,.0f}{' km' * is_geographic} from the others{swapped}"
