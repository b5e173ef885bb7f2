"""Merges the shifts of an instance into layers, and lists each customer's options among them."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from conpvrp.problem.fleet import OPEN, Shift
from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.places import Customer
from conpvrp.problem.symmetry import twin_days, useful_vehicles


class Slot(NamedTuple):
    """A vehicle on days that all get the same route."""

    days: tuple[int, ...]
    vehicle: int


class Layers:
    """Slots are one layer if they are alike and no customer's visit ties them to another slot.

    An option is the layers of one pattern on one vehicle, or none for a skip. Arrays over nodes begin with
    node 0, which stands for both ends of a layer's routes.
    """

    def __init__(self, instance: Instance, objective: Objective) -> None:
        self._instance, self._objective = instance, objective
        self.vehicles = self._useful_vehicles()
        self._days = (
            [(day,) for day in range(1, instance.days + 1)] if instance.balance else twin_days(instance)
        )
        ways = [list(self._ways_to_serve(customer)) for customer in instance.customers]
        slots_of = Counter(slot.vehicle for slot in {slot for its in ways for way in its for slot in way})
        self.hired = [it for it in self.vehicles if self._fixed_cost(it) and slots_of[it] > 1]
        self.slots = self._merged(ways)
        self.names = [f"d{'+'.join(map(str, first.days))}v{first.vehicle}" for first, *_ in self.slots]
        self.shifts: list[Shift] = [instance.shift(it[0].vehicle, it[0].days[0]) for it in self.slots]
        self.counts = np.array([len(slots) for slots in self.slots], int)  # the most routes
        self.weights = np.array([len(slots[0].days) for slots in self.slots], int)  # days that drive each
        self.vehicle = np.array([it[0].vehicle * (len(it) == 1) for it in self.slots], int)  # 0 if merged
        self.route_costs = self.weights * self.column("day_cost") + [
            self._fixed_cost(it[0].vehicle) * (it[0].vehicle not in self.hired) for it in self.slots
        ]
        layer_of = {slot: layer for layer, slots in enumerate(self.slots) for slot in slots}
        options = [[], *(dict.fromkeys(tuple(layer_of[it] for it in way) for way in its) for its in ways)]
        self.has_option = np.arange(max(1, *map(len, options))) < np.array([[len(it)] for it in options])
        self.fills = np.zeros((len(self.slots), *self.has_option.shape), bool)  # by layer, node and option
        for node, its in enumerate(options):
            for option, layers in enumerate(its):
                self.fills[list(layers), node, option] = True

    def __len__(self) -> int:
        return len(self.slots)

    def column(self, field: str) -> np.ndarray:
        return np.array([getattr(shift, field) for shift in self.shifts], float)

    def travel(self) -> np.ndarray:
        """By layer, from node and to node."""
        matrix, size = self._instance.matrix, len(self._instance.customers) + 1
        travel = np.tile(matrix[:size, :size], (len(self), 1, 1))
        for legs, shift in zip(travel, self.shifts, strict=True):
            legs[0] = 0 if shift.start == OPEN else matrix[shift.start, :size]
            legs[:, 0] = 0 if shift.end == OPEN else matrix[:size, shift.end]
        return travel

    def twins(self) -> Iterator[tuple[int, int]]:
        """Vehicles that could trade places, each with the next of its kind."""
        named, latest = {it.vehicle for it in self._instance.customers}, dict[Hashable, int]()
        for vehicle in (it for it in self.vehicles if it not in named):
            if (shifts := self._instance.shifts[vehicle - 1]) in latest:
                yield latest[shifts], vehicle
            latest[shifts] = vehicle

    def _fixed_cost(self, vehicle: int) -> float:
        return self._instance.shift(vehicle, 1).fixed_cost * (self._objective is Objective.TOTAL_COST)

    def _useful_vehicles(self) -> list[int]:
        if self._instance.balance:
            return list(range(1, self._instance.vehicles + 1))
        return [1] if self._one_vehicle_does_all() else useful_vehicles(self._instance)

    def _one_vehicle_does_all(self) -> bool:
        """With no limit on a route, two routes of a day are never shorter than the one that joins them."""
        instance, shift = self._instance, self._instance.shift(1, 1)
        is_limited = min(shift.closes, shift.max_duration, shift.capacity, shift.max_stops) < math.inf
        is_plain = not (instance.further_rules or instance.has_windows or instance.calendar)
        if is_limited or not is_plain or any(it.vehicle for it in instance.customers):
            return False
        if self._objective not in (Objective.TOTAL_TRAVEL, Objective.TOTAL_COST):
            return False
        matrix = instance.matrix
        return bool((matrix[1:, 1:] <= matrix[1:, :1] + matrix[:1, 1:] + 1e-9).all())

    def _ways_to_serve(self, customer: Customer) -> Iterator[list[Slot]]:
        instance = self._instance
        for vehicle, pattern in product(self.vehicles, customer.patterns):
            is_open = all(
                customer.windows_on(it) and not instance.shift(vehicle, it).is_off for it in pattern
            )
            if is_open and instance.may_serve(vehicle, customer):
                yield [Slot(days, vehicle) for days in self._days if days[0] in pattern]
        if self._objective.may_skip(customer):
            yield []

    def _merged(self, ways: list[list[list[Slot]]]) -> list[list[Slot]]:
        served, tied = defaultdict(set), set[Slot]()
        for node, its in enumerate(ways, 1):
            for way in its:
                tied.update(way if len(way) > 1 else ())
                for slot in way:
                    served[slot].add(node)
        layers = defaultdict[Hashable, list[Slot]](list)
        for slot in sorted(served):
            shift = self._instance.shift(slot.vehicle, slot.days[0])
            windows = tuple(it.windows_on(slot.days[0]) for it in self._instance.customers)
            likeness = shift, len(slot.days), windows, frozenset(served[slot])
            layers[slot if slot in tied or self._stands_alone(slot, shift) else likeness].append(slot)
        return list(layers.values())

    def _stands_alone(self, slot: Slot, shift: Shift) -> bool:
        """A layer does not know which of its routes' beginnings goes with which end."""
        is_timed = shift.max_duration < math.inf or self._objective is Objective.MAX_DURATION
        return (
            bool(self._instance.balance) or slot.vehicle in self.hired or (shift.may_begin_late and is_timed)
        )
