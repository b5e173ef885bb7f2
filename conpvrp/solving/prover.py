"""Turns the best plan so far into questions for the proof's trees, and their answers into bounds."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from conpvrp.formulations.grid import value_grid
from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route
from conpvrp.problem.symmetry import useful_vehicles
from conpvrp.proof.branch import Goal
from conpvrp.proof.kernels.layout import MAX_NODES
from conpvrp.proof.master import SCALE, OutOfTimeError
from conpvrp.proof.pricing import Labeler, load_kernels
from conpvrp.proof.routes import Routes
from conpvrp.proof.slots import Slots
from conpvrp.proof.tree import Tree
from conpvrp.solving.compiling import off_the_clock
from conpvrp.solving.loosening import LooseTracker
from conpvrp.solving.tracker import Tracker
from conpvrp.solving.value_steps import ValueSteps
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


def _has_costs_paid_once(tracker: Tracker) -> bool:
    rules = {"fixed_cost", "skip_cost"}.intersection(tracker.instance.further_rules)
    return tracker.objective is Objective.TOTAL_COST and bool(rules)


class Prover:
    """Works in turns, on any one thread. `stop` ends it from another."""

    threads = 1

    def __init__(self, tracker: Tracker) -> None:
        off_the_clock(tracker, load_kernels)
        self._backend = self._lp_backend = get_backend(tracker.settings.backend)
        tracker.solver_version = self._backend.version()
        self._loose = LooseTracker(tracker) if tracker.instance.ties_routes else None
        self._tracker = tracker = self._loose or tracker
        self._halt = np.zeros(1, bool)
        self._slots = slots = Slots(tracker.instance, tracker.objective)
        grid = value_grid(tracker.instance, tracker.objective) or 0.0
        if not tracker.objective.is_min_max and not _has_costs_paid_once(tracker):
            grid *= int(np.gcd.reduce(slots.weights))
        self._values = ValueSteps(grid, tracker.settings.gap)
        self._known = Routes.of([], [])
        self._bisect_at = tracker.elapsed + 0.3 * tracker.remaining
        self._goal: Goal | None = None  # of the tree on a sum
        if not {Capability.DUALS, Capability.ADD_COLUMNS} <= self._backend.capabilities:
            self._lp_backend = get_backend("highs")
            tracker.note(f"{self._backend.name} gives no dual values, so HiGHS solved the linear programs.")
        self.has_foothold = False  # whether any LP was ever solved to its end
        self._steps = self._prove()

    def stop(self) -> None:
        self._halt[0] = True

    def work(self, seconds: float) -> bool:
        """Go on for about this long. Says whether there is more to do."""
        until = time.monotonic() + seconds
        try:
            for _ in self._steps:
                if self._loose:
                    self._loose.catch_up()
                if self._tracker.is_settled or self._halt[0]:
                    break
                if time.monotonic() >= until:
                    return True
        except OutOfTimeError:
            pass
        except BackendUnavailableError:
            if self._backend.name == "highs":
                raise
            self._tracker.note(f"The model outgrew the licence of {self._backend.name}, so HiGHS went on.")
            self._backend = self._lp_backend = get_backend("highs")
            self._steps = self._prove()
            return True
        except MemoryError:
            self._tracker.note("The proof ran out of memory.")
        except ParameterError:
            raise
        except BackendError as error:  # the plan and the bound so far still stand
            self._tracker.note(f"Fault: the proof ended early, since {error}.")
        return False

    def open_lp(self, lower: np.ndarray, upper: np.ndarray) -> LinearProgram:
        options = Options(threads=1, seed=self._tracker.settings.seed, interrupt=self._tracker.interrupt)
        return self._lp_backend.open_lp(lower, upper, options)

    def solve_integer(self, model: Model, seconds: float) -> Outcome:
        options = self._tracker.backend_options()
        is_chosen = self._backend.name == self._tracker.settings.backend
        params, seconds = options.params if is_chosen else {}, min(seconds, self.seconds_left())
        outcome = self._backend.solve(
            model, replace(options, time_limit=seconds, gap=0, threads=1, params=params)
        )
        self._tracker.book(outcome)
        return outcome

    def offer(self, routes: list[Route]) -> None:
        if not (verdict := self._tracker.offer(routes)):
            self._tracker.note(
                f"Fault: a plan of the route model was dropped, since {verdict.violations[0]}."
            )
        self._lower_cutoff()

    def seconds_left(self) -> float:
        if self._halt[0]:
            raise OutOfTimeError
        return self._tracker.remaining

    def _prove(self) -> Iterator[None]:
        tracker = self._tracker
        if len(set(self._slots.owner)) < len(tracker.instance.customers):
            return tracker.raise_bound(math.inf, _ROOT)
        if not self._slots.profiles:  # everyone has to be skipped
            return tracker.raise_bound(tracker.offer([]).value, _ROOT)
        self._labeler = Labeler(tracker.instance, self._slots.profiles, self._halt)
        if tracker.value is None:
            yield from self._decide(None)
        while (
            tracker.objective.is_min_max and (value := tracker.value) is not None and not tracker.is_settled
        ):
            yield from self._decide(value)
            if tracker.value == value:
                return
        while (value := tracker.value) and not tracker.is_settled:
            yield from self._minimise_sum(value)
            if not self._is_far_below(value):
                return

    def _decide(self, value: float | None) -> Iterator[None]:
        """Find a plan below `value`, or any plan, or prove that there is none."""
        limit = math.inf if value is None else self._values.worth_finding(value)
        tracker, tree = self._tracker, self._tree(Goal(limit))
        for _ in tree.grow():
            self._known = tree.known
            self.has_foothold |= tree.branches_done > 0
            if value != tracker.value:
                return
            if value is not None and tracker.elapsed > self._bisect_at:
                self._bisect_at = math.inf
                yield from self._bisect(limit)
            yield
        if tree.bound == math.inf:
            tracker.raise_bound(self._values.above(limit), _TREE if tree.branches_done > 1 else _ROOT)

    def _bisect(self, high: float) -> Iterator[None]:
        """Get a bound in case the tree does not finish: the highest limit that its root alone refutes."""
        tracker = self._tracker
        for share in (0.9, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5):
            low = tracker.bound or 0.0
            if high - low < max(self._values.grid, 0.002 * high):
                return
            tree = self._tree(Goal(limit := low + share * (high - low)))
            for _ in tree.grow():
                if tree.branches_done:
                    break
                yield
            if tree.bound == math.inf:
                tracker.raise_bound(self._values.above(limit), _ROOT)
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
            if bound > (self._tracker.bound or 0.0):
                self._tracker.raise_bound(bound, _TREE if tree.branches_done > 1 else _ROOT)
            yield
            if self._is_far_below(value):
                self._known = tree.known
                return
            self._lower_cutoff()

    def _is_far_below(self, value: float) -> bool:
        """Then the LP has the wrong scale, as after a first plan that skips nearly everyone."""
        return (self._tracker.value or 0.0) < 0.25 * value

    def _lower_cutoff(self) -> None:
        if self._goal is not None and self._tracker.value is not None:
            self._goal.cutoff = self._goal.rate * self._values.worth_finding(self._tracker.value)

    def _tree(self, goal: Goal) -> Tree:
        best = self._slots.routes(self._tracker.routes)
        return Tree(self._slots, self._labeler, goal, self, Routes.joined([self._known, best]))
