"""Branch and cut on the LP solver of HiGHS, whose own tree cannot call a separator.

It suits a model with a tight relaxation, and a cutoff close to the optimum: it has no heuristics.
"""

from __future__ import annotations

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from conpvrp_backends.cutting.separation import Rows
from conpvrp_backends.interface import BackendError, LpOutcome, Options, Stop
from conpvrp_backends.run import Run
from conpvrp_backends.solvers.highs.adapter import HighsBackend
from conpvrp_backends.solvers.highs.lp import HighsProgram
from conpvrp_backends.verify import is_feasible
from conpvrp_backends.watch import Watch

Vector = NDArray[np.float64]

_LP_SETTINGS = {"simplex_dual_edge_weight_strategy": 1, "simplex_scale_strategy": 0}  # cheap to start again
_WHOLE = 1e-6
_ROUNDS, _LEAST_GAIN = (
    6,
    0.03,
)  # of cuts in a node, while each closes this share of what is left to the cutoff
_TRIALS = 10  # columns whose two branches are solved before one is chosen
_RELIABLE = 3  # trials, after which a column's mean gain stands in for more
_MOST_SLACK = 50  # cuts that do not bind, before they are dropped


class OwnTree(HighsBackend):
    def search(self, run: Run) -> Stop:
        if not np.isfinite(run.arrays.upper - run.arrays.lower).all():
            raise BackendError("the tree needs finite bounds on every variable")
        if (run.arrays.lower == run.arrays.upper).all():
            return super().search(run)
        tree = _Tree(run)
        run.handed_over()
        tree.watch.wait(tree.grow, tree.halt, grace=math.inf)
        if tree.is_halted:
            return run.reason_to_stop() or Stop.OTHER_LIMIT
        if tree.best == math.inf:
            return Stop.INFEASIBLE
        run.prove(tree.cutoff)
        return Stop.GAP_CLOSED


class _Node(NamedTuple):
    bound: float
    lower: Vector
    upper: Vector


class _Tree:
    """What the threads share. Its columns are those that are not fixed, counted from their lower bounds."""

    def __init__(self, run: Run) -> None:
        self.run, self.watch, arrays = run, Watch(run), run.arrays
        self.free = np.flatnonzero(arrays.lower < arrays.upper)
        self.upper = (arrays.upper - arrays.lower)[self.free]
        self.gains, self.trials = np.zeros((2, len(self.free))), np.zeros(len(self.free))
        self.best, self.is_halted = math.inf if run.objective is None else run.objective, False
        self._open, self._taken = [_Node(-math.inf, 0 * self.upper, self.upper)], dict[int, float]()
        self._changed = threading.Condition()

    @property
    def cutoff(self) -> float:
        """A node whose bound is above this is closed."""
        options = self.run.options
        if self.best == math.inf:
            return options.cutoff + 1e-9 * abs(options.cutoff)
        return self.best - options.gap * abs(self.best) - 1e-9

    def grow(self) -> None:
        with ThreadPoolExecutor(self.run.threads) as pool:
            list(pool.map(self._work, range(self.run.threads)))

    def halt(self) -> None:
        with self._changed:
            self.is_halted = True
            self._changed.notify_all()

    def offer(self, point: Vector) -> None:
        if not is_feasible(self.run.arrays, point):
            raise BackendError("highs returned a point that breaks the model")
        with self._changed:
            self.best = min(self.best, self.run.arrays.objective(point))
            self.watch.post(self.run.offer, point)

    def _work(self, number: int) -> None:
        try:
            worker, parts = _Worker(self), list[_Node]()
            while node := self._exchange(number, parts):
                parts = worker.settle(node) if node.bound <= self.cutoff else []
        except TimeoutError:
            self.halt()
        except BaseException:
            self.halt()
            raise

    def _exchange(self, number: int, parts: list[_Node]) -> _Node | None:
        """Hand in what is left of a node, and take the next. Depth first, as the LPs are then alike."""
        with self._changed:
            self._open += parts
            self._taken.pop(number, None)
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._open or not self._taken or self.is_halted)
            if self.is_halted or not self._open:
                return None
            bounds = [self.cutoff, *self._taken.values(), *(it.bound for it in self._open)]
            self.watch.post(self.run.prove, min(bounds))
            self._taken[number] = self._open[-1].bound
            return self._open.pop()


