"""Distances between customers, in the shorter direction, a block of rows at a time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from conpvrp.problem.instance import Instance

_BLOCK = 256  # rows
_MOST_KEPT = 3000  # customers; on more, the blocks are computed anew each time


class Distances:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._customers = instance, np.arange(1, len(instance.customers) + 1)
        self._kept: dict[int, np.ndarray] = {}

    def between(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        there = self._instance.legs(one, other)
        return there if self._instance.travel is None else np.minimum(there, self._instance.legs(other, one))

    def blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Some nodes, and their distances to every other customer. Column 0 is node 1."""
        for first in range(0, len(self._customers), _BLOCK):
            nodes = self._customers[first : first + _BLOCK]
            if (rows := self._kept.get(first)) is None:
                rows = self.between(nodes[:, None], self._customers)
                rows[np.arange(len(nodes)), nodes - 1] = np.inf
                if len(self._customers) <= _MOST_KEPT:
                    self._kept[first] = rows
            yield nodes, rows

    def nearest(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """By customer, from 0: the nodes, nearest first, and their distances."""
        count, columns, distances = min(count, len(self._customers) - 1), [], []
        for _, rows in self.blocks():
            near = np.argpartition(rows, count - 1, axis=1)[:, :count]
            columns.append(np.take_along_axis(near, np.take_along_axis(rows, near, 1).argsort(axis=1), 1))
            distances.append(np.take_along_axis(rows, columns[-1], 1))
        return np.vstack(columns) + 1, np.vstack(distances)
