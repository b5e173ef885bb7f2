"""Anneals one instance on all threads, and keeps the best plan."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route
from conpvrp.search.balancing import agree_on_load, balance_settings
from conpvrp.search.kernels.layout import NEVER, NONE, VEHICLE
from conpvrp.search.lane import Aims, Lane
from conpvrp.search.partition import building_order, members_of, split_fleet
from conpvrp.search.plans import routes_of, stored_plan
from conpvrp.search.schedule import Budget, Cooling, Cycle
from conpvrp.search.space import Space

Stop = Callable[[], bool]

_SPLIT_FROM_VISITS = 500  # below this, independent chains do better than one chain in parts
_STRICT_FROM = 0.8  # the point of a cycle from which it aims at no broken route at all
_URGENT_FROM, _URGENT_PERIOD = 0.9, 32  # a cycle that has not yet kept the rules then raises its prices fast
_STEPS_PER_CYCLE = 50  # temperatures, at least
_LONGEST_STEP = 3000  # iterations between meetings of the threads
_PENALTY_PERIOD = 128  # iterations, on a small instance


@dataclass
class _Chain:
    """A plan under annealing, and the lanes that work on its parts."""

    plan: np.ndarray
    lanes: list[Lane]
    work: float = 0.0
    was_sound: bool = False  # whether it has kept the rules since the cycle's strict part began
    laxity: float = 1.0  # the part of a cooling's `broken_share` that this chain takes
    travel_weight: float = 1.0  # these three steer a min-max objective, and are drawn anew for each cycle
    fading: float = 1.0
    margin: float = 0.0


class _Step(NamedTuple):
    """One stretch at one temperature on every thread."""

    iterations: int = _LONGEST_STEP // 3
    temperature: float = 0.0
    progress: float = 1.0
    broken_share: float = 0.0
    penalty_period: int = _PENALTY_PERIOD


class Annealer:
    """`value_step` is the least difference between two objective values, or 0 if that is unknown.

    It makes `speed` iterations for each one that a budget counts.
    """

    def __init__(
        self, space: Space, threads: int, seed: int, value_step: float = 0.0, speed: int = 1
    ) -> None:
        self.space, self.value_step, self._speed = space, value_step, speed
        self.best_value = math.inf
        self.iterations = 0
        self.is_large = space.visits.sum() >= _SPLIT_FROM_VISITS
        self._best, self._best_work, self._best_swing = space.empty_plan(), 0.0, 0.0
        self._steadiness: dict[str, float] = {}
        self._rng = np.random.default_rng(seed)
        self._lanes = [Lane(space, int(self._rng.integers(2**62))) for _ in range(threads)]
        self._chains: list[_Chain] = []
        self._building_order = building_order(space)
        self._halt = np.zeros(1, bool)
        self._held_maximum: float | None = None

    @property
    def customers_per_thread(self) -> float:
        return self.space.size / len(self._chains[0].lanes)

    def best_routes(self) -> list[Route]:
        """The best plan that keeps the rules or, while there is none, the current one."""
        is_found = self.best_value < math.inf or not self._chains
        return routes_of(self.space, self._best if is_found else self._chains[0].plan)

    def attempts(self) -> list[list[Route]]:
        """The plans under annealing, which may break rules."""
        return [routes_of(self.space, chain.plan) for chain in self._chains]

    def start_from(self, routes: Sequence[Route] = ()) -> None:
        """Take what fits of `routes` and insert the other customers greedily."""
        self._chains = []
        if not self._start(stored_plan(self.space, routes), Lane.build) and routes:
            self.start_from()

    def start_loosely_from(self, routes: Sequence[Route], price: float) -> None:
        """The same at `price` times the lowest penalties, so that a route is overfilled before one opens."""
        for lane in self._lanes:
            lane.set_penalties(price)
        self._start(stored_plan(self.space, routes), Lane.complete)

    def begin_cycle(self) -> None:
        for number, chain in enumerate(self._chains):
            if self.best_value < math.inf and (number == 0 or self._rng.random() < 0.3):
                chain.plan, chain.work = self._best.copy(), self._best_work
            chain.laxity = 1.0 if self.is_large else self._rng.uniform()
            chain.travel_weight = self._log_uniform(0.03, 0.3)
            chain.fading = self._log_uniform(0.003, 0.3)
            chain.margin = self._log_uniform(0.003, 0.05)

    def anneal(self, cycle: Cycle, cooling: Cooling, should_stop: Stop) -> Iterator[None]:
        """Pauses after each better plan."""
        if not self._chains:
            return
        cooling = cooling.shortened(cycle.length * self._speed / self.customers_per_thread)
        with self._threads() as pool:
            while cycle.progress < 1 and not (cycle.budget.is_spent or should_stop()):
                if self._step(pool, cycle.budget, self._next_step(cycle, cooling), should_stop):
                    yield

    def descend(self, budget: Budget, should_stop: Stop) -> None:
        with self._threads() as pool:
            while self._chains and not (budget.is_spent or should_stop()):
                self._step(pool, budget, _Step(), should_stop)

    def _start(self, plan: np.ndarray, complete: Callable[[Lane, np.ndarray], None]) -> bool:
        """False if no shift at all may take one of the customers."""
        builder = _Chain(plan, self._lanes[:1])
        aims = self._aims(builder, _Step(progress=0.0), False)
        builder.lanes[0].assign(self._building_order, self._fleet(), aims)
        complete(builder.lanes[0], builder.plan)
        if (builder.plan[1:, VEHICLE] == NONE).any():
            return False
        self._collect(builder, builder.lanes)
        parts = self._parts_per_chain(builder.plan)
        count = len(self._lanes) // parts
        self._chains = [
            _Chain(builder.plan.copy(), self._lanes[number::count][:parts], builder.work)
            for number in range(count)
        ]
        return True

    @contextmanager
    def _threads(self) -> Iterator[ThreadPoolExecutor]:
        with ThreadPoolExecutor(len(self._lanes)) as pool:
            try:
                yield pool
            finally:
                self._halt[0] = True  # the pool waits for its threads

    def _log_uniform(self, low: float, high: float) -> float:
        return math.exp(self._rng.uniform(math.log(low), math.log(high)))

    def _next_step(self, cycle: Cycle, cooling: Cooling) -> _Step:
        progress = cycle.progress
        temperature = cooling.temperature(progress) * self.space.typical_change
        if self._minimises_max:
            temperature *= 0.2**progress  # in the end one route's last hundredths decide
        iterations = int(min(_LONGEST_STEP, max(100, cycle.length / _STEPS_PER_CYCLE)))
        broken_share = cooling.broken_share * max(0.0, 1 - progress / _STRICT_FROM)
        period = int(np.clip(cycle.length * self._speed / cooling.price_changes, 16, 5000))
        return _Step(
            iterations, temperature, progress, broken_share, period if self.is_large else _PENALTY_PERIOD
        )

    def _step(self, pool: ThreadPoolExecutor, budget: Budget, step: _Step, should_stop: Stop) -> bool:
        """Says whether it found a better plan."""
        iterations = step.iterations
        if budget.iterations is not None:
            iterations = min(iterations, budget.iterations - budget.done)
        self._halt[0] = False
        working = [self._share_out(chain, step) for chain in self._chains]
        pending = runs = {
            pool.submit(lane.run, chain.plan, iterations * self._speed, step.temperature, self._halt)
            for chain, lanes in zip(self._chains, working, strict=True)
            for lane in lanes
        }
        while pending := wait(pending, timeout=0.05).not_done:
            self._halt[0] = should_stop() or time.monotonic() >= budget.deadline
        for run in runs:
            run.result()
        budget.done += iterations
        self.iterations += iterations * self._speed * len(runs)
        return sum(map(self._collect, self._chains, working)) > 0

    def _share_out(self, chain: _Chain, step: _Step) -> list[Lane]:
        vehicle_of = chain.plan[:, VEHICLE]
        groups = split_fleet(self.space, vehicle_of, self._fleet(), len(chain.lanes), self._rng)
        chain.was_sound &= step.progress >= _STRICT_FROM
        aims = self._aims(chain, step, len(groups) > 1)
        for lane, fleet, members in zip(
            chain.lanes, groups, members_of(self.space, vehicle_of, groups, self._rng), strict=False
        ):
            lane.assign(members, fleet, aims)
        return chain.lanes[: len(groups)]

    def _collect(self, chain: _Chain, lanes: list[Lane]) -> bool:
        values = [lane.best_value for lane in lanes if lane.best_value is not None]
        chain.work = sum(lane.work for lane in lanes)
        chain.was_sound |= all(lane.was_sound for lane in lanes)
        if len(values) < len(lanes) or not agree_on_load(self.space, lanes):
            return False
        value = max(values) if self._minimises_max else sum(values) / self.space.cost_scale
        if value >= self.best_value * (1 - 1e-10):
            return False
        self.best_value, self._best_work = value, sum(lane.tally("best_work") for lane in lanes)
        self._best_swing = sum(lane.tally("best_swing") for lane in lanes) / self.space.cost_scale
        for lane in lanes:
            self._best[lane.members] = lane.best[lane.members]
        return True

    @property
    def _minimises_max(self) -> bool:
        return self.space.objective.is_min_max and self._held_maximum is None

    def _guide_weight(self, chain: _Chain, progress: float) -> float:
        """Travel only guides a min-max search, so its weight fades; a fixed one can hide the optimum."""
        return chain.travel_weight * chain.fading**progress if self._minimises_max else 1.0

    def _aims(self, chain: _Chain, step: _Step, is_split: bool) -> Aims:
        space, guide, over_price = self.space, self._guide_weight(chain, step.progress), 1.0
        is_urgent = self.is_large and step.progress > _URGENT_FROM and not chain.was_sound
        by_last_start = self._minimises_max and space.objective is Objective.LAST_VISIT
        settings = {
            "value_weight": guide * (0.1 if by_last_start else 1.0),
            "travel_guide": 0.1 * space.pace * (not space.shifts["travel_cost"].any()),
            "span_guide": guide * by_last_start,
            "minimises_max": self._minimises_max,
            "broken_share": chain.laxity * step.broken_share,
            "broken_time": 0.5 - 0.4 * step.progress * self.is_large,  # so a price falls ever more slowly
            "target": NEVER,
            "cap": NEVER,
            "sibling_rate": 0.03 * space.repeats,
            "swing_price": 0.0,
            "penalty_period": min(step.penalty_period, _URGENT_PERIOD) if is_urgent else step.penalty_period,
            **balance_settings(space, chain.work * is_split),
            **self._steadiness,
        }
        if self._held_maximum is not None:
            held, over_price = self._held_maximum * (1 + 1e-12), 1000.0
            settings |= {"target": held, "cap": held}
        elif self._minimises_max:
            best, margin = min(self.best_value, NEVER), chain.margin * (1 - step.progress)
            settings |= {
                "value_step": self.value_step,
                "margin": margin,
                "target": best - max(self.value_step, margin * best),
                "cap": best - max(self.value_step / 2, 1e-9 * best),
            }
        to_beat = self.best_value * (1.0 if self._minimises_max else space.cost_scale)
        return Aims(math.inf if is_split else to_beat, over_price, settings)

    def _fleet(self) -> np.ndarray:
        return np.arange(self.space.instance.vehicles)

    def _parts_per_chain(self, plan: np.ndarray) -> int:
        if not self.is_large or self.space.has_homes:  # parts could not share one limit on changes
            return 1
        return max(1, min(len(self._lanes), len(np.unique(plan[1:, VEHICLE])) // 2))
