"""Where the places are, in the forms that keep the kernels' memory traffic low."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from conpvrp.problem.fleet import OPEN
from conpvrp.problem.geometry import EARTH_RADIUS_KM, kd_tree, on_unit_sphere
from conpvrp.problem.instance import Instance
from conpvrp.search.kernels.layout import POINT

_NEIGHBOURS = 64
_ROWS_AT_ONCE = 128
_CACHED_SIZE = 200  # customers, whose whole matrix stays in the processor's cache
_MATRIX_SIZE = 600  # customers, past which a distance is quicker computed than fetched
_WIDEST_CHORD = 0.2  # on the unit sphere, up to which the kernels' series for the arc is exact


class Geography(NamedTuple):
    """Either `matrix` or `points` is empty. A distance between points is `scale` times their chord or arc."""

    matrix: np.ndarray
    points: np.ndarray
    scale: float
    neighbours: np.ndarray  # of the depot and each customer: the nearest customers
    is_symmetric: bool


def in_spatial_order(instance: Instance) -> Instance:
    """The same instance, with customers that are near each other near each other in every table."""
    size = len(instance.customers)
    if size <= _CACHED_SIZE:
        return instance
    places = _landmark_distances(instance) if instance.points is None else instance.points[1 : size + 1]
    return instance.with_only([instance.customers[each] for each in kd_tree(places, leafsize=4).indices])


def geography_of(instance: Instance) -> Geography:
    size, count = len(instance.customers), max(1, min(_NEIGHBOURS, len(instance.customers) - 1))
    coordinates = _coordinates(instance) if size > _MATRIX_SIZE else None
    if coordinates is None:
        matrix = _with_open_place(instance)
        return Geography(matrix, np.zeros(0, POINT), 1.0, *_nearest(matrix, size, count))
    points = np.zeros(len(coordinates) + 1, POINT)
    for name, column in zip("xyz", coordinates.T, strict=False):
        points[name][:-1] = column
    points["is_fixed"][:-1] = 1
    found = kd_tree(coordinates[1 : size + 1]).query(coordinates[: size + 1], count + 1)[1] + 1
    others = np.argsort(found == np.arange(size + 1)[:, None], axis=1, kind="stable")[:, :count]
    scale = instance.travel_scale * (EARTH_RADIUS_KM if instance.is_geographic else 1.0)
    neighbours = np.take_along_axis(found, others, axis=1).astype(np.int32)
    return Geography(np.zeros((0, 0)), points, scale, neighbours, True)


def _coordinates(instance: Instance) -> np.ndarray | None:
    if instance.travel is not None or instance.points is None:
        return None
    if not instance.is_geographic:
        return instance.points
    points = np.column_stack(on_unit_sphere(instance.points))
    return points if np.linalg.norm(np.ptp(points, axis=0)) < _WIDEST_CHORD else None


def _landmark_distances(instance: Instance) -> np.ndarray:
    """How far each customer is from three that lie far apart, which serves as its coordinates."""
    customers = np.arange(1, len(instance.customers) + 1)
    rows = [instance.legs(0, customers)]
    for _ in range(3):
        rows.append(instance.legs(1 + np.min(rows, axis=0).argmax(), customers))
    return np.column_stack(rows[1:])


def _with_open_place(instance: Instance) -> np.ndarray:
    has_open_route = any(OPEN in (shifts[0].start, shifts[0].end) for shifts in instance.shifts)
    return np.ascontiguousarray(np.pad(instance.matrix, (0, 1)) if has_open_route else instance.matrix)


def _nearest(matrix: np.ndarray, size: int, count: int) -> tuple[np.ndarray, bool]:
    """The neighbours, and whether the matrix is symmetric, a few rows at a time."""
    neighbours, is_symmetric = np.empty((len(matrix), count), np.int32), True
    for first in range(0, len(matrix), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        is_symmetric = is_symmetric and np.array_equal(matrix[rows, first:], matrix[first:, rows].T)
        apart = matrix[rows].copy()
        np.fill_diagonal(apart[:, rows], np.inf)
        chosen = np.argpartition(apart[:, 1 : size + 1], count - 1, axis=1)[:, :count] + 1
        chosen.sort(axis=1)
        order = np.argsort(np.take_along_axis(apart, chosen, axis=1), axis=1, kind="stable")
        neighbours[rows] = np.take_along_axis(chosen, order, axis=1)
    return neighbours[: size + 1], is_symmetric
