"""Legs among which lies a shortest tree through the customers and the bases, which all count as node 0."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from conpvrp.problem.geometry import Floats, kd_tree
from conpvrp.problem.instance import Instance

Edge = tuple[float, int, int]  # its length and its ends

_SMALL = 200  # places, whose matrix is made sooner than the k-d tree is imported
_NEIGHBOURS = 12  # looked up once; they settle most points in every round


def tree_edges(instance: Instance, is_late: Callable[[], bool]) -> list[Edge]:
    """Shortest first, or none if time runs out. Each leg counts in its shorter direction."""
    is_large = instance.travel is None and len(instance.places) > _SMALL
    return _of_points(instance, is_late) if is_large else _of_matrix(instance, is_late)


def _of_matrix(instance: Instance, is_late: Callable[[], bool]) -> list[Edge]:
    """Prim's method."""
    matrix, size, edges, node = instance.matrix, len(instance.customers) + 1, [], 0
    bases = [0, *range(size, len(matrix))]
    reach = np.minimum(matrix[bases, :size].min(axis=0), matrix[:size, bases].min(axis=1))
    via, done, matrix = np.zeros(size, int), np.zeros(size), matrix[:size, :size]
    for _ in range(size - 1):
        if is_late():
            return []
        done[node] = math.inf
        legs = np.minimum(matrix[node], matrix[:, node])
        via[legs < reach] = node
        np.minimum(reach, legs, out=reach)
        node = int(np.argmin(reach + done))
        edges.append((float(reach[node]), int(via[node]), node))
    return sorted(edges)


def _of_points(instance: Instance, is_late: Callable[[], bool]) -> list[Edge]:
    """The tree of the customers alone, and the leg from each to its nearest base."""
    points, size = instance.positions, len(instance.customers) + 1
    customers, bases = np.arange(1, size), np.array([0, *range(size, len(points))])
    # A k-d tree cannot split those who share a spot, so the first stands for them all.
    spots, first, spot_of = np.unique(points[customers], axis=0, return_index=True, return_inverse=True)
    if (links := _links(spots, is_late)) is None:
        return []
    nearest_base = bases[kd_tree(points[bases]).query(points[customers])[1]]
    ends = np.hstack([first[links] + 1, [first[spot_of.ravel()] + 1, customers], [nearest_base, customers]])
    ends = ends[:, ends[0] != ends[1]]
    lengths = instance.legs(*ends)
    order = np.argsort(lengths)
    return list(zip(lengths[order].tolist(), *np.where(ends < size, ends, 0)[:, order].tolist(), strict=True))


def _links(points: Floats, is_late: Callable[[], bool]) -> np.ndarray | None:
    """Borůvka's method: in each round, every part is linked to the nearest point outside it."""
    size = len(points)
    apart, near = kd_tree(points).query(points, range(1, min(_NEIGHBOURS, size) + 1))
    links, part = np.zeros((2, 0), int), np.arange(size)
    while part.any():
        if is_late():
            return None
        distance, other = _nearest_outside(points, part, apart, near)
        order = np.argsort(distance)
        best = order[np.unique(part[order], return_index=True)[1]]
        links = np.hstack([links, [best, other[best]]])
        part = _joined(part[best], part[other[best]])[part]
    return links


def _joined(parts: np.ndarray, others: np.ndarray) -> np.ndarray:
    """New numbers, from 0, once each part is one with its other. scipy's csgraph is slow to import."""
    leader = np.arange(len(parts))
    while (leader[parts] != leader[others]).any():
        ends = leader[parts], leader[others]
        np.minimum.at(leader, np.maximum(*ends), np.minimum(*ends))
        while (leader != leader[leader]).any():
            leader = leader[leader]
    return np.unique(leader, return_inverse=True)[1]


def _nearest_outside(
    points: Floats, part: np.ndarray, apart: Floats, near: np.ndarray
) -> tuple[Floats, np.ndarray]:
    """By point, a distance to another part and the point there. The least of each part is exact."""
    outside = np.where(part[near] != part[:, None], apart, np.inf)
    cells = np.arange(len(points)), outside.argmin(axis=1)
    distance, other, least = outside[cells], near[cells], np.full(part.max() + 1, np.inf)
    np.minimum.at(least, part, distance)
    is_unsure = apart[:, -1] < least[part]  # a point beyond its neighbours could be nearer
    # Any two parts differ in some bit of their numbers.
    for bit, side in product(range(int(part.max()).bit_length()), (0, 1)):
        is_across = (part >> bit) & 1 == side
        asking, across = np.flatnonzero(is_unsure & ~is_across), np.flatnonzero(is_across)
        if asking.size:
            found, index = kd_tree(points[across], balanced_tree=False).query(points[asking])
            is_nearer = found < distance[asking]
            distance[asking[is_nearer]], other[asking[is_nearer]] = found[is_nearer], across[index[is_nearer]]
    return distance, other
