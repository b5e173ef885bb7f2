"""Assembles the model from its constraint families, as the paper's Table 4 chooses them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from conpvrp.formulations.base import Formulation
from conpvrp.formulations.paper import counting_rows, routing_rows, solutions, timing_rows
from conpvrp.formulations.paper.data import DEPOT, FINAL_DEPOT, Data
from conpvrp.formulations.paper.objectives import OBJECTIVES
from conpvrp.formulations.paper.variables import Variables
from conpvrp.formulations.rules import PAPERS_RULES
from conpvrp.problem.checker import Verdict, route_violations
from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route, TimedRoute
from conpvrp_backends import Model

EXTRAS = (28, 29, 30, 31)

Family = Callable[[Model, Data, Variables], None]


class PaperFormulation(Formulation):
    """Its nodes are the depot, the customers, and the depot again as the end of every route."""

    title = "the paper's model"
    rules = frozenset(PAPERS_RULES)
    objectives = frozenset(Objective)

    def build(self) -> None:
        self.require_size(estimated_nonzeros(self.instance, self.extras))
        objective = Objective.TOTAL_TRAVEL if self.objective is Objective.TOTAL_COST else self.objective
        self.data = Data(self.instance, objective)
        self.variables = Variables(self.model, self.data)
        for add_family in _families(self.instance, objective, self.extras):
            add_family(self.model, self.data, self.variables)
        self._own_columns = self.model.column_count
        self._repaired: set[tuple[str, ...]] = set()

    def decode(self, values: np.ndarray) -> list[Route]:
        return solutions.decode(self.data, self.variables, values)

    def encode(self, routes: Sequence[TimedRoute]) -> np.ndarray:
        return solutions.encode(self.data, self.variables, routes, self._own_columns)

    def repair(self, values: np.ndarray, verdict: Verdict) -> bool:
        """A tolerance times big-M, or a service that ends exactly as the speed drops, can mistime a route."""
        fresh = [route for route in verdict.routes if tuple(route.ids) not in self._repaired]
        for route in fresh:
            self._repaired.add(tuple(route.ids))
            if any(route_violations(self.instance, route)):
                self._forbid(route)
            else:
                self._charge(route)
        return bool(fresh)

    def _forbid(self, route: Route) -> None:
        """Rule out, on every day, a route that only the solver's tolerance let through."""
        arcs = self._arcs_of(route)
        self.model.add_rows(self._cut_name(), [self.data.days], [(1, arcs)], upper=arcs.shape[1] - 1)

    def _charge(self, route: TimedRoute) -> None:
        """Make the objective feel the true value of a route on any day that drives it."""
        objective, arcs = self.data.objective, self._arcs_of(route)
        if objective is Objective.TOTAL_TRAVEL:
            return
        last = self.data.instance.node_of[route.ids[-1]]
        booked = self.variables.latest if objective.is_min_max else self.variables.return_time[:, last - 1]
        value = objective.of_route(self.data.instance, route)
        lower = value * (1 - arcs.shape[1])
        self.model.add_rows(self._cut_name(), [self.data.days], [(1, booked), (-value, arcs)], lower=lower)

    def _arcs_of(self, route: Route) -> np.ndarray:
        nodes = [self.data.instance.node_of[each] for each in route.ids]
        return self.variables.arc[:, [DEPOT, *nodes], [*nodes, FINAL_DEPOT]]

    def _cut_name(self) -> str:
        return f"true_timing_{len(self.model.row_blocks)}"


def _families(instance: Instance, objective: Objective, extras: Collection[int]) -> Iterator[Family]:
    yield routing_rows.one_pattern_per_customer
    yield routing_rows.visit_on_the_days_of_the_pattern
    yield routing_rows.no_more_routes_than_vehicles
    yield routing_rows.every_route_returns
    yield routing_rows.leave_each_customer_entered
    yield routing_rows.one_vehicle_per_customer
    yield routing_rows.depot_belongs_to_every_vehicle
    yield (
        routing_rows.arcs_keep_the_vehicle_day_by_day if 31 in extras else routing_rows.arcs_keep_the_vehicle
    )
    yield routing_rows.one_route_per_vehicle_and_day
    if instance.has_windows:
        yield timing_rows.clock_starts_at_zero
        yield timing_rows.start_after_the_window_opens
        yield timing_rows.end_before_the_window_closes
    yield timing_rows.first_leg_takes_its_time
    yield timing_rows.legs_take_their_time
    if instance.speeds:
        yield timing_rows.at_most_one_interval
        yield timing_rows.a_visit_has_an_interval
        yield timing_rows.service_ends_before_its_interval_does
        yield timing_rows.service_ends_after_its_interval_begins
    yield OBJECTIVES[objective]
    if 28 in extras or instance.min_stops > 1:
        yield routing_rows.no_single_customer_routes
    if 29 in extras:
        yield routing_rows.last_customer_on_first_vehicle
    if 30 in extras:
        yield routing_rows.edges_are_driven_one_way
    yield routing_rows.fixed_vehicles
    yield counting_rows.no_loops_that_take_no_time
    if instance.capacity is not None:
        yield counting_rows.loads_fit_the_capacity
    if instance.min_stops > 2:
        yield counting_rows.routes_make_enough_stops


def estimated_nonzeros(instance: Instance, extras: Collection[int]) -> int:
    count, vehicles = len(instance.customers), instance.vehicles
    per_arc = 6 + (5 if 31 in extras else 3) * vehicles + 3 * len(instance.speeds) + (30 in extras)
    per_arc += 3 * (instance.capacity is not None) + 3 * (instance.min_stops > 2)
    per_visit = 3 * vehicles + max(len(customer.patterns) for customer in instance.customers)
    return instance.days * count * ((count + 1) * per_arc + per_visit) + 2 * count * count * vehicles
