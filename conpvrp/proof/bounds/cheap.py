"""Bounds for instances of any size. They need no matrix where coordinates give the legs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from copy import copy
from functools import cached_property

import numpy as np

from conpvrp.problem.fleet import OPEN
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.objective import Objective
from conpvrp.proof.bounds.reach import Reach
from conpvrp.proof.bounds.spanning_tree import tree_edges

_SAFETY = 1 - 1e-12  # against rounding in long sums


class CheapBounds:
    """Arrays have one entry per node. Once `is_late` says so, what is still to compute is left out.

    A customer that `objective` may skip has no `visits`. The default holds for every objective.
    """

    def __init__(
        self,
        instance: Instance,
        is_late: Callable[[], bool] = lambda: False,
        objective: Objective = Objective.TOTAL_COST,
    ) -> None:
        self.instance, self._is_late, self.reach = instance, is_late, Reach(instance, is_late)
        visits = (0 if objective.may_skip(it) else min(map(len, it.patterns)) for it in instance.customers)
        self.visits = np.array([0, *visits])
        self.top_speed, self._service = self.reach.top_speed, self.reach.service
        self.days = {day for each in instance.customers for pattern in each.patterns for day in pattern}
        self.kinds = self.reach.kind_of  # by vehicle

    def with_fleet(self, vehicles: int) -> CheapBounds:
        """The first so many vehicles, or more like the last."""
        _ = self.work  # it stays true for these, so the copy shares it
        other = copy(self)
        other.instance = self.instance.model_copy(update={"vehicles": vehicles})
        other.kinds = (self.kinds + self.kinds[-1:] * vehicles)[:vehicles]
        return other

    def with_travel(self, travel: float) -> CheapBounds:
        """A copy that knows another bound on the travel."""
        known, other = self.travel, copy(self)
        vars(other).pop("work", None)
        other.travel = max(known, travel)
        return other

    @property
    def working_days(self) -> np.ndarray:
        """By vehicle, those on which someone can be visited."""
        return np.array([len(self.days - days_off) for days_off in self.reach.days_off])[self.kinds]

    @property
    def slots(self) -> int:
        return int(self.working_days.sum())

    def bounds(self, objective: Objective) -> Iterator[tuple[float, str]]:
        """Each bound with its source."""
        reach, slots = self.reach, max(1, self.slots)
        loading = float(reach.column("loading").min())
        if objective is Objective.LAST_VISIT:
            start = float(reach.least(reach.earliest_start).max())
            yield start * _SAFETY, "the earliest start at the furthest customer"
            share = self.visits @ self._service / slots - self._service.max()
            ready = (reach.column("opens") + reach.column("loading")).min()
            yield (ready + share) * _SAFETY, "the service time per vehicle-day"
        elif objective is Objective.MAX_DURATION:
            yield (
                float(reach.least(reach.duration).max()) * _SAFETY,
                "the round trip to the furthest customer",
            )
            yield loading + self.work / slots, "the work per vehicle-day"
        elif objective is Objective.TOTAL_TRAVEL:
            yield self.travel, "the spanning tree and the distances from the depot"
        elif objective is Objective.TOTAL_DURATION:
            yield self.work + loading * self._routes, "the service and driving needed"
        else:
            yield self._cost(loading) * _SAFETY, "the vehicles, routes, service and driving needed"

    @cached_property
    def work(self) -> float:
        """Service and driving time of any plan."""
        return float(self.visits @ self._service) * _SAFETY + self.travel / self.top_speed

    @cached_property
    def travel(self) -> float:
        """A route is as long as the trip to any of its customers, and can hold only so much of each thing.

        The further it goes, the less of its day is left for service.
        """
        trips, *rates = self.reach.least(self._trips)
        radial = [needs @ rate for needs, rate in zip(self._needs.T, rates, strict=True)]
        return float(max(*radial, (self.visits * trips).max(), self._moats())) * _SAFETY

    def _trips(self, kind: int) -> np.ndarray:
        """The trip to each node and back, and then that trip per unit of room for each of the needs."""
        shift, trips = self.reach.shifts[kind], self.reach.outward[kind] + self.reach.homeward[kind]
        rooms = shift.capacity, shift.size - shift.loading - trips / self.top_speed, shift.max_stops
        rates = (trips / np.where(room + TOLERANCE > 0, room + TOLERANCE, np.inf) for room in rooms)
        return np.array([trips, *rates])

    @cached_property
    def _needs(self) -> np.ndarray:
        """Demand, service and stops."""
        return np.column_stack(
            [self.visits * self.instance.nodes.demand, self.visits * self._service, self.visits]
        )

    @cached_property
    def _rooms(self) -> np.ndarray:
        """For each of the needs, the most that any route holds."""
        return np.array([self.reach.column(it).max() for it in ("capacity", "size", "max_stops")]) + TOLERANCE

    @property
    def _routes(self) -> int:
        demand, _, stops = self._needs.sum(axis=0)
        return max(int(self.visits.max()), math.ceil(max([demand, self.work, stops] / self._rooms) - 1e-6))

    def _cost(self, loading: float) -> float:
        per_route, per_travel, per_time = (
            self.reach.column(it).min() for it in ("day_cost", "travel_cost", "time_cost")
        )
        vehicles = math.ceil(self._routes / max(1, self.working_days.max()))
        fixed = np.sort(self.reach.column("fixed_cost")[self.kinds, 0])[:vehicles].sum()
        driven = per_travel * self.travel + per_time * self.work
        return float(fixed + (per_route + per_time * loading) * self._routes + driven)

    def _moats(self) -> float:
        """Grow a moat around each cluster until it meets another. Each route that serves the far side of a
        moat crosses it once for each end at a base, and no leg is shorter than the moats that it crosses."""
        shares = self._needs / self._rooms
        total, most, owed = shares.sum(axis=0).tolist(), self.visits.tolist(), self.visits.tolist()
        shares_of, leader, born = shares.tolist(), list(range(len(most))), [0.0] * len(most)

        def find(node: int) -> int:
            while leader[node] != node:
                leader[node] = node = leader[leader[node]]
            return node

        bound, all_owed = 0.0, sum(owed)
        for length, *ends in tree_edges(self.instance, self._is_late):
            one, other = sorted(map(find, ends))
            if one == other:
                continue
            for cluster in (one, other):
                beyond = shares_of[cluster] if cluster else np.subtract(total, shares_of[0]).tolist()
                routes = max(most[cluster] if cluster else owed[0] < all_owed, math.ceil(max(beyond) - 1e-6))
                bound += routes * (length - born[cluster])
            leader[other], born[one], most[one] = one, length, max(most[one], most[other])
            shares_of[one] = [a + b for a, b in zip(shares_of[one], shares_of[other], strict=True)]
            owed[one] += owed[other]
        return bound * min((it.start != OPEN) + (it.end != OPEN) for it in self.reach.shifts) / 2
