"""Finds routes for the LP: by labeling while they are too many to list, and by looking through a list."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.proof.kernels import layout
from conpvrp.proof.kernels.labeling import grow_labels
from conpvrp.proof.kernels.layout import Completions, Network
from conpvrp.proof.kernels.listing import list_labels, price_paths
from conpvrp.proof.kernels.steps import read_routes
from conpvrp.proof.master import BARRED, OutOfTimeError, Prices
from conpvrp.proof.model.branch import Branch, cut_coefficients
from conpvrp.proof.model.profiles import Profile
from conpvrp.proof.model.routes import Routes, best_per_set, set_of
from conpvrp.proof.pricing.network import backward_network, forward_network, travel_of
from conpvrp.proof.pricing.tables import EXACT, completions_of, new_workspace, toll_table

NEGLIGIBLE = 1e-6  # as a reduced cost
_NEIGHBOURS = 8
_ROUTES_PER_ROUND = 40


class OutOfRoomError(Exception):
    """The labels do not fit in their memory, so the round proves nothing."""


class Found(NamedTuple):
    routes: Routes
    least_cost: float  # of all routes, if the search was exact; never above 0


def reduced_costs(routes: Routes, prices: Prices, is_pool: bool = False) -> np.ndarray:
    """By route and class. In a pool no route has a cycle and no cut forgets, which is quicker."""
    costs = routes.values[:, None] * prices.rates + prices.fees.T[routes.stops]
    if prices.profiles.any():
        costs[routes.profiles[:, None] != prices.profiles] = np.inf
    for region, tolls in zip(prices.regions, prices.region_tolls.T, strict=True):
        costs += routes.meets(region)[:, None] * tolls
    sets = trios = np.zeros((0, 2), np.int64)
    if not is_pool:
        costs += (cut_coefficients(routes, prices.cuts) @ prices.tolls)[:, None]
    elif prices.cuts:
        sets, trios = routes.sets, set_of(np.array([cut.trio for cut in prices.cuts]))
    costs = np.ascontiguousarray(costs)
    paths, sets = np.ascontiguousarray(routes.paths), np.ascontiguousarray(sets)
    price_paths(paths, prices.visits, sets, np.ascontiguousarray(trios), prices.tolls, costs)
    return costs


class Labeler:
    """Its ng-sets grow as cycles turn up in the LP, and serve every later branch."""

    def __init__(self, instance: Instance, profiles: Sequence[Profile], halt: np.ndarray) -> None:
        self._instance, self._profiles, self.halt = instance, profiles, halt
        self._travels = [travel_of(instance, profile.shift) for profile in profiles]
        self.travel: np.ndarray = np.min(self._travels, axis=0)  # from and to the nearest base
        size = len(self.travel)
        self._work = new_workspace(size, halt)
        self._no_ends = completions_of(np.zeros(0, layout.LABEL), size, 0, math.inf)
        nearness = (self.travel + self.travel.T)[:, 1:].argsort(axis=1, kind="stable") + 1
        self._kept = np.eye(size, dtype=bool)
        np.put_along_axis(self._kept, nearness[:, :_NEIGHBOURS], True, axis=1)
        self._counts_stops = False
        self._middle = 0.5  # the share of the day from which labels grow backwards
        self._networks: dict[tuple[float, int], tuple[Network, Network]] = {}
        self.effort = 0  # labels of the last exact round

    def twin(self) -> Labeler:
        """One for another thread, with its own `halt`."""
        return Labeler(self._instance, self._profiles, np.zeros(1, bool))

    def learn_from(self, other: Labeler) -> None:
        self._kept |= other._kept
        self._middle, self._counts_stops = other._middle, self._counts_stops or other._counts_stops

    def aim(self, branch: Branch, limit: float) -> None:
        """From now on find the routes that `branch` allows, of a value up to `limit`."""
        if any(known != limit for known, _ in self._networks):
            self._networks.clear()
        self._limit = limit
        self._legs = np.ones_like(self._kept) if branch.legs is None else branch.legs
        apart, needs = np.eye(len(self._kept), dtype=bool), np.zeros_like(self._kept)
        for one, other in branch.apart:
            apart[one, other] = apart[other, one] = True
        for one, other in branch.needs:
            needs[one, other] = True
        self._tracked = (apart.sum(axis=0) > 1) | needs.any(axis=0) | needs.any(axis=1)
        self._sets = {"apart": set_of(apart), "needs": set_of(needs)}
        self._equal = set_of(needs.max(axis=0))
        self._set_memory()

    def forbid_cycles(self, routes: Routes) -> None:
        for row in range(len(routes)):
            path = routes.path(row)
            for node in set(path):
                for first, again in pairwise(stop for stop, each in enumerate(path) if each == node):
                    self._kept[path[first:again], node] = True
        self._set_memory()

    def allows(self, routes: Routes) -> np.ndarray:
        """Which routes are still ng-routes."""
        allowed = routes.is_elementary
        for row in np.flatnonzero(~allowed).tolist():
            memory, allowed[row] = np.zeros_like(self._tracked), True
            for node in routes.path(row):
                allowed[row] &= not memory[node]
                memory &= self._kept[node] | self._tracked
                memory[node] = True
        return allowed

    def cheapest(self, prices: Prices, group: int, width: int) -> Found:
        """Routes of negative reduced cost in one class."""
        if prices.profiles[group] < 0:
            return Found(Routes.of([], []), 0.0)
        self._set_prices(prices, group)
        forward, backward = self._thinned(width)
        ends = self._completions(backward, self._meeting_time(), width) if width > 1 else self._no_ends
        labels = self._grow(forward, ends, width, 0.0)
        if width == EXACT:
            self.effort = len(labels) + len(ends.labels)
            self._middle = float(
                np.clip(self._middle + 0.02 * np.sign(len(ends.labels) - len(labels)), 0.2, 0.8)
            )
        closed = labels["closed"]
        negative = np.flatnonzero(closed < -NEGLIGIBLE)
        negative = negative[np.argsort(closed[negative])[: 50 * _ROUTES_PER_ROUND]]
        # Routes that end at different nodes differ more than the very cheapest do.
        firsts = np.sort(np.unique(labels["node"][negative], return_index=True)[1])
        chosen = np.union1d(negative[firsts[:_ROUTES_PER_ROUND]], negative[:10])
        return Found(self._routes(labels, chosen), min(0.0, closed.min()))

    def useful_legs(self, prices: Prices, group: int, most: float) -> np.ndarray:
        """Flags on all legs of the routes whose reduced cost in one class is at most `most`."""
        self._set_prices(prices, group)
        ends, legs = self._completions(self._backward, -math.inf, EXACT), self._work.is_driven
        legs[:] = False
        self._grow(self._forward, ends, EXACT, most)
        legs[:, 0] = True
        return legs.copy()

    def every_route(self, prices: Prices, group: int, most: float, room: int, seconds: float) -> Routes:
        """The best route of every set whose reduced cost in one class is at most `most`."""
        self._set_prices(prices, group)
        ends, labels = self._completions(self._backward, -math.inf, EXACT), self._work.labels[:room]
        # Paths of one set are compared, so tolls may not depend on the order. Cuts that never forget
        # charge no less, and they hold for the plans as well.
        self._forward.nodes["recalls"] = -1
        table = np.zeros(2 ** math.ceil(math.log2(2 * len(labels))), np.int32)
        with _overdue_after(seconds) as is_overdue:
            work = self._work._replace(labels=labels, is_overdue=is_overdue)
            labels = labels[: _count(*list_labels(self._forward, ends, work, table, most))]
        chosen = np.flatnonzero(labels["closed"] <= most)
        ranks = labels["closed" if prices.rates[group] else "time"][chosen]
        return self._routes(
            labels, chosen[best_per_set(labels["low"][chosen], labels["high"][chosen], ranks)]
        )

    def _set_memory(self) -> None:
        self._sets["kept"], self._profile = set_of(self._kept | self._tracked), -1

    def _turn_to(self, profile: int) -> None:
        if (key := (self._limit, profile)) not in self._networks:
            forward = forward_network(self._instance, self._profiles[profile], self._limit)
            self._networks[key] = forward, backward_network(forward)
        self._profile, (self._forward, self._backward) = profile, self._networks[key]
        for nodes in (self._forward.nodes, self._backward.nodes):
            for name, sets in self._sets.items():
                nodes[f"{name}_low"], nodes[f"{name}_high"] = sets.T
        self._forward.successors[:], self._backward.successors[:] = _listed(self._legs), _listed(self._legs.T)
        self._forward.rules["equal_low"], self._forward.rules["equal_high"] = self._equal

    def _set_prices(self, prices: Prices, group: int) -> None:
        if prices.profiles[group] != self._profile:
            self._turn_to(int(prices.profiles[group]))
        forward, backward, rate = self._forward, self._backward, prices.rates[group]
        shift = self._profiles[self._profile].shift
        forward.nodes["allowed"] = backward.nodes["allowed"] = prices.visits[group] > BARRED
        forward.arcs[:] = rate * shift.travel_cost * self._travels[self._profile] - prices.visits[group]
        forward.fees[:] = fees = (
            prices.fees[group] + rate * shift.day_cost
        )  # the backward network shares them
        for rules in (forward.rules, backward.rules):
            rules["least_fee"], rules["fees_differ"] = fees.min(), fees.min() < fees.max()
        self._set_tolls(prices, group)
        forward.rules["end_weight"] = end_weight = rate * shift.time_cost
        backward.arcs[:] = forward.arcs.T + end_weight * backward.legs

    def _set_tolls(self, prices: Prices, group: int) -> None:
        tolls = np.concatenate([prices.region_tolls[group], prices.tolls])
        bits = (1 << np.arange(len(tolls))) * (tolls != 0)
        of_regions, of_cuts = np.split(bits, [len(prices.regions)])
        trios, memories = (
            np.array([cut[field] for cut in prices.cuts], bool).reshape(-1, len(self.travel))
            for field in (0, 1)
        )
        self._forward.tolls[:] = toll_table(tolls)  # the backward network shares them
        for nodes, rules, *_ in (self._forward, self._backward):
            rules["rewarded"], rules["cuts"] = bits @ (tolls < 0), of_cuts.sum()
            nodes["regions"], nodes["cuts"] = of_regions @ prices.regions, of_cuts @ trios
            nodes["recalls"] = of_regions.sum() + of_cuts @ memories

    def _thinned(self, width: int) -> tuple[Network, Network]:
        """Both networks, with only the legs that are cheap for the time that they take."""
        if width == EXACT:
            return self._forward, self._backward
        forward, count = self._forward, 7 + width // 2
        span = max(1e-9, forward.nodes["latest"].max())
        price_of_time = forward.rules["end_weight"][0] + max(0.0, forward.fees.max()) / span
        times = forward.legs / forward.intervals["speed"].mean() + forward.nodes["service"]
        costs = forward.arcs + price_of_time * times
        np.fill_diagonal(costs, -BARRED)
        onward, back = costs, (costs + costs.min(axis=0)[:, None]).T  # going back, the price is the origin's
        thinned = []
        for network, ranked, legs in ((forward, onward, self._legs), (self._backward, back, self._legs.T)):
            ranked = np.where(legs, ranked, np.inf)
            is_near = ranked <= np.sort(ranked[:, 1:], axis=1)[:, :count][:, -1:]
            is_near[0] = True
            thinned.append(network._replace(successors=_listed(is_near & legs)))
        hopeful = forward.intervals.copy()  # as if all of a lead lasted
        hopeful["lasting"], hopeful["lasting_rate"] = hopeful["start"], 1
        return thinned[0]._replace(intervals=hopeful), thinned[1]

    def _meeting_time(self) -> float:
        start, end = self._forward.rules["departure"][0], self._forward.nodes["latest"][1:].max()
        return float(start + self._middle * (end - start))

    def _completions(self, backward: Network, known_from: float, width: int) -> Completions:
        nodes = backward.nodes.copy()
        nodes["latest"] = np.minimum(nodes["latest"], -known_from)
        labels = self._grow(backward._replace(nodes=nodes), self._no_ends, width, math.inf)
        return completions_of(labels, len(nodes), int(backward.rules["cuts"][0]), known_from)

    def _grow(self, network: Network, ends: Completions, width: int, most: float) -> np.ndarray:
        network.rules["counts_stops"] = (
            self._counts_stops or network.rules["max_stops"][0] < len(self.travel) - 1
        )
        ending, count = grow_labels(network, ends, self._work, width + (width == EXACT), most)
        if ending == layout.RUNAWAY:
            self._counts_stops = True
            return self._grow(network, ends, width, most)
        return self._work.labels[: _count(ending, count)]

    def _routes(self, labels: np.ndarray, chosen: np.ndarray) -> Routes:
        paths = np.zeros((len(chosen), labels["stops"][chosen].max(initial=1)), np.uint8)
        sums, shift = np.zeros((len(chosen), 2)), self._profiles[self._profile].shift
        read_routes(
            self._forward, self._travels[self._profile], labels, self._work.spans, chosen, paths, sums
        )
        if self._forward.ways["rested"][-1]:  # some step had more ways than there is room for
            raise OutOfRoomError
        return Routes(paths, np.asarray(shift.cost(*sums.T)), np.full(len(chosen), self._profile, np.int16))


@cache
def load_kernels() -> None:
    """Compile the kernels, or load them from disk, by running them on one customer."""
    instance = Instance.from_dict(
        {"days": 1, "vehicles": 1, "customers": [{"id": "a", "patterns": [[1]]}], "travel": [[0, 1], [1, 0]]}
    )
    profile = Profile.of(instance.shift(1, 1), (((0.0, math.inf),),), Objective.TOTAL_TRAVEL)
    labeler, one = Labeler(instance, [profile], np.zeros(1, bool)), np.ones(1)
    labeler.aim(Branch(one, one, Routes.of([], []), one, one), math.inf)
    prices = Prices(
        np.zeros((1, 2)),
        one,
        np.zeros(1, int),
        np.zeros((1, 4)),
        np.zeros((0, 2), bool),
        np.zeros((1, 0)),
        [],
        np.zeros(0),
        one,
        1,
        0.0,
    )
    reduced_costs(labeler.every_route(prices, 0, 9.0, 9, 60.0), prices)


@contextmanager
def _overdue_after(seconds: float) -> Iterator[np.ndarray]:
    flag = np.zeros(1, bool)
    timer = threading.Timer(max(0.0, seconds), flag.fill, [True])
    timer.start()
    try:
        yield flag
    finally:
        timer.cancel()


def _count(ending: int, count: int) -> int:
    if ending == layout.HALTED:
        raise OutOfTimeError
    if ending == layout.OUT_OF_ROOM:
        raise OutOfRoomError
    return count


def _listed(legs: np.ndarray) -> np.ndarray:
    """Flags on legs as lists of successors."""
    order = np.argsort(~legs[:, 1:], axis=1, kind="stable")
    return np.ascontiguousarray((order + 1) * np.take_along_axis(legs[:, 1:], order, axis=1))
