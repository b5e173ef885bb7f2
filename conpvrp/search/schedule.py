"""How a budget is spent: annealing cycles of growing length, each with its own cooling."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

_GROWTH = 6
_FULL_CYCLE = 6000  # iterations per customer; past this, starting again pays more than cooling slower
_HOTTEST, _COLDEST = 1.5, 0.025  # as multiples of the typical change that moving a customer makes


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


@dataclass(frozen=True)
class Cycle:
    budget: Budget
    length: float  # in iterations; an estimate for the last cycle, which takes all that is left
    is_last: bool
    hottest: float
    first_iteration: int
    first_share: float

    @property
    def progress(self) -> float:
        if self.is_last:
            return (self.budget.share_used - self.first_share) / max(1e-9, 1 - self.first_share)
        return (self.budget.done - self.first_iteration) / self.length

    def temperature(self, progress: float) -> float:
        return self.hottest * (_COLDEST / self.hottest) ** progress


def cycles(budget: Budget, customers_per_thread: float, is_min_max: bool) -> Iterator[Cycle]:
    """Short cycles give early plans. The last one is stretched over what remains."""
    full = _FULL_CYCLE * customers_per_thread * (0.4 if is_min_max else 1)
    length = min(full, 300 + 2 * customers_per_thread)
    while not budget.is_spent:
        left = budget.iterations_left
        is_last = left < 2 * length or (budget.done > 0 and left < min(1.5 * full, _GROWTH**2 * length / 2))
        if is_last:
            length = left
        # A short cycle could not repair what a high temperature destroys.
        hottest = max(2 * _COLDEST, _HOTTEST * min(1.0, length / customers_per_thread / 500) ** 0.4)
        yield Cycle(budget, length, is_last, hottest, budget.done, budget.share_used)
        length = min(full, length * _GROWTH)
