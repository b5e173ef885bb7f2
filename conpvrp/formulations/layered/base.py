"""What the layered models share: who is visited in which layer, the costs, the balance and the cuts."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from conpvrp.cuts.needs import Resource, RouteNeeds
from conpvrp.formulations.base import Formulation
from conpvrp.formulations.layered.clock import Clock
from conpvrp.formulations.layered.cuts import SetCuts
from conpvrp.formulations.layered.layers import Layers
from conpvrp.problem.balance import shift_sizes
from conpvrp.problem.checker import Verdict
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route
from conpvrp_backends import ABSENT
from conpvrp_backends.model import Term

_ORDERED_CUSTOMERS = 12  # later ones hardly break any more symmetry
_NONZEROS_PER_LEG = 10


class LayeredFormulation(Formulation):
    """`legs` is by layer, from node, to node and piece. `driving` holds the time that each takes."""

    rules: ClassVar[frozenset[str]] = frozenset(
        (
            *(
                "day_length",
                "hours",
                "max_duration",
                "days_off",
                "holidays",
                "window",
                "windows",
                "day_windows",
            ),
            *("capacity", "fleet.capacity", "min_stops", "max_stops", "fleet.max_stops", "bases", "start"),
            *("vehicle", "skills", "needs", "balance", "fixed_cost", "day_cost", "travel_cost", "skip_cost"),
        )
    )
    legs: np.ndarray
    driving: np.ndarray

    def build(self) -> None:
        instance, model = self.instance, self.model
        self.nodes = ["depot", *(customer.id for customer in instance.customers)]
        self.require_size(_NONZEROS_PER_LEG * len(self.nodes) ** 2)
        self.layers = layers = Layers(instance, self.objective)
        pieces = max(1, len(instance.speeds)) * max(len(it.windows_on()) for it in instance.customers)
        self.require_size(_NONZEROS_PER_LEG * len(self.nodes) ** 2 * len(layers) * pieces)
        self.clock = Clock(instance, self.objective, layers, self.cutoff)
        self.demand, self.stops = instance.nodes.demand, 1.0 * (np.arange(len(self.nodes)) > 0)
        options = range(1, layers.has_option.shape[1] + 1)
        self.option = model.add_binaries("option", (self.nodes, options), where=layers.has_option)
        self.visit = model.add_binaries("visit", (layers.names, self.nodes), where=self.clock.serves)
        self.routes = model.add_variables("routes", [layers.names], upper=layers.counts, integer=True)
        self.hire = model.add_binaries("hire", [layers.hired])

        self.one_option_per_customer()
        self.visit_the_layers_of_the_option()
        self.visits_need_a_route()
        self.visits_fit_the_routes()
        self.routes_need_their_vehicle_hired()
        self.alike_vehicles_are_used_in_order()
        self.route_the_visits()
        if instance.balance:
            self.work_is_shared()
        self.cuts = SetCuts(self.legs, self.visit, layers.weights, self._route_needs())
        model.add_cuts(self.cuts.connectivity)
        model.add_cuts(self.cuts.rounded_capacity)

    @abstractmethod
    def route_the_visits(self) -> None:
        """Add `legs`, their rows and the objective."""

    @abstractmethod
    def paths(self, values: np.ndarray, layer: int) -> Iterator[list[int]]:
        """The routes of a layer, as nodes."""

    def decode(self, values: np.ndarray) -> list[Route]:
        return [
            Route(day, slot.vehicle, [self.nodes[node] for node in path])
            for layer, slots in enumerate(self.layers.slots)
            for slot, path in zip(slots, self.paths(values, layer), strict=False)
            for day in slot.days
        ]

    def repair(self, values: np.ndarray, verdict: Verdict) -> bool:
        """Rule out this one plan, whose true value is now known."""
        between = self.legs[:, 1:, 1:]
        is_driven, is_chosen = values[between].sum(axis=3, keepdims=True) > 0.5, values[self.option] > 0.5
        terms = [(np.where(is_driven, 1, -1), between), (is_chosen, self.option)]
        self.model.add_rows(
            f"seen_{self.model.row_count}", (), terms, upper=is_driven.sum() + is_chosen.sum() - 1
        )
        return True

    def one_option_per_customer(self) -> None:
        self.model.add_rows(
            "one_option", [self.nodes], [(1, self.option)], lower=1, upper=1, where=self.stops > 0
        )

    def visit_the_layers_of_the_option(self) -> None:
        terms: list[Term] = [(-1, self.visit), (self.layers.fills, self.option)]
        axes, fills = (self.layers.names, self.nodes), self.layers.fills
        self.model.add_rows("visit", axes, terms, lower=0, upper=0, where=fills.any(axis=2))

    def visits_need_a_route(self) -> None:
        terms = [(1, self.visit), (-1, self.routes[:, None])]
        self.model.add_rows("used", (self.layers.names, self.nodes), terms, upper=0, where=self.clock.serves)

    def visits_fit_the_routes(self) -> None:
        """That is all it takes where a layer has one route."""
        layers = self.layers
        for name, amount in (("capacity", self.demand), ("max_stops", self.stops)):
            room = layers.column(name)
            terms: list[Term] = [(amount, self.visit), (-np.where(np.isfinite(room), room, 0), self.routes)]
            self.model.add_rows(name, [layers.names], terms, upper=0, where=np.isfinite(room))
        terms = [(1, self.visit), (-self.instance.min_stops, self.routes)]
        self.model.add_rows("min_stops", [layers.names], terms, lower=0)

    def routes_need_their_vehicle_hired(self) -> None:
        layers = self.layers
        is_its = layers.vehicle[:, None] == np.array(layers.hired, int)
        terms = [(1, self.routes), (-1.0 * is_its, self.hire)]
        self.model.add_rows("hired", [layers.names], terms, upper=0, where=is_its.any(axis=1))

    def alike_vehicles_are_used_in_order(self) -> None:
        """A vehicle takes a customer only if the one before it has an earlier one, by frequency."""
        layers, nodes = self.layers, np.arange(1, len(self.nodes))
        vehicle = (layers.fills * layers.vehicle[:, None, None]).max(axis=0, initial=0)
        ties = layers.fills.sum(axis=0).max(axis=1)
        order = nodes[np.lexsort((-self.instance.legs(0, nodes), -ties[1:]))][:_ORDERED_CUSTOMERS]
        is_earlier, option = np.tri(len(order), k=-1)[..., None], self.option[order]
        for one, other in layers.twins():
            terms = [(vehicle[order] == other, option), (-is_earlier * (vehicle[order] == one), option)]
            self.model.add_rows(f"in_order_{other}", [[self.nodes[it] for it in order]], terms, upper=0)

    def work_is_shared(self) -> None:
        instance, layers, balance = self.instance, self.layers, self.instance.balance
        assert balance is not None
        most = np.maximum(self.clock.last_start[:, 0], 0)
        work = self.model.add_variables("work", [layers.names], upper=most, step=self.clock.grid)
        self.model.add_rows("work", [layers.names], [(-1, work), *self.work()], lower=0, upper=0)
        sizes = shift_sizes(instance)
        by_shift = np.full(sizes.shape, ABSENT)
        for column, (slot,) in zip(work, layers.slots, strict=True):
            by_shift[slot.vehicle - 1, slot.days[0] - 1] = column
        scale = sizes.max() or 1.0
        for name, limit, own, size in (
            ("vehicles", balance.vehicles, by_shift, sizes.sum(axis=1)),
            ("days", balance.days, by_shift.reshape(-1, 1), sizes.ravel()),
        ):
            for side, sign in (("most", 1), ("least", -1)) if limit is not None else ():
                share = (1 + sign * (limit or 0.0)) * size[:, None] / scale
                terms = [(sign * sizes.sum() / scale, own), (-sign * share, work)]
                self.model.add_rows(
                    f"balance_{name}_{side}", [range(1, len(size) + 1)], terms, upper=0, where=size > 0
                )

    def work(self) -> list[Term]:
        """By layer: loading, driving and service."""
        return [
            (self.layers.column("loading"), self.routes),
            (self.driving, self.legs),
            (self.clock.service, self.visit),
        ]

    def travel_and_costs(self) -> list[Term]:
        """The travel, or under `total-cost` all but the cost of time."""
        layers, customers = self.layers, self.instance.customers
        travel = (layers.weights[:, None, None] * self.clock.travel)[..., None]
        if self.objective is not Objective.TOTAL_COST:
            return [(travel, self.legs)]
        skip_costs = np.array([0.0, *(it.skip_cost or 0.0 for it in customers)])
        return [
            (layers.column("travel_cost")[:, None, None, None] * travel, self.legs),
            (layers.route_costs, self.routes),
            ([self.instance.shift(it, 1).fixed_cost for it in layers.hired], self.hire),
            (skip_costs[:, None] * ~layers.fills.any(axis=0), self.option),
        ]

    def _route_needs(self) -> RouteNeeds:
        layers = self.layers
        visits = np.tensordot(layers.weights, layers.fills, 1).min(
            axis=1, where=layers.has_option, initial=self.instance.days
        )
        visits[0] = 0
        rooms = (layers.column(name).max(initial=0) for name in ("capacity", "max_stops"))
        resources = [
            Resource(amount, 0.0, room) for amount, room in zip((self.demand, self.stops), rooms, strict=True)
        ]
        twins = max(1, int(np.gcd.reduce(layers.weights)))
        return RouteNeeds({twins: visits // twins}, resources + self.clock.resources())
