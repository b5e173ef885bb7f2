"""How a budget is spent: annealing cycles of growing length, each with its own cooling."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

_GROWTH = 6
_FULL_CYCLE = 6000  # iterations per customer; past this, starting again pays more than cooling slower


class Budget:
    """Seconds, or iterations per thread. With iterations the clock only cuts a run short."""

    def __init__(self, seconds: float, iterations: int | None = None) -> None:
        self._started = time.monotonic()
        self.deadline = self._started + seconds
        self.iterations = iterations
        self.done = 0

    @property
    def is_spent(self) -> bool:
        return time.monotonic() >= self.deadline or (
            self.iterations is not None and self.done >= self.iterations
        )

    @property
    def share_used(self) -> float:
        if self.iterations is not None:
            return self.done / max(1, self.iterations)
        return (time.monotonic() - self._started) / max(1e-9, self.deadline - self._started)

    @property
    def iterations_left(self) -> float:
        """Exact, or judged by the pace so far."""
        if self.iterations is not None:
            return self.iterations - self.done
        return self.done * (1 / max(1e-9, self.share_used) - 1) if self.done else math.inf


class Cooling(NamedTuple):
    """Temperatures are multiples of the typical change that moving a customer makes."""

    hottest: float
    coldest: float
    broken_share: float  # of the routes that may break a rule at first; overfilling lets others close
    price_changes: int  # of a large instance's penalties; few spare a good plan, many let routes close
    full_heat_from: float = 500  # iterations per customer

    def temperature(self, progress: float) -> float:
        return self.hottest * (self.coldest / self.hottest) ** progress

    def shortened(self, iterations_per_customer: float) -> Cooling:
        """A short cycle could not repair what a high temperature destroys."""
        hottest = self.hottest * min(1.0, iterations_per_customer / self.full_heat_from) ** 0.4
        return self._replace(hottest=max(2 * self.coldest, hottest))


SMALL = Cooling(1.5, 0.025, broken_share=0.5, price_changes=600)
ONE_DAY = Cooling(3.0, 0.02, broken_share=0.0, price_changes=150)
MANY_DAYS = Cooling(2.0, 0.025, broken_share=0.5, price_changes=600)
FOLDED = Cooling(14.0, 0.08, broken_share=0.75, price_changes=2000, full_heat_from=150)
UNFOLDED = Cooling(0.4, 0.02, broken_share=0.3, price_changes=400, full_heat_from=2000)


@dataclass(frozen=True)
class Cycle:
    budget: Budget
    length: float  # in iterations; an estimate for the last cycle, which takes all that is left
    is_last: bool
    first_iteration: int
    first_share: float
    end_share: float = 1.0

    @property
    def progress(self) -> float:
        if self.is_last:
            return (self.budget.share_used - self.first_share) / max(1e-9, self.end_share - self.first_share)
        return (self.budget.done - self.first_iteration) / self.length

    def next_part(self, share: float) -> Cycle:
        """That share of what is left of this cycle, as a cycle of its own."""
        now, length = self.budget.share_used, max(1.0, share * self.length * (1 - self.progress))
        return Cycle(
            self.budget, length, self.is_last, self.budget.done, now, now + share * (self.end_share - now)
        )


def cycles(budget: Budget, customers_per_thread: float, is_min_max: bool) -> Iterator[Cycle]:
    """Short cycles give early plans. The last one is stretched over what remains."""
    full = _FULL_CYCLE * customers_per_thread * (0.4 if is_min_max else 1)
    length = min(full, 300 + 2 * customers_per_thread)
    while not budget.is_spent:
        left = budget.iterations_left
        is_last = left < 2 * length or (budget.done > 0 and left < min(1.5 * full, 0.5 * _GROWTH**2 * length))
        yield Cycle(budget, left if is_last else length, is_last, budget.done, budget.share_used)
        length = min(full, length * _GROWTH)
