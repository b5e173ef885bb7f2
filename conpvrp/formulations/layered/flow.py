"""`--method flow`: each leg carries the time at which it is left, so no row needs a big-M.

A leg has one piece for each window of its tail and each speed. Its time of leaving is `earliest * x + delay`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from conpvrp.formulations.layered.base import LayeredFormulation
from conpvrp.problem.grid import decimal_grid
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.objective import Objective
from conpvrp_backends.model import Term

_INTEGRALITY_TOLERANCE = 2e-5  # twice the loosest default among the solvers
_MOST_PIECES_BY_CHANGES = 2_000_000


class FlowFormulation(LayeredFormulation):
    title = "the flow model"
    rules = LayeredFormulation.rules | {"asymmetric", "step", "end", "departure", "max_spread", "time_cost"}
    objectives = frozenset(Objective)

    def route_the_visits(self) -> None:
        self._add_legs()
        self.enter_and_leave_each_visit()
        self.leave_within_the_piece()
        self.time_flows_along_the_legs()
        self.time_flows_on_either_side_of_a_change()
        self.late_beginners_keep_their_longest_duration()
        self.loads_and_stops_flow_along_the_legs()
        if "max_spread" in self.instance.further_rules:
            self.starts_keep_their_spread()
        self.model.minimise(self._objective())

    def paths(self, values: np.ndarray, layer: int) -> Iterator[list[int]]:
        driven = values[self.legs[layer]].sum(axis=2)
        successor = driven.argmax(axis=1).tolist()
        for first in np.flatnonzero(driven[0] > 0.5):
            path = [int(first)]
            while successor[path[-1]] and len(path) < len(self.nodes):
                path.append(successor[path[-1]])
            yield path

    def _add_legs(self) -> None:
        clock, speeds = self.clock, self.instance.speeds
        starts = np.array([it.start for it in speeds] or [0.0])
        # Off any grid a piece keeps its last instant, which belongs to the next speed; `repair` sees to that.
        ends = np.append(starts[1:] - clock.grid, np.inf)
        shape = (*clock.opens.shape[:2], 1, clock.opens.shape[2] * len(starts))
        first = np.maximum((clock.opens + clock.service[:, None])[..., None], starts).reshape(shape)
        last = np.minimum(clock.closes[..., None], ends).reshape(shape)
        self.driving = clock.travel[..., None] / np.tile(
            [it.speed for it in speeds] or [1.0], clock.opens.shape[2]
        )
        last = np.minimum(last, clock.last_start[:, None, :, None] - self.driving)
        exists = clock.may_follow[..., None] & (first <= last + TOLERANCE)
        self.earliest = np.where(exists, first, 0)
        self._room = np.maximum(np.where(exists, last, 0) - self.earliest, 0)
        self._axes = (self.layers.names, self.nodes, self.nodes, range(1, shape[3] + 1))
        self.legs = self.model.add_binaries("x", self._axes, where=exists)
        self.delay = self.model.add_variables(
            "delay", self._axes, upper=self._room, where=self._room > 1e-9, step=clock.grid
        )

    def enter_and_leave_each_visit(self) -> None:
        times = np.column_stack([self.routes, self.visit[:, 1:]])
        for name, legs in (("leave", self.legs), ("enter", self.legs.swapaxes(1, 2))):
            self.model.add_rows(name, self._axes[:2], [(1, legs), (-1, times)], lower=0, upper=0)

    def leave_within_the_piece(self) -> None:
        terms = [(1, self.delay), (-self._room, self.legs)]
        self.model.add_rows("in_time", self._axes, terms, upper=0, where=self._room > 1e-9)

    def time_flows_along_the_legs(self) -> None:
        """A service starts no earlier than its vehicle arrives."""
        terms = self._starts() + _negated(_by_head(self._arrivals()))
        self.model.add_rows("time", self._axes[:2], terms, lower=0, where=self.clock.serves)

    def time_flows_on_either_side_of_a_change(self) -> None:
        """A leg is left no sooner than its tail is ready. So too for any rising function of the two times.

        Without these rows a fraction that comes late could lend its time to one that comes early.
        """
        changes = [it.start for it in self.instance.speeds[1:]]
        if self.legs.size * len(changes) > _MOST_PIECES_BY_CHANGES:
            return
        for number, change in enumerate(changes, 1):
            for name, (leaving, ready) in self._rising_functions(change).items():
                terms = [*leaving, *_negated(_by_head(ready))]
                self.model.add_rows(
                    f"{name}_{number}", self._axes[:2], terms, lower=0, where=self.clock.serves
                )

    def _rising_functions(self, change: float) -> dict[str, tuple[list[Term], list[Term]]]:
        """By leg: each function at the time of leaving, and a floor on it when the head is ready."""
        x, delay, left, room = self.legs, self.delay, self.earliest, self._room
        ready = left + self.driving + self.clock.service[:, None]
        is_after, is_mostly_after = 1.0 * (left >= change), 1.0 * (ready + room / 2 >= change)
        chord = np.clip((change - ready) / np.maximum(room, 1e-9), 0, 1)
        return {
            "is_after": ([(is_after, x)], [(1.0 * (ready > change - self.clock.grid + TOLERANCE), x)]),
            "time_before": (
                [(np.minimum(left, change), x), (1 - is_after, delay)],
                [(np.minimum(ready, change), x), (chord, delay)],
            ),
            "time_after": (
                [(is_after * (left - change), x), (is_after, delay)],
                [(is_mostly_after * (ready - change), x), (is_mostly_after, delay)],
            ),
        }

    def late_beginners_keep_their_longest_duration(self) -> None:
        """With a fixed departure that limit is part of the clock."""
        longest = self.clock.longest
        is_limited = np.isfinite(longest) & (self.instance.departure == "free")
        terms = [*self._durations(), (-np.where(is_limited, longest, 0), self.routes)]
        self.model.add_rows("duration", self._axes[:1], terms, upper=0, where=is_limited)

    def loads_and_stops_flow_along_the_legs(self) -> None:
        """For layers of several routes, and for those whose time flow would let a loop of no length pass."""
        layers, stops = self.layers, self.stops
        capacity, most_stops, least = (
            layers.column("capacity"),
            layers.column("max_stops"),
            self.instance.min_stops,
        )
        self._carry("load", self.demand, capacity, (layers.counts > 1) & np.isfinite(capacity))
        noise = (
            _INTEGRALITY_TOLERANCE * len(self.nodes) * max(1.0, self.clock.last_start[:, 0].max(initial=0))
        )
        is_instant = (self.legs >= 0) & (self.driving + self.clock.service[:, None] <= noise)
        is_counted = (layers.counts > 1) & (np.isfinite(most_stops) | (least > 1))
        is_counted |= is_instant[:, 1:, 1:].any(axis=(1, 2, 3))
        before = self._carry("stops", stops, np.minimum(most_stops, stops.sum()), is_counted)
        terms = [(1, before[:, :, 0]), (1 - least, self.legs[:, :, 0])]
        is_last = is_counted[:, None] & self.clock.serves & (least > 1)
        self.model.add_rows("enough_stops", self._axes[:2], terms, lower=0, where=is_last)

    def starts_keep_their_spread(self) -> None:
        """Every start lies from the customer's `first` to its spread after that."""
        clock = self.clock
        spread = np.array([np.inf, *map(self.instance.spread_limit, self.instance.customers)])
        is_held = np.isfinite(spread) & (self.layers.fills.sum(axis=0).max(axis=1) > 1)
        latest = clock.last_start.max(axis=0, where=clock.serves, initial=0)
        first = self.model.add_variables("first", [self.nodes], upper=latest, where=is_held, step=clock.grid)
        terms, cells = [*self._starts(), (-1, first[None])], clock.serves & is_held
        allowed = (-np.where(is_held, spread, 0)[None], self.visit)
        self.model.add_rows("not_late", self._axes[:2], [*terms, allowed], upper=0, where=cells)
        self.model.add_rows(
            "not_early", self._axes[:2], [*terms, (-latest[None], self.visit)], lower=-latest, where=cells
        )

    def _objective(self) -> list[Term]:
        if self.objective.is_min_max:
            return [
                self._longest_duration() if self.objective is Objective.MAX_DURATION else self._last_visit()
            ]
        if self.objective is Objective.TOTAL_TRAVEL:
            return self.travel_and_costs()
        is_cost = self.objective is Objective.TOTAL_COST
        rates = self.layers.weights * (self.layers.column("time_cost") if is_cost else 1)
        timed = [(rates[:, None, None] * rate, columns) for rate, columns in self._durations()]
        return timed + (self.travel_and_costs() if is_cost else [])

    def _longest_duration(self) -> Term:
        clock, layers = self.clock, self.layers
        unit, worst = self._maximum(clock.least_durations(), self._durations())
        still_to_go = (
            np.where(clock.serves, clock.service + clock.homeward, 0) - layers.column("opens")[:, None]
        )
        terms = [*self._arrivals(), (still_to_go[:, None, :, None], self.legs), (-unit, worst)]
        is_merged = clock.serves & (layers.counts > 1)[:, None]
        self.model.add_rows("each_route", self._axes[:2], terms, upper=0, where=is_merged)
        return unit, worst

    def _last_visit(self) -> Term:
        clock = self.clock
        homeward = (self.earliest - clock.service[:, None, None])[:, :, 0], self.legs[:, :, 0]
        least = np.where(clock.serves, clock.first_end - clock.service, np.inf)
        unit, worst = self._maximum(least, [homeward, (1, self.delay[:, :, 0])])
        terms = [*self._starts(), (-unit, worst)]
        self.model.add_rows("each_visit", self._axes[:2], terms, upper=0, where=clock.serves)
        return unit, worst

    def _maximum(self, least: np.ndarray, totals: list[Term]) -> tuple[float, np.ndarray]:
        """At least each layer's mean. It is counted in steps of the grid, so that solvers round its bound."""
        grid, least = self.clock.grid, least.min(axis=0, initial=np.inf)
        unit, lowest = grid or 1.0, least.max(where=np.isfinite(least), initial=0)
        highest = max(lowest, self.clock.last_start[:, 0].max(initial=0))
        bounds = (np.ceil(lowest / unit - 1e-6), np.ceil(highest / unit)) if grid else (lowest, highest)
        worst = self.model.add_variables("z", lower=bounds[0], upper=bounds[1], integer=bool(grid))
        self.model.add_rows("mean", self._axes[:1], [*totals, (-unit * self.layers.counts, worst)], upper=0)
        return unit, worst

    def _arrivals(self) -> list[Term]:
        """By leg."""
        return [(self.earliest + self.driving, self.legs), (np.ones(self.delay.shape), self.delay)]

    def _starts(self) -> list[Term]:
        """By layer and node; 0 without a visit."""
        return [(self.earliest - self.clock.service[:, None, None], self.legs), (1, self.delay)]

    def _durations(self) -> list[Term]:
        """By layer, over its routes."""
        begins = self.earliest[:, 0] - self.layers.column("loading")[:, None, None]
        ends = [
            (np.asarray(rate)[:, :, 0], np.asarray(columns)[:, :, 0]) for rate, columns in self._arrivals()
        ]
        return [*ends, (-begins, self.legs[:, 0]), (-1, self.delay[:, 0])]

    def _carry(self, name: str, amounts: np.ndarray, rooms: np.ndarray, in_layers: np.ndarray) -> np.ndarray:
        """Variables for what a route has gathered before the tail of each leg."""
        rooms, axes = np.where(in_layers, rooms, 0)[:, None, None], self._axes[:3]
        exists = in_layers[:, None, None] & (self.legs >= 0).any(axis=3) & self.clock.serves[..., None]
        step = decimal_grid(amounts) or 0.0
        before = self.model.add_variables(name, axes, upper=rooms, where=exists, step=step)
        left = (rooms - amounts[:, None] - amounts)[..., None]
        self.model.add_rows(f"{name}_fits", axes, [(1, before), (-left, self.legs)], upper=0, where=exists)
        terms: list[Term] = [
            (1, before),
            (-1, before.swapaxes(1, 2)),
            (-amounts[:, None], self.legs.swapaxes(1, 2)),
        ]
        visited = in_layers[:, None] & self.clock.serves
        self.model.add_rows(f"{name}_flows", axes[:2], terms, lower=0, upper=0, where=visited)
        return before


def _by_head(terms: Sequence[Term]) -> list[tuple[np.ndarray, np.ndarray]]:
    return [(np.swapaxes(rate, 1, 2), np.swapaxes(columns, 1, 2)) for rate, columns in terms]


def _negated(terms: list[tuple[np.ndarray, np.ndarray]]) -> list[Term]:
    return [(-rate, columns) for rate, columns in terms]
