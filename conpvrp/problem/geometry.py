"""Distances between points, element by element, with numpy broadcasting."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

EARTH_RADIUS_KM = 6371.0088

Floats = NDArray[np.float64]


def euclidean(origins: Floats, destinations: Floats) -> Floats:
    """Points are (x, y) along the last axis."""
    across = origins[..., 0] - destinations[..., 0]
    along = origins[..., 1] - destinations[..., 1]
    return np.sqrt(across * across + along * along)


def great_circle_km(origins: Floats, destinations: Floats) -> Floats:
    """Points are (latitude, longitude) in degrees along the last axis."""
    return arc_km(*(np.stack(on_unit_sphere(it), axis=-1) for it in (origins, destinations)))


def arc_km(origins: Floats, destinations: Floats) -> Floats:
    """Points are (x, y, z) on the unit sphere along the last axis."""
    chord = np.sqrt(sum((origins[..., axis] - destinations[..., axis]) ** 2 for axis in range(3)))
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))


def on_unit_sphere(points: Floats) -> tuple[Floats, Floats, Floats]:
    latitude, longitude = np.radians(points[..., 0]), np.radians(points[..., 1])
    return np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)


def kd_tree(points: Floats, **options: Any) -> Any:
    from scipy.spatial import KDTree  # slow to import, and a small instance does without

    return KDTree(points, **options)


def near_longitudes(longitudes: Floats, centre: float) -> Floats:
    """The same meridians within 180 degrees of `centre`, so that a map can span the date line."""
    return centre + (longitudes - centre + 180) % 360 - 180