class _Worker:
    """One thread's LP, with the cuts that it has found."""

    def __init__(self, tree: _Tree) -> None:
        self._tree, self._run, self._free, arrays = tree, tree.run, tree.free, tree.run.arrays
        self._cost, self._integer = arrays.cost[tree.free], arrays.integer[tree.free]
        self._constant = arrays.objective(arrays.lower)
        self._lp = HighsProgram([], [], Options(seed=tree.run.options.seed, params=_LP_SETTINGS))
        self._lp.add_columns(self._cost, tree.upper, sparse.csc_array((0, len(tree.free))))
        self._rows = Rows.of([], len(tree.free))
        rows = Rows(arrays.matrix, arrays.row_lower, arrays.row_upper)
        self._add(rows[np.arange(tree.run.first_cut)])
        self._first_cut = len(self._rows)
        self._add(rows[np.arange(tree.run.first_cut, len(rows))])

    def settle(self, node: _Node) -> list[_Node]:
        rounds, separators = 0, self._run.separators
        while True:
            outcome, before = self._solve(node), node.bound
            node = node._replace(bound=self._bound(outcome))
            if outcome.values is None or outcome.duals is None or node.bound > self._tree.cutoff:
                return []
            values, point = outcome.values, self._run.arrays.lower.copy()
            point[self._free] += values
            fractional = np.flatnonzero(self._integer & (np.abs(values - values.round()) > _WHOLE))
            if not len(fractional):
                point = np.where(self._run.arrays.integer, point.round(), point)
                if not (rows := separators.lazy_rows(point)):
                    self._tree.offer(point)
                    return []
            else:
                is_rising = not rounds or node.bound - before > _LEAST_GAIN * (self._tree.cutoff - node.bound)
                if not (is_rising and rounds < _ROUNDS and (rows := separators.cut_rows(point))):
                    node = self._fixed(node, outcome.duals)
                    self._drop_slack_cuts(values)
                    return self._branches(node, values, fractional)
                rounds += 1
            self._add(rows)

    def _fixed(self, node: _Node, duals: Vector) -> _Node:
        """Without the integers whose reduced cost alone would pass the cutoff."""
        reduced = self._cost - duals @ self._rows.matrix
        is_too_dear = self._integer & (
            node.bound + reduced > self._tree.cutoff + 1e-5 * max(1.0, abs(node.bound))
        )
        return node._replace(upper=np.where(is_too_dear, node.lower, node.upper))

    def _branches(self, node: _Node, values: Vector, fractional: NDArray[np.intp]) -> list[_Node]:
        """Reliability branching (Achterberg, Koch and Martin 2005). The side with less gain is last."""
        parts = np.array([values % 1, 1 - values % 1])
        mean = self._tree.gains.sum() / max(1.0, 2 * self._tree.trials.sum()) or 1.0
        rates = np.where(self._tree.trials > 0, self._tree.gains / np.maximum(self._tree.trials, 1), mean)
        ranked = fractional[np.argsort(-(rates * parts + 1e-6).prod(axis=0)[fractional], kind="stable")]
        untried = [
            it for it in fractional[parts.min(axis=0)[fractional] > 0.15] if self._tree.trials[it] < _RELIABLE
        ]
        best, best_score = [], -1.0
        for column in dict.fromkeys([*ranked[: _TRIALS // 2], *untried[:_TRIALS]]):
            below, above = node.upper.copy(), node.lower.copy()
            below[column], above[column] = math.floor(values[column]), math.ceil(values[column])
            sides = [node._replace(upper=below), node._replace(lower=above)]
            sides = [it._replace(bound=self._bound(self._solve(it))) for it in sides]
            room = min(self._tree.cutoff - node.bound, max(1.0, abs(node.bound)))
            gains = np.clip([it.bound - node.bound for it in sides], 1e-6, max(room, 1e-6))
            self._tree.gains[:, column] += gains / parts[:, column]
            self._tree.trials[column] += 1
            if not all(it.bound <= self._tree.cutoff for it in sides):
                return sides
            if gains.prod() > best_score:
                best, best_score = sides, gains.prod()
        return sorted(best, key=lambda it: -it.bound)

    def _solve(self, node: _Node) -> LpOutcome:
        self._lp.set_column_bounds(node.lower, node.upper)
        while not self._tree.is_halted:
            outcome = self._lp.solve(0.3)
            if outcome.stop in (Stop.GAP_CLOSED, Stop.INFEASIBLE):
                return outcome
        raise TimeoutError

    def _bound(self, outcome: LpOutcome) -> float:
        return math.inf if outcome.objective is None else outcome.objective + self._constant

    def _add(self, rows: Rows) -> None:
        moved = rows.matrix @ self._run.arrays.lower
        own = Rows(rows.matrix[:, self._free], rows.lower - moved, rows.upper - moved)
        own = own[np.flatnonzero((np.diff(own.matrix.indptr) > 0) | (own.breaches(0 * self._cost) > 1e-9))]
        self._lp.add_rows(own.lower, own.upper, own.matrix)
        self._rows = Rows.joined([self._rows, own])

    def _drop_slack_cuts(self, values: Vector) -> None:
        """A lazy row that is dropped is found again when it is needed."""
        is_slack = (self._rows.breaches(values) < -1e-3) & (np.arange(len(self._rows)) >= self._first_cut)
        if is_slack.sum() > _MOST_SLACK:
            self._lp.delete_rows(np.flatnonzero(is_slack))
            self._rows = self._rows[np.flatnonzero(~is_slack)]
