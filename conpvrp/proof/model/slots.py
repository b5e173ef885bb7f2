"""Slots are the vehicle-days that a route can fill. An option is one way to serve a customer: a set of slots.

Nothing here is told about symmetry. It is read from the options.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route, TimedRoute
from conpvrp.problem.symmetry import twin_days, useful_vehicles
from conpvrp.proof.model.profiles import Profile
from conpvrp.proof.model.routes import Routes


class Slots:
    """Days that no pattern, shift or window tells apart get the same routes, and count as one, with a weight.

    To skip a customer is an option with no slots.
    """

    def __init__(self, instance: Instance, objective: Objective) -> None:
        self._instance, self.node_count = instance, len(instance.customers) + 1
        twins, vehicles = twin_days(instance), useful_vehicles(instance)
        self._names = list(product(twins, vehicles))
        self.weights = np.array([len(days) for days, _ in self._names])
        self.vehicle_of = np.tile(np.arange(len(vehicles)), len(twins))  # by slot; its rank among the useful
        self._days = [
            frozenset(
                frozenset(each for each in twins if each[0] in pattern) for pattern in customer.patterns
            )
            for customer in instance.customers
        ]
        self._options = options = list(self._possible_options(vehicles, objective))
        self.owner = np.array([node for node, _ in options], int)
        self.skip_costs = np.array(
            [0.0 if it else instance.customers[node - 1].skip_cost for node, it in options]
        )
        self.fills = np.zeros((len(options), len(self._names)), bool)
        for row, (_, slots) in zip(self.fills, options, strict=True):
            row[list(slots)] = True
        self._family = np.array(
            [self._days.index(each) for each in self._days]
        )  # the first with such patterns
        self._set_costs(vehicles, objective)

    def _possible_options(
        self, vehicles: list[int], objective: Objective
    ) -> Iterator[tuple[int, frozenset[int]]]:
        instance, number = self._instance, {name: slot for slot, name in enumerate(self._names)}
        for node, customer in enumerate(instance.customers, 1):
            able = [vehicle for vehicle in vehicles if instance.may_serve(vehicle, customer)]
            for days, vehicle in product(sorted(self._days[node - 1], key=sorted), able):
                if all(
                    customer.windows_on(it[0]) and not instance.shift(vehicle, it[0]).is_off for it in days
                ):
                    yield node, frozenset(number[each, vehicle] for each in days)
            if objective.may_skip(customer):
                yield node, frozenset()

    def _set_costs(self, vehicles: list[int], objective: Objective) -> None:
        """The fixed cost of a vehicle with only one slot goes on its route."""
        instance, is_usable = self._instance, self.fills.any(axis=0)
        named = {customer.vehicle for customer in instance.customers}
        kinds = [(instance.shifts[it - 1], it in named and it) for it in vehicles]
        self.fleet_kinds = np.array([kinds.index(each) for each in kinds])
        fixed = np.array([shifts[0].fixed_cost * (objective is Objective.TOTAL_COST) for shifts, _ in kinds])
        has_several = np.bincount(self.vehicle_of, is_usable) > 1
        self.fixed_costs = fixed * has_several
        extras = (fixed * ~has_several)[self.vehicle_of] / self.weights
        windows = {
            days: tuple(it.windows_on(days[0]) for it in instance.customers) for days, _ in self._names
        }
        numbers: dict[Profile, int] = {}
        self.profile_of = np.full(len(self), -1)  # by slot; -1 where no one can be served
        for slot in np.flatnonzero(is_usable):
            days, vehicle = self._names[slot]
            shift = instance.shift(vehicle, days[0])
            profile = Profile.of(
                shift._replace(day_cost=shift.day_cost + extras[slot]), windows[days], objective
            )
            self.profile_of[slot] = numbers.setdefault(profile, len(numbers))
        self.profiles = list(numbers)

    def routes(self, plan: Sequence[TimedRoute]) -> Routes:
        """Those of a plan, but for vehicles that have no slots here."""
        numbers = {
            (day, it): self.profile_of[slot] for slot, (days, it) in enumerate(self._names) for day in days
        }
        kept = [(route, numbers[key]) for route in plan if (key := (route.day, route.vehicle)) in numbers]
        return Routes.of(
            [[self._instance.node_of[each] for each in route.ids] for route, _ in kept],
            [self.profiles[number].value(route) for route, number in kept],
            [number for _, number in kept],
        )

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
        if not len(fills):
            return 1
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
