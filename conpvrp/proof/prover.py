"""Turns the best plan so far into questions for the proof's trees, and their answers into bounds."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace

import numpy as np

from conpvrp.problem.grid import value_grid
from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route
from conpvrp.problem.symmetry import useful_vehicles
from conpvrp.problem.value_steps import ValueSteps
from conpvrp.proof.kernels.layout import MAX_NODES
from conpvrp.proof.ledger import Ledger
from conpvrp.proof.master import SCALE, OutOfTimeError
from conpvrp.proof.model.branch import Goal
from conpvrp.proof.model.routes import Routes
from conpvrp.proof.model.slots import Slots
from conpvrp.proof.pricing.labeler import Labeler
from conpvrp.proof.tree import Tree
from conpvrp_backends import (
    BackendError,
    BackendUnavailableError,
    Capability,
    LinearProgram,
    Model,
    Options,
    Outcome,
    ParameterError,
    get_backend,
)

_MOST_OPTIONS = 20_000
_MOST_SLOTS = 600
_ROOT = "the LP of the route model"
_TREE = "branch and price on the route model"


def is_within_reach(instance: Instance) -> bool:
    if len(instance.customers) >= MAX_NODES:
        return False
    vehicles = len(useful_vehicles(instance))
    options = vehicles * sum(len(customer.patterns) for customer in instance.customers)
    return options <= _MOST_OPTIONS and vehicles * instance.days <= _MOST_SLOTS


def _has_costs_paid_once(ledger: Ledger) -> bool:
    rules = {"fixed_cost", "skip_cost"}.intersection(ledger.instance.further_rules)
    return ledger.objective is Objective.TOTAL_COST and bool(rules)


class Prover:
    """Works in turns, on any one thread. `stop` ends it from another."""

    threads = 1  # at first; it may be raised at any time

    def __init__(self, ledger: Ledger, between_steps: Callable[[], None] = lambda: None) -> None:
        self._backend = self._lp_backend = get_backend(ledger.settings.backend)
        ledger.solver_version = self._backend.version()
        self._ledger, self._between_steps = ledger, between_steps
        self._halt, self._lock = np.zeros(1, bool), threading.Lock()
        self._slots = slots = Slots(ledger.instance, ledger.objective)
        grid = value_grid(ledger.instance, ledger.objective) or 0.0
        if not ledger.objective.is_min_max and not _has_costs_paid_once(ledger):
            grid *= int(np.gcd.reduce(slots.weights))
        self._values = ValueSteps(grid, ledger.settings.gap)
        self._known = Routes.of([], [])
        self._bisect_at = ledger.elapsed + 0.3 * ledger.remaining
        self._goal: Goal | None = None  # of the tree on a sum
        if not {Capability.DUALS, Capability.ADD_COLUMNS} <= self._backend.capabilities:
            self._lp_backend = get_backend("highs")
            ledger.note(f"{self._backend.name} gives no dual values, so HiGHS solved the linear programs.")
        self.has_foothold = False  # whether any LP was ever solved to its end
        self._steps = self._prove()

    def stop(self) -> None:
        self._halt[0] = True

    def work(self, seconds: float) -> bool:
        """Go on for about this long. Says whether there is more to do."""
        until = time.monotonic() + seconds
        try:
            for _ in self._steps:
                self._between_steps()
                if self._ledger.is_settled or self._halt[0]:
                    break
                if time.monotonic() >= until:
                    return True
        except OutOfTimeError:
            pass
        except BackendUnavailableError:
            if self._backend.name == "highs":
                raise
            self._ledger.note(f"The model outgrew the licence of {self._backend.name}, so HiGHS went on.")
            self._backend = self._lp_backend = get_backend("highs")
            self._steps = self._prove()
            return True
        except MemoryError:
            self._ledger.note("The proof ran out of memory.")
        except ParameterError:
            raise
        except BackendError as error:  # the plan and the bound so far still stand
            self._ledger.note(f"Fault: the proof ended early, since {error}.")
        self._steps.close()
        return False

    def open_lp(self, lower: np.ndarray, upper: np.ndarray) -> LinearProgram:
        options = Options(threads=1, seed=self._ledger.settings.seed, interrupt=self._ledger.interrupt)
        return self._lp_backend.open_lp(lower, upper, options)

    def solve_integer(self, model: Model, seconds: float) -> Outcome:
        options = self._ledger.backend_options()
        is_chosen = self._backend.name == self._ledger.settings.backend
        params, seconds = options.params if is_chosen else {}, min(seconds, self.seconds_left())
        outcome = self._backend.solve(
            model, replace(options, time_limit=seconds, gap=0, threads=1, params=params)
        )
        self._ledger.book(outcome)
        return outcome

    def offer(self, routes: list[Route]) -> None:
        if not (verdict := self._ledger.offer(routes)):
            self._ledger.note(f"Fault: a plan of the route model was dropped, since {verdict.violations[0]}.")
        self._lower_cutoff()

    def spare_threads(self) -> int:
        return self.threads - 1

    def seconds_left(self) -> float:
        if self._halt[0]:
            raise OutOfTimeError
        return self._ledger.remaining

    def _prove(self) -> Generator[None, None, None]:
        ledger = self._ledger
        if len(set(self._slots.owner)) < len(ledger.instance.customers):
            return ledger.raise_bound(math.inf, _ROOT)
        if not self._slots.profiles:  # everyone has to be skipped
            return ledger.raise_bound(ledger.offer([]).value, _ROOT)
        self._labeler = Labeler(ledger.instance, self._slots.profiles, self._halt)
        if ledger.value is None:
            yield from self._decide(None)
        while ledger.objective.is_min_max and (value := ledger.value) is not None and not ledger.is_settled:
            yield from self._decide(value)
            if ledger.value == value:
                return
        while (value := ledger.value) and not ledger.is_settled:
            yield from self._minimise_sum(value)
            if not self._is_far_below(value):
                return

    def _decide(self, value: float | None) -> Iterator[None]:
        """Find a plan below `value`, or any plan, or prove that there is none."""
        limit = math.inf if value is None else self._values.worth_finding(value)
        ledger, tree = self._ledger, self._tree(Goal(limit))
        for _ in tree.grow():
            self._known = tree.known
            self.has_foothold |= tree.branches_done > 0
            if value != ledger.value:
                return
            if value is not None and ledger.elapsed > self._bisect_at:
                self._bisect_at = math.inf
                yield from self._bisect(limit)
            yield
        if tree.bound == math.inf:
            ledger.raise_bound(self._values.above(limit), _TREE if tree.branches_done > 1 else _ROOT)

    def _bisect(self, high: float) -> Iterator[None]:
        """Get a bound in case the tree does not finish: the highest limit that its root alone refutes."""
        ledger = self._ledger
        for share in (0.9, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5):
            low = ledger.bound or 0.0
            if high - low < max(self._values.grid, 0.002 * high):
                return
            tree = self._tree(Goal(limit := low + share * (high - low)))
            for _ in tree.grow():
                if tree.branches_done:
                    break
                yield
            if tree.bound == math.inf:
                ledger.raise_bound(self._values.above(limit), _ROOT)
            else:
                high = limit

    def _minimise_sum(self, value: float) -> Iterator[None]:
        self._goal = goal = Goal(value * (1 + 1e-9), SCALE / value)
        self._lower_cutoff()
        tree = self._tree(goal)
        for _ in tree.grow():
            self.has_foothold |= tree.bound > 0
            bound = min(
                self._values.round_up(tree.bound / goal.rate), self._values.above(goal.cutoff / goal.rate)
            )
            if bound > (self._ledger.bound or 0.0):
                self._ledger.raise_bound(bound, _TREE if tree.branches_done > 1 else _ROOT)
            yield
            if self._is_far_below(value):
                self._known = tree.known
                return
            self._lower_cutoff()

    def _is_far_below(self, value: float) -> bool:
        """Then the LP has the wrong scale, as after a first plan that skips nearly everyone."""
        return (self._ledger.value or 0.0) < 0.25 * value

    def _lower_cutoff(self) -> None:
        with self._lock:  # a tree's helpers offer plans too, and the cutoff must never rise
            if self._goal is not None and self._ledger.value is not None:
                self._goal.cutoff = self._goal.rate * self._values.worth_finding(self._ledger.value)

    def _tree(self, goal: Goal) -> Tree:
        best = self._slots.routes(self._ledger.routes)
        return Tree(self._slots, self._labeler, goal, self, Routes.joined([self._known, best]))
