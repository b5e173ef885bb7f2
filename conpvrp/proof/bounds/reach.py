"""How near each kind of vehicle is to each customer, by the shortest ways and at the top speed."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, reduce

import numpy as np

from conpvrp.problem.fleet import OPEN
from conpvrp.problem.instance import Instance

_MOST_ROWS = 20_000  # of the matrix, for shortest ways; past that, all bases count as one place


class Reach:
    """Vehicles with the same shifts are one kind. Each has rows by node, without the bases."""

    def __init__(self, instance: Instance, is_late: Callable[[], bool]) -> None:
        self._instance, self._is_late = instance, is_late
        numbers = {week: kind for kind, week in enumerate(dict.fromkeys(instance.shifts))}
        self.kind_of = [numbers[week] for week in instance.shifts]
        self.shifts = [week[0]._replace(is_off=False) for week in numbers]
        self.days_off = [{day for day, it in enumerate(week, 1) if it.is_off} for week in numbers]
        self.top_speed = max((interval.speed for interval in instance.speeds), default=1.0)
        self.service = np.concatenate([[0], instance.nodes.service[1:]])

    def column(self, field: str) -> np.ndarray:
        return np.array([[getattr(shift, field)] for shift in self.shifts], float)

    def least(self, row_of: Callable[[int], np.ndarray]) -> np.ndarray:
        """By node, over the kinds that may serve it, one kind at a time. It is 0 where none may."""
        rows = (np.where(allowed, row_of(kind), np.inf) for kind, allowed in enumerate(self.may_serve))
        return np.where(self.may_serve.any(axis=0), reduce(np.minimum, rows), 0)

    @cached_property
    def may_serve(self) -> np.ndarray:
        table = np.zeros((len(self.shifts), len(self.service)), bool)
        needs = {customer.needs for customer in self._instance.customers}
        skilled = {each: np.array([it.skills.issuperset(each) for it in self.shifts]) for each in needs}
        for node, customer in enumerate(self._instance.customers, 1):
            kinds = self.kind_of[customer.vehicle - 1] if customer.vehicle else slice(None)
            table[kinds, node] = skilled[customer.needs][kinds]
        return table

    @cached_property
    def outward(self) -> list[np.ndarray]:
        return self._from_each([shift.start for shift in self.shifts], is_reversed=False)

    @cached_property
    def homeward(self) -> list[np.ndarray]:
        return self._from_each([shift.end for shift in self.shifts], is_reversed=True)

    def arrival(self, kind: int, nodes: int | slice = slice(None)) -> np.ndarray:
        shift = self.shifts[kind]
        return shift.opens + shift.loading + self.outward[kind][nodes] / self.top_speed

    def earliest_start(self, kind: int) -> np.ndarray:
        return np.maximum(self.arrival(kind), self._instance.nodes.opens)

    def duration(self, kind: int) -> np.ndarray:
        """Of any route that serves the node."""
        start = self.arrival(kind) if self._instance.departure == "free" else self.earliest_start(kind)
        return start - self.shifts[kind].opens + self.service + self.homeward[kind] / self.top_speed

    def _from_each(self, places: list[int], is_reversed: bool) -> list[np.ndarray]:
        bases, size = sorted(set(places) - {OPEN}), len(self.service)
        if self._instance.travel is None:
            rows = self._direct
        else:
            matrix = self._instance.matrix.T if is_reversed else self._instance.matrix
            if (len(bases) - 1) * len(matrix) > _MOST_ROWS:
                rows = dict.fromkeys(bases, self._shortest(bases, matrix))
            else:
                rows = {base: self._shortest([base], matrix) for base in bases}
        return [np.zeros(size) if place == OPEN else rows[place][:size] for place in places]

    @cached_property
    def _direct(self) -> dict[int, np.ndarray]:
        """By base. Straight lines and great circles are the shortest ways, there and back."""
        bases = {place for shift in self.shifts for place in (shift.start, shift.end)} - {OPEN}
        return {base: self._instance.legs(base, np.arange(len(self.service))) for base in bases}

    def _shortest(self, origins: list[int], matrix: np.ndarray) -> np.ndarray:
        """Dijkstra's distances, row by row: scipy would copy the matrix twice."""
        distance = matrix[origins].min(axis=0)
        distance[origins] = 0
        done = np.zeros(len(matrix))
        for _ in range(len(matrix)):
            node = np.argmin(distance + done)
            if self._is_late():
                return np.minimum(distance, distance[node])
            done[node] = math.inf
            np.minimum(distance, distance[node] + matrix[node], out=distance)
        return distance
