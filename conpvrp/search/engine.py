"""The search's strategy: which cycles it runs, and on which view of the instance."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

from conpvrp.search.annealer import Annealer, Stop
from conpvrp.search.lane import Lane
from conpvrp.search.schedule import (
    FOLDED,
    MANY_DAYS,
    ONE_DAY,
    SMALL,
    UNFOLDED,
    Budget,
    Cooling,
    Cycle,
    cycles,
)
from conpvrp.search.skeleton import Skeleton, skeleton_of

_FOLDED_SHARE = 0.55  # of a cycle
_FOLDED_PRICE, _UNFOLDED_PRICE = 5, 30  # the penalties at first, as multiples of their lowest
_ATTEMPT_LENGTH = 2.5  # iterations, times the square of the week's stops
_FOLDED_SPEED = 3  # iterations on one week, for the time of one on the horizon


class Search(Annealer):
    def improve(self, budget: Budget, should_stop: Stop) -> Iterator[None]:
        """Anneal until the budget is spent, pausing after each better plan."""
        if not self._chains:
            return
        for cycle in cycles(budget, self.customers_per_thread, self._minimises_max):
            if should_stop():
                return
            if self.iterations and self._folded:
                yield from self._through_skeleton(*self._folded, cycle, should_stop)
            else:
                self.begin_cycle()
                yield from self.anneal(cycle, self._cooling(), should_stop)

    def hold_maximum(self) -> None:
        """From now on cut total travel, which a min-max objective leaves loose, and keep the maximum."""
        self._held_maximum, self.best_value = self.best_value, math.inf
        self._start(self._best.copy(), Lane.build)

    def steady(self, price: float, free_swing: float, budget: Budget, should_stop: Stop) -> float:
        """Descend with a price on each start's swing from week to week past `free_swing`.

        Returns the value without that price. Afterwards `best_value` includes it.
        """
        self._steadiness = {"swing_price": price, "free_swing": free_swing, "sibling_rate": 0.4}
        self.best_value = math.inf
        self._start(self._best.copy(), Lane.build)
        self.descend(budget, should_stop)
        return self.best_value - self._best_swing

    def _cooling(self) -> Cooling:
        if not self.iterations:  # the first cycle is there to find a feasible plan
            return SMALL._replace(broken_share=0.0)
        if not self.is_large:
            return SMALL
        return ONE_DAY if self.space.instance.days == 1 else MANY_DAYS

    @cached_property
    def _folded(self) -> tuple[Skeleton, Annealer] | None:
        space = self.space
        if not self.is_large or space.objective.is_min_max or space.has_homes:
            return None
        if (skeleton := skeleton_of(space)) is None:
            return None
        seed = int(self._rng.integers(2**62))
        week = Annealer(space.of_week(skeleton.week), len(self._lanes), seed, speed=_FOLDED_SPEED)
        return skeleton, week

    def _through_skeleton(
        self, skeleton: Skeleton, week: Annealer, cycle: Cycle, should_stop: Stop
    ) -> Iterator[None]:
        """Vehicles, weekdays and routes are settled hot on one week, and only refined on the horizon."""
        _race(week, cycle.next_part(_FOLDED_SHARE), should_stop)
        if cycle.budget.is_spent or should_stop():
            return
        before = self.best_value
        self.start_loosely_from(skeleton.unfold(week.best_routes()), _UNFOLDED_PRICE)
        if self.best_value < before:
            yield
        yield from self.anneal(cycle.next_part(1.0), UNFOLDED, should_stop)


def _race(week: Annealer, cycle: Cycle, should_stop: Stop) -> None:
    """Which town goes with which weekday freezes early, so a small week is started anew many times."""
    week.best_value = math.inf  # the best week need not unfold best, so each cycle gets its chance
    attempts = max(1, round(cycle.length * _FOLDED_SPEED / (_ATTEMPT_LENGTH * week.space.size**2)))
    for left in range(attempts, 0, -1):
        if cycle.progress >= 1 or should_stop():
            return
        week.start_loosely_from(week.best_routes() if attempts == 1 else (), _FOLDED_PRICE)
        for _ in week.anneal(cycle.next_part(1 / left), FOLDED, should_stop):
            pass
