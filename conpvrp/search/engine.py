"""The search's strategy: which cycles it runs, and on which view of the instance."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

from conpvrp.search.annealer import Annealer, Stop
from conpvrp.search.schedule import FOLDED, LARGE, SMALL, UNFOLDED, Budget, Cycle, cycles
from conpvrp.search.skeleton import Skeleton, skeleton_of
from conpvrp.search.space import Space

_FOLDED_SHARE = 0.55  # of a cycle
_FOLDED_SPEED = 3  # iterations on one week, for the time of one on the horizon


class Search(Annealer):
    def improve(self, budget: Budget, should_stop: Stop) -> Iterator[None]:
        """Anneal until the budget is spent, pausing after each better plan."""
        if not self._chains:
            return
        for cycle in cycles(budget, self.customers_per_thread, self._minimises_max):
            if should_stop():
                return
            if not self.iterations:  # the first cycle is there to find a feasible plan
                self.begin_cycle()
                yield from self.anneal(cycle, SMALL._replace(broken_share=0.0), should_stop)
            elif self._folded and self._held_maximum is None:
                yield from self._through_skeleton(*self._folded, cycle, should_stop)
            else:
                self.begin_cycle()
                yield from self.anneal(cycle, LARGE if self.is_large else SMALL, should_stop)

    def hold_maximum(self) -> None:
        """From now on cut total travel, which a min-max objective leaves loose, and keep the maximum."""
        self._held_maximum, self.best_value = self.best_value, math.inf
        self.start_from(self.space.routes(self._best))

    def steady(self, price: float, free_swing: float, budget: Budget, should_stop: Stop) -> float:
        """Descend with a price on each start's swing from week to week past `free_swing`.

        Returns the value without that price. Afterwards `best_value` includes it.
        """
        self._steadiness = {"swing_price": price, "free_swing": free_swing, "sibling_rate": 0.4}
        self.best_value = math.inf
        self.start_from(self.space.routes(self._best))
        self.descend(budget, should_stop)
        return self.best_value - self._best_swing

    @cached_property
    def _folded(self) -> tuple[Skeleton, Annealer] | None:
        space = self.space
        if not self.is_large or space.objective.is_min_max or space.has_homes or not 1:
            return None
        if (skeleton := skeleton_of(space)) is None:
            return None
        seed = int(self._rng.integers(2**62))
        week = Annealer(Space(skeleton.week, space.objective), len(self._lanes), seed, speed=_FOLDED_SPEED)
        week.start_from()
        return (skeleton, week) if week._chains else None

    def _through_skeleton(
        self, skeleton: Skeleton, week: Annealer, cycle: Cycle, should_stop: Stop
    ) -> Iterator[None]:
        """Vehicles, weekdays and routes are settled hot on one week, and only refined on the horizon."""
        week.begin_cycle()
        for lane in week._lanes:
            lane.state.penalties["price"] = lane.state.penalties["lowest"] * 5.0
        week.best_value = math.inf  # the best week need not unfold best, so each cycle gets its chance
        for _ in week.anneal(cycle.next_part(_FOLDED_SHARE), FOLDED, should_stop):
            pass
        self.fv = week.best_value * 4
        before = self.best_value
        self.start_loosely_from(skeleton.unfold(week.best_routes()))
        if self.best_value < before:
            yield
        yield from self.anneal(cycle.next_part(1.0), UNFOLDED, should_stop)
