"""Column generation: solves the LP of one branch."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from conpvrp.proof.master import Master, Prices
from conpvrp.proof.model.branch import Branch, Goal
from conpvrp.proof.model.routes import Routes
from conpvrp.proof.pricing.labeler import NEGLIGIBLE, Labeler, OutOfRoomError, reduced_costs
from conpvrp.proof.pricing.tables import EXACT

_WIDTHS = (1, 10, EXACT)
_GOOD_ENOUGH = 0.1  # of the slack; the last rounds cost most and gain least
_SMOOTHING = 0.7  # prices swing wildly from round to round; their moving average finds better routes
_MOST_COLUMNS = 900  # beyond it the worse half goes; that also keeps the LP within Gurobi's free licence
_MOST_POOL_COSTS = 10_000_000  # one per route and class
_FROM_POOL = 120


class Relaxation:
    """`prices`, `least_costs` and `bound` all come from the last round that missed no route."""

    def __init__(
        self, master: Master, branch: Branch, labeler: Labeler, seconds_left: Callable[[], float]
    ) -> None:
        self.master, self._branch, self._labeler, self._seconds_left = master, branch, labeler, seconds_left
        self.bound = -math.inf
        self.prices: Prices
        self.least_costs: np.ndarray
        self._rounds = 0
        self._pool_costs = np.zeros((0, 0))

    def solve(self, goal: Goal) -> Iterator[None]:
        """Add routes until none is missing or the bound passes the cutoff. Pauses after each round."""
        master, centre = self.master, None
        while self._branch.bound <= goal.cutoff:
            master.solve(self._seconds_left)
            if self._branch.pool is not None:
                added = self._price_pool(self._branch.pool)
            else:
                self._labeler.aim(self._branch, goal.limit)  # another tree may have used it during the pause
                centre = (
                    master.duals if centre is None else centre + (1 - _SMOOTHING) * (master.duals - centre)
                )
                added = self._price_network(centre, goal.cutoff)
            if not added:
                return
            yield

    def slack(self, cutoff: float) -> float:
        """How far above its class's least cost a route of a plan within the cutoff can be."""
        return cutoff - self.bound + NEGLIGIBLE

    def useful_legs(self, cutoff: float) -> np.ndarray:
        """Those that a plan within the cutoff can drive (Irnich, Desaulniers, Desrosiers and Hadjar 2010)."""
        groups, most = (
            np.flatnonzero(self.prices.profiles >= 0).tolist(),
            self.least_costs + self.slack(cutoff),
        )
        return np.any([self._labeler.useful_legs(self.prices, it, most[it]) for it in groups], axis=0)

    def list_routes(self, cutoff: float, room: int, seconds: float) -> Routes:
        pool, deadline = Routes.of([], []), time.monotonic() + seconds
        for group, most in enumerate(self.least_costs + self.slack(cutoff)):
            if self.prices.profiles[group] < 0:
                continue
            pool = Routes.joined(
                [pool, self._labeler.every_route(self.prices, group, most, room, deadline - time.monotonic())]
            ).best_per_set()
            if len(pool) > room or len(pool) * len(self.least_costs) > _MOST_POOL_COSTS:
                raise OutOfRoomError
        return pool

    def sifted(self, pool: Routes, cutoff: float) -> Routes:
        return pool[(self._pool_costs <= self.least_costs + self.slack(cutoff)).any(axis=1)]

    def cheapest_columns(self, count: int) -> np.ndarray:
        master = self.master
        costs = self._costs(master.columns, master.column_classes, master.prices(master.duals))
        costs[master.shares > 0] = -math.inf
        kept = np.zeros(len(costs), bool)
        kept[np.argsort(costs)[:count]] = True
        return kept

    def _price_pool(self, pool: Routes) -> bool:
        prices = self.master.prices(self.master.duals)
        self._pool_costs = costs = reduced_costs(pool, prices, is_pool=True)
        self._record(prices, costs.min(axis=0, initial=0))
        cells = np.flatnonzero(costs < -NEGLIGIBLE)
        if len(cells) > _FROM_POOL:
            cells = cells[np.argpartition(costs.ravel()[cells], _FROM_POOL)[:_FROM_POOL]]
        rows, classes = np.divmod(cells, costs.shape[1])
        return self._add(pool[rows], classes)

    def _price_network(self, centre: np.ndarray, cutoff: float) -> bool:
        master = self.master
        actual, smoothed = master.prices(master.duals), master.prices(centre)
        self._rounds += 1
        may_close = self._rounds % 8 == 0 and master.is_artificial and bool(self._branch.counts)
        for width in _WIDTHS[-1:] if may_close else _WIDTHS:
            for prices in (smoothed, actual):
                found = [self._labeler.cheapest(prices, group, width) for group in range(len(master.sizes))]
                if width == EXACT:
                    self._record(prices, np.array([each.least_cost for each in found]))
                    is_near = master.objective - self.bound < _GOOD_ENOUGH * (cutoff - master.objective)
                    if self.bound > cutoff or is_near:
                        return False
                routes = Routes.joined(each.routes for each in found)
                classes = np.repeat(np.arange(len(found)), [len(each.routes) for each in found])
                useful = self._costs(routes, classes, actual) < -NEGLIGIBLE
                if self._add(routes[useful], classes[useful]):
                    return True
        return False

    def _record(self, prices: Prices, least_costs: np.ndarray) -> None:
        self.prices, self.least_costs, self.bound = prices, least_costs, prices.bound(least_costs)
        self._branch.bound = max(self._branch.bound, self.bound)

    def _add(self, routes: Routes, classes: np.ndarray) -> bool:
        master = self.master
        if not len(routes):
            return False
        if len(master.columns) > _MOST_COLUMNS:
            master.keep_columns(self.cheapest_columns(_MOST_COLUMNS // 2))
        master.add_columns(routes, classes)
        return True

    @staticmethod
    def _costs(routes: Routes, classes: np.ndarray, prices: Prices) -> np.ndarray:
        return reduced_costs(routes, prices)[np.arange(len(routes)), classes]
