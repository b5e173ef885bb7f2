"""A table of routes. A route is the same in every slot of its profile."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from conpvrp.proof.kernels.layout import MAX_NODES

BITS = np.zeros((MAX_NODES, 2), np.int64)
"""The set of each single node. The depot's is empty."""
for _node in range(1, MAX_NODES):
    BITS[_node, _node // 64] = np.int64(1) << np.int64(_node % 64)


def set_of(members: np.ndarray) -> np.ndarray:
    """Flags by node, along the last axis, as two words."""
    return np.bitwise_or.reduce(members[..., None] * BITS[: members.shape[-1]], axis=-2)


@dataclass(frozen=True)
class Routes:
    paths: np.ndarray  # nodes in order, padded with the depot
    values: np.ndarray
    profiles: np.ndarray

    @classmethod
    def of(
        cls, paths: Sequence[Sequence[int]], values: Sequence[float], profiles: Sequence[int] = ()
    ) -> Routes:
        table = np.zeros((len(paths), max(map(len, paths), default=1)), np.uint8)
        for row, path in zip(table, paths, strict=True):
            row[: len(path)] = path
        return cls(table, np.array(values, float), np.array(profiles, np.int16))

    @classmethod
    def joined(cls, parts: Iterable[Routes]) -> Routes:
        parts = list(parts)
        paths = np.zeros((sum(map(len, parts)), max(part.paths.shape[1] for part in parts)), np.uint8)
        first = 0
        for part in parts:
            paths[first : first + len(part), : part.paths.shape[1]] = part.paths
            first += len(part)
        return cls(
            paths, np.concatenate([it.values for it in parts]), np.concatenate([it.profiles for it in parts])
        )

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, chosen: np.ndarray) -> Routes:
        part = Routes(self.paths[chosen], self.values[chosen], self.profiles[chosen])
        # Taking these over is much quicker than working them out again.
        vars(part).update(
            {name: vars(self)[name][chosen] for name in ("sets", "stops") if name in vars(self)}
        )
        return part

    def path(self, row: int) -> list[int]:
        return [node for node in self.paths[row].tolist() if node]

    @cached_property
    def sets(self) -> np.ndarray:
        sets = np.zeros((len(self), 2), np.int64)
        for stop in self.paths.T:
            sets |= BITS[stop]
        return sets

    @cached_property
    def stops(self) -> np.ndarray:
        return np.count_nonzero(self.paths, axis=1)

    def has(self, node: int) -> np.ndarray:
        return self.sets[:, node // 64] & BITS[node, node // 64] != 0

    def meets(self, region: np.ndarray) -> np.ndarray:
        low, high = set_of(region)
        return (self.sets[:, 0] & low | self.sets[:, 1] & high) != 0

    def visits(self, size: int) -> np.ndarray:
        """How often each route stops at each of `size` nodes."""
        cells = self.paths + size * np.arange(len(self))[:, None]
        counts = np.bincount(cells.ravel(), minlength=len(self) * size).reshape(len(self), size)
        counts[:, 0] = 0
        return counts

    @property
    def is_elementary(self) -> np.ndarray:
        return np.bitwise_count(self.sets.view(np.uint64)).sum(axis=1) == self.stops

    def are_among(self, pool: Routes) -> np.ndarray:
        """Which routes have no cycle, and the customers and the profile of a route of `pool`."""
        keys = set(pool._keys(np.isin(pool.sets[:, 0], self.sets[:, 0])))
        return np.array([each in keys for each in self._keys(slice(None))], bool) & self.is_elementary

    def best_per_set(self) -> Routes:
        return self[best_per_set(self.sets[:, 0], self.sets[:, 1], self.values, self.profiles)]

    def _keys(self, chosen: np.ndarray | slice) -> Iterable[tuple[int, ...]]:
        return map(tuple, np.column_stack([self.sets[chosen], self.profiles[chosen]]).tolist())


def best_per_set(
    low: np.ndarray, high: np.ndarray, values: np.ndarray, *further_keys: np.ndarray
) -> np.ndarray:
    """The position of the least value of each set."""
    keys = (low, high, *further_keys)
    order = np.lexsort((values, *keys))
    is_first = np.ones(len(order), bool)
    is_first[1:] = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    return order[is_first]
