"""An instance as the kernels' arrays, and their stored plans as routes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache

import numpy as np

from conpvrp.kernels.traffic import interval_table
from conpvrp.problem.changes import Home
from conpvrp.problem.instance import Instance
from conpvrp.problem.legs import longest_leg
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route
from conpvrp.search.kernels import layout
from conpvrp.search.kernels.anneal import anneal
from conpvrp.search.kernels.layout import NEVER, NONE, PATTERN, POSITIONS, VEHICLE, State

_NEIGHBOURS = 64
_ROWS_AT_ONCE = 128
_STOP_SLOTS = 2**18  # routes may be of any length as long as all of them fit in this many stops


class Space:
    """What all threads share and none changes."""

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        homes: Mapping[str, Home] | None = None,
        max_changes: int = 0,
    ) -> None:
        self.instance, self.objective = instance, objective
        self.has_homes, self._max_changes = bool(homes), max_changes
        self.size = len(instance.customers)
        self.matrix = _with_zero_depot_loop(instance.matrix)
        self.nodes, self.patterns = _node_and_pattern_tables(instance)
        _set_homes(self.nodes, instance, homes or {})
        self.day_bits = np.array(
            [sum({1 << day % 63 for day in days[:count]}) for count, *days in self.patterns.tolist()]
        )
        self.neighbours, self.is_symmetric = _nearest(self.matrix)
        self.intervals = interval_table(instance)
        self.visits = self.patterns[self.nodes["first_pattern"][1:], 0]
        self.pace = 1 / float(self.intervals["speed"].mean())  # time per unit of the matrix
        self.typical_leg = self._typical_leg()
        self.typical_change = self.typical_leg * self.pace * float(self.visits.mean())  # of moving a customer
        self.longest_route = self._longest_route()

    def new_state(self, seed: int) -> State:
        instance = self.instance
        routes, width = instance.vehicles * instance.days, self.longest_route + 2
        is_timed = instance.has_windows or bool(instance.speeds)
        return State(
            self.matrix,
            self.nodes,
            self.patterns,
            self.day_bits,
            self.neighbours,
            self.intervals,
            control=self._control(seed),
            customers=np.zeros(self.size + 1, layout.CUSTOMER),
            routes=np.zeros(2 * routes, layout.ROUTE),
            stops=np.zeros((2 * routes, width), layout.STOP),
            times=np.zeros((2 * routes, width if is_timed else 0), layout.TIMES),
            marks=np.zeros(routes, layout.ROUTE_MARKS),
            vehicles=np.zeros(instance.vehicles, layout.VEHICLE_MARKS),
            offers=np.zeros(instance.days, layout.OFFER),
            lists=np.zeros((layout.LIST_COUNT, max(self.size, routes) + 1), np.int64),
        )

    def stored_plan(self, routes: Iterable[Route] = ()) -> np.ndarray:
        """Whatever part of `routes` fits the instance. Customers that do not are left out."""
        plan = np.full((self.size + 1, POSITIONS + self.patterns.shape[1] - 1), NONE, np.int32)
        visits = defaultdict(list)
        for route in sorted(routes, key=lambda route: route.day):
            for order, each in enumerate(route.ids):
                visits[self.instance.node_of.get(each)].append((route.day, route.vehicle, order))
        orders: dict[tuple[int, int], list[tuple[int, int, int]]] = defaultdict(list)
        for node, customer in enumerate(self.instance.customers, 1):
            days, vehicles = tuple(day for day, _, _ in visits[node]), {each for _, each, _ in visits[node]}
            if days not in customer.patterns or len(vehicles) > 1:
                continue
            vehicle = vehicles.pop()
            if customer.vehicle not in (None, vehicle) or not 1 <= vehicle <= self.instance.vehicles:
                continue
            if max(len(orders[day, vehicle]) for day in days) >= self.longest_route:
                continue
            plan[node, [VEHICLE, PATTERN]] = (
                vehicle - 1,
                self.nodes["first_pattern"][node] + customer.patterns.index(days),
            )
            for visit, (day, _, order) in enumerate(visits[node]):
                orders[day, vehicle].append((order, node, visit))
        for stops in orders.values():
            for position, (_, node, visit) in enumerate(sorted(stops), 1):
                plan[node, POSITIONS + visit] = position
        return plan

    def routes(self, plan: np.ndarray) -> list[Route]:
        stops = defaultdict(list)
        for customer, (vehicle, pattern, *positions) in zip(
            self.instance.customers, plan[1:].tolist(), strict=True
        ):
            count, *days = self.patterns[pattern].tolist()
            for day, position in zip(days[:count], positions, strict=False):
                stops[day + 1, vehicle + 1].append((position, customer.id))
        return [Route(*slot, [each for _, each in sorted(stops[slot])]) for slot in sorted(stops)]

    def _typical_leg(self) -> float:
        """About the length of a leg in a good plan. It sets the scale of temperatures and penalties."""
        customers = np.arange(1, self.size + 1)[:, None]
        for legs in (self.matrix[customers, self.neighbours[1:, :8]], self.matrix[0]):
            if (drivable := legs[legs <= longest_leg(self.instance)]).any():
                return float(drivable.mean())
        return 1.0

    def _longest_route(self) -> int:
        """Room for four times a vehicle's share of the customers, on top of the fixed ones."""
        instance = self.instance
        fixed = np.bincount(
            np.maximum(self.nodes["fixed_vehicle"], self.nodes["home_vehicle"]) + 1, minlength=2
        )[1:].max()
        share = 4 * self.size // instance.vehicles + int(fixed) + 2 * instance.min_stops
        return min(self.size, max(share, _STOP_SLOTS // (instance.vehicles * instance.days)))

    def _insertions_only_cost(self) -> bool:
        """Whether one more stop practically never makes a route cheaper, which allows pruning."""
        first, middle, last = np.random.default_rng(0).integers(self.size + 1, size=(3, 4000))
        detours = self.matrix[first, middle] + self.matrix[middle, last] - self.matrix[first, last]
        has_shortcuts = np.mean((detours < -0.3 * self.typical_leg) & (first != last)) > 0.002
        return self.size > 12 and self.instance.min_stops == 1 and not has_shortcuts

    def _control(self, seed: int) -> np.ndarray:
        instance, objective = self.instance, self.objective
        stop_cost = (self.typical_leg * self.pace) or 1.0
        load_unit = stop_cost / (instance.nodes.demand[1:].mean() or 1.0)
        values = {
            "day_length": NEVER if instance.day_length is None else instance.day_length,
            "capacity": NEVER if instance.capacity is None else instance.capacity,
            "late_penalty": 50.0,
            "load_penalty": 50 * load_unit,
            "stops_penalty": stop_cost,
            "penalty_unit": stop_cost,
            "change_penalty": stop_cost,
            "max_changes": self._max_changes,
            "has_homes": self.has_homes,
            "load_unit": load_unit,
            "mean_removed": min(10.0 if self.visits.mean() < 2 else 14.0, 1 + self.size / 3),
            "days": instance.days,
            "route_count": instance.vehicles * instance.days,
            "longest_route": self.longest_route,
            "min_stops": instance.min_stops,
            "random": seed,
            "has_windows": instance.has_windows,
            "has_speeds": bool(instance.speeds),
            "is_step": instance.traffic == "step",
            "is_symmetric": self.is_symmetric,
            "insertions_only_cost": self._insertions_only_cost(),
            "values_last_start": objective is Objective.LAST_VISIT,
        }
        control = np.zeros(1, layout.CONTROL)
        for name, value in values.items():
            control[name] = value
        return control


@cache
def load_kernels() -> None:
    """Compile the kernels, or read them from disk."""
    instance = Instance(
        days=1, vehicles=1, customers=[{"id": "a", "patterns": [[1]]}], travel=[[0, 1], [1, 0]]
    )
    space = Space(instance, Objective.TOTAL_TRAVEL)
    anneal(space.new_state(0), space.stored_plan(), space.stored_plan(), 0, 0.0, np.zeros(1, bool))


def _with_zero_depot_loop(matrix: np.ndarray) -> np.ndarray:
    """An empty route is a leg from the depot to itself, which must cost nothing."""
    if matrix[0, 0]:
        matrix = matrix.copy()
        matrix[0, 0] = 0
    view = matrix.view()
    view.flags.writeable = False  # numba would compile again for a writable array
    return view


def _node_and_pattern_tables(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    """Customers with the same list of patterns share its rows."""
    first_rows: dict[tuple[tuple[int, ...], ...], int] = {}
    rows: list[tuple[int, ...]] = []
    for customer in instance.customers:
        if first_rows.setdefault(customer.patterns, len(rows)) == len(rows):
            rows += customer.patterns
    patterns = np.zeros((len(rows), 1 + max(map(len, rows))), np.int64)
    for row, days in zip(patterns, rows, strict=True):
        row[: len(days) + 1] = len(days), *(day - 1 for day in days)

    given, nodes = instance.nodes, np.zeros(len(instance.customers) + 1, layout.NODE)
    nodes["service"], nodes["opens"], nodes["demand"] = given.service, given.opens, given.demand
    nodes["latest"] = np.minimum(given.closes - given.service, NEVER)
    nodes["latest"][0] = 0  # no waiting at the depot
    nodes["fixed_vehicle"] = [NONE, *((customer.vehicle or 0) - 1 for customer in instance.customers)]
    nodes["first_pattern"][1:] = [first_rows[customer.patterns] for customer in instance.customers]
    nodes["pattern_count"][1:] = [len(customer.patterns) for customer in instance.customers]
    return nodes, patterns


def _set_homes(nodes: np.ndarray, instance: Instance, homes: Mapping[str, Home]) -> None:
    nodes["home_vehicle"] = nodes["home_pattern"] = NONE
    for each, home in homes.items():
        node = instance.node_of[each]
        nodes["home_vehicle"][node] = (home.vehicle or 0) - 1
        if home.days:
            nodes["home_pattern"][node] = nodes["first_pattern"][node] + instance.customers[
                node - 1
            ].patterns.index(home.days)


def _nearest(matrix: np.ndarray) -> tuple[np.ndarray, bool]:
    """Each node's nearest customers, and whether the matrix is symmetric, a few rows at a time."""
    count = max(1, min(_NEIGHBOURS, len(matrix) - 2))
    neighbours, is_symmetric = np.empty((len(matrix), count), np.int32), True
    for first in range(0, len(matrix), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        is_symmetric = is_symmetric and np.array_equal(matrix[rows, first:], matrix[first:, rows].T)
        apart = matrix[rows].copy()
        np.fill_diagonal(apart[:, rows], np.inf)
        chosen = np.argpartition(apart[:, 1:], count - 1, axis=1)[:, :count] + 1
        chosen.sort(axis=1)
        order = np.argsort(np.take_along_axis(apart, chosen, axis=1), axis=1, kind="stable")
        neighbours[rows] = np.take_along_axis(chosen, order, axis=1)
    return neighbours, is_symmetric
