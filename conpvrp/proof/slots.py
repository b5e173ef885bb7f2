"""Slots are the vehicle-days that a route can fill. An option is one way to serve a customer: a set of slots.

Nothing here is told about symmetry. It is read from the options.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route


def useful_vehicles(instance: Instance) -> list[int]:
    """Those that customers are fixed to, and one more for each other customer."""
    fixed = [customer.vehicle for customer in instance.customers if customer.vehicle]
    others = [vehicle for vehicle in range(1, instance.vehicles + 1) if vehicle not in fixed]
    return sorted({*fixed, *others[: len(instance.customers) - len(fixed)]})


class Slots:
    """Days that every pattern has both or neither of get the same routes, and count as one, with a weight."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        twins, vehicles = _twin_days(instance), useful_vehicles(instance)
        self._names = list(product(twins, vehicles))
        self.weights = np.array([len(days) for days, _ in self._names])
        self._days = [
            frozenset(
                frozenset(each for each in twins if each[0] in pattern) for pattern in customer.patterns
            )
            for customer in instance.customers
        ]
        number = {name: slot for slot, name in enumerate(self._names)}
        options = [
            (node, frozenset(number[each, vehicle] for each in days))
            for node, customer in enumerate(instance.customers, 1)
            for days in sorted(self._days[node - 1], key=sorted)
            for vehicle in ([customer.vehicle] if customer.vehicle else vehicles)
        ]
        self._options = options
        self.owner = np.array([node for node, _ in options])
        self.fills = np.zeros((len(options), len(self._names)), bool)
        for row, (_, slots) in zip(self.fills, options, strict=True):
            row[list(slots)] = True
        self._family = np.array(
            [self._days.index(each) for each in self._days]
        )  # the first with such patterns

    def __len__(self) -> int:
        return len(self.weights)

    def plan(self, paths: Mapping[int, Sequence[int]]) -> list[Route]:
        """The plan that drives the given path in each slot."""
        customers = self._instance.customers
        return [
            Route(day, self._names[slot][1], [customers[node - 1].id for node in path])
            for slot, path in paths.items()
            for day in self._names[slot][0]
        ]

    def classes(self, is_open: np.ndarray, coarser: np.ndarray) -> np.ndarray:
        """A class for each slot, such that adding up the rows of a class does not weaken the LP.

        This is colour refinement. Adding up rows is valid for any classes.
        """
        fills, owner = self.fills[is_open].astype(np.float32), self.owner[is_open]
        colours = numbered(np.column_stack([coarser, self.weights]))
        while True:
            kinds = numbered(np.column_stack([owner, fills @ membership(colours)]))
            counts = np.zeros((kinds.max() + 1, len(self)), np.float32)
            options, slots = np.nonzero(fills)
            np.add.at(counts, (kinds[options], slots), 1)
            finer = numbered(np.column_stack([colours, counts.T]))
            if finer.max() == colours.max():
                return colours
            colours = finer

    def mirror_images(self, option: int, is_open: np.ndarray, classes: np.ndarray) -> Iterator[int]:
        """The options that it turns into under a swap of slots that changes nothing else."""
        everything = {self._options[each] for each in np.flatnonzero(is_open)}
        owner, mine = self._options[option]
        for other in np.flatnonzero(is_open & (self.owner == owner)):
            theirs = self._options[other][1]
            if len(mine) != len(theirs):
                continue
            pairs = list(zip(sorted(mine - theirs), sorted(theirs - mine), strict=True))
            for swap in (self._swap(pairs), self._swap(self._whole_vehicles(pairs))):
                if (
                    self._is_symmetry(swap, everything, classes)
                    and {swap.get(it, it) for it in mine} == theirs
                ):
                    yield int(other)
                    break

    def meeting_implies_following(self, one: int, other: int, is_open: np.ndarray) -> bool:
        """Whether `other` is on all routes of `one` as soon as they share one."""
        mine, theirs = (
            self.fills[is_open & (self.owner == node)].astype(np.float32) for node in (one, other)
        )
        shared = mine @ theirs.T
        return bool(((shared == 0) | (shared == mine.sum(axis=1)[:, None])).all())

    def route_step(self, region: np.ndarray, slots: np.ndarray, is_open: np.ndarray) -> int:
        """A number that divides how many of `slots` have a route into `region`."""
        fills = self.fills[is_open & region[self.owner]]
        fills = fills[np.unique(numbered(fills), return_index=True)[1]]
        return max(1, int(np.gcd.reduce((fills & slots).sum(axis=1)))) if fills.sum(axis=0).max() <= 1 else 1

    def most_meetings(self, trios: np.ndarray) -> np.ndarray:
        """For each three customers, on how many routes, at most, two of them are together."""
        keys, rows = np.unique(np.sort(self._family[trios - 1]) @ [2**16, 2**8, 1], return_inverse=True)
        families = [[self._days[key >> shift & 255] for shift in (16, 8, 0)] for key in keys.tolist()]
        return np.array([_most_shared_days(*each) for each in families], float)[rows]

    def _whole_vehicles(self, pairs: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        if not pairs:
            return []
        vehicles = [self._names[slot][1] for slot in pairs[0]]
        one, other = ([slot for slot, name in enumerate(self._names) if name[1] == it] for it in vehicles)
        return list(zip(one, other, strict=True))

    @staticmethod
    def _swap(pairs: Sequence[tuple[int, int]]) -> dict[int, int]:
        return dict(pairs) | {other: one for one, other in pairs}

    @staticmethod
    def _is_symmetry(
        swap: dict[int, int], options: set[tuple[int, frozenset[int]]], classes: np.ndarray
    ) -> bool:
        return all(classes[one] == classes[other] for one, other in swap.items()) and all(
            slots.isdisjoint(swap) or (owner, frozenset(swap.get(it, it) for it in slots)) in options
            for owner, slots in options
        )


def numbered(rows: np.ndarray) -> np.ndarray:
    """Equal rows get equal numbers, from 0 in order of appearance."""
    seen: dict[bytes, int] = {}
    return np.array([seen.setdefault(row.tobytes(), len(seen)) for row in rows])


def membership(classes: np.ndarray) -> np.ndarray:
    return (classes[:, None] == np.arange(classes.max() + 1)).astype(np.float32)


@lru_cache(100_000)
def _most_shared_days(*families: frozenset[frozenset[tuple[int, ...]]]) -> int:
    if np.prod([len(patterns) for patterns in families]) > 1000:
        return sum(max(map(len, patterns)) for patterns in families) // 2
    return max(len(a & b | a & c | b & c) for a, b, c in product(*families))


def _twin_days(instance: Instance) -> list[tuple[int, ...]]:
    patterns = sorted({pattern for customer in instance.customers for pattern in customer.patterns})
    twins = defaultdict(list)
    for day in range(1, instance.days + 1):
        twins[tuple(day in pattern for pattern in patterns)].append(day)
    return [tuple(days) for used, days in twins.items() if any(used)]
