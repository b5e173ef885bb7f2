"""Bounds that take time in proportion to the matrix, for instances of any size."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from copy import copy
from functools import cached_property

import numpy as np

from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.objective import Objective

_SAFETY = 1 - 1e-12  # against rounding in long sums


class CheapBounds:
    """Arrays have one entry per node. Once `is_late` says so, what is still to compute is left out."""

    def __init__(self, instance: Instance, is_late: Callable[[], bool] = lambda: False) -> None:
        self.instance, self._is_late = instance, is_late
        self.visits = np.array([0, *(min(map(len, each.patterns)) for each in instance.customers)])
        self.top_speed = max((interval.speed for interval in instance.speeds), default=1.0)
        self._service = np.concatenate([[0], instance.nodes.service[1:]])
        days = {day for each in instance.customers for pattern in each.patterns for day in pattern}
        self.slots = instance.vehicles * len(days)

    def with_fleet(self, vehicles: int) -> CheapBounds:
        _ = self.work, self.earliest_return  # these do not depend on the fleet, so the copy shares them
        other = copy(self)
        other.instance = self.instance.model_copy(update={"vehicles": vehicles})
        other.slots = self.slots // self.instance.vehicles * vehicles
        return other

    def bounds(self, objective: Objective) -> Iterator[tuple[float, str]]:
        """Each bound with its source."""
        if objective is Objective.LAST_VISIT:
            yield (
                float(self.earliest_start[1:].max()) * _SAFETY,
                "the earliest start at the furthest customer",
            )
            share = self.visits @ self._service / self.slots - self._service.max()
            yield (self.instance.depot.service + share) * _SAFETY, "the service time per vehicle-day"
        elif objective is Objective.MAX_DURATION:
            yield float(self.earliest_return[1:].max()) * _SAFETY, "the round trip to the furthest customer"
            yield self.instance.depot.service + self.work / self.slots, "the work per vehicle-day"
        elif objective is Objective.TOTAL_TRAVEL:
            yield self.travel, "the spanning tree and the distances from the depot"
        else:
            yield (
                self.work + self.instance.depot.service * self.visits.max(),
                "the service and driving needed",
            )

    @cached_property
    def earliest_start(self) -> np.ndarray:
        return np.maximum(
            self.instance.depot.service + self._outward / self.top_speed, self.instance.nodes.opens
        )

    @cached_property
    def earliest_return(self) -> np.ndarray:
        return self.earliest_start + self._service + self._homeward / self.top_speed

    @cached_property
    def work(self) -> float:
        """Service and driving time of any plan."""
        return float(self.visits @ self._service) * _SAFETY + self.travel / self.top_speed

    @cached_property
    def travel(self) -> float:
        trips = self._outward + self._homeward
        radial = 0.0
        if self.instance.capacity:  # a route is as long as the trip to any of its customers
            radial = (self.visits * self.instance.nodes.demand) @ trips / (self.instance.capacity + TOLERANCE)
        if self.instance.day_length:  # and the further it goes, the less of its day is left for service
            room = self.instance.day_length + TOLERANCE - self.instance.depot.service - trips / self.top_speed
            radial = max(radial, (self.visits * self._service) @ (trips / np.where(room > 0, room, np.inf)))
        return float(max(radial, (self.visits * trips).max(), self._moats())) * _SAFETY

    @cached_property
    def _outward(self) -> np.ndarray:
        return self._shortest(self.instance.matrix)

    @cached_property
    def _homeward(self) -> np.ndarray:
        return self._shortest(self.instance.matrix.T)

    def _shortest(self, matrix: np.ndarray) -> np.ndarray:
        """Dijkstra's distances from the depot, row by row: scipy would copy the matrix twice."""
        distance = matrix[0].copy()
        distance[0] = 0
        if self.instance.travel is None:  # straight lines and great circles are the shortest ways
            return distance
        done = np.zeros(len(matrix))
        for _ in range(len(matrix)):
            node = np.argmin(distance + done)
            if self._is_late():
                return np.minimum(distance, distance[node])
            done[node] = math.inf
            np.minimum(distance, distance[node] + matrix[node], out=distance)
        return distance

    def _moats(self) -> float:
        """Grow a moat around each cluster until it meets another. Each route that serves the far side of a
        moat crosses it twice, and no leg is shorter than the moats that it crosses."""
        instance = self.instance
        sums = np.column_stack([self.visits * instance.nodes.demand, self.visits * self._service])
        room = np.array([instance.capacity, instance.day_length], float) + TOLERANCE
        shares = np.nan_to_num(sums / room)
        total, most = shares.sum(axis=0).tolist(), self.visits.tolist()
        shares_of, leader, born = shares.tolist(), list(range(len(most))), [0.0] * len(most)

        def find(node: int) -> int:
            while leader[node] != node:
                leader[node] = node = leader[leader[node]]
            return node

        bound = 0.0
        for length, *ends in sorted(self._spanning_tree()):
            one, other = sorted(map(find, ends))
            for cluster in (one, other):
                beyond = shares_of[cluster] if cluster else np.subtract(total, shares_of[0]).tolist()
                routes = max(1, most[cluster] if cluster else 1, math.ceil(max(beyond) - 1e-6))
                bound += routes * (length - born[cluster])
            leader[other], born[one], most[one] = one, length, max(most[one], most[other])
            shares_of[one] = [a + b for a, b in zip(shares_of[one], shares_of[other], strict=True)]
        return bound

    def _spanning_tree(self) -> list[tuple[float, int, int]]:
        """Prim's tree on the shorter direction of each leg."""
        matrix, edges, node = self.instance.matrix, [], 0
        reach, via, done = np.full(len(matrix), math.inf), np.zeros(len(matrix), int), np.zeros(len(matrix))
        for _ in range(len(matrix) - 1):
            if self._is_late():
                return []
            done[node] = math.inf
            legs = matrix[node] if self.instance.travel is None else np.minimum(matrix[node], matrix[:, node])
            via[legs < reach] = node
            np.minimum(reach, legs, out=reach)
            node = int(np.argmin(reach + done))
            edges.append((float(reach[node]), int(via[node]), node))
        return edges
