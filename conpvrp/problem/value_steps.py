"""What "below the best plan" means, given the step on which all values lie and the gap that is asked for."""

from __future__ import annotations

import math

from conpvrp.problem.limits import DEFAULT_GAP


class ValueSteps:
    """A `grid` of 0 means that there is none."""

    def __init__(self, grid: float, gap: float) -> None:
        self.grid, self._gap = grid, gap

    def worth_finding(self, value: float) -> float:
        """The highest value of a plan that would matter, with room for rounding on either side."""
        gap = self._gap
        wanted = value * (
            gap if gap > DEFAULT_GAP else min(gap, 1e-6)
        )  # the last digits cost next to nothing
        if self.grid > 1e-6 * value:
            # A plan that drives twin days differently can lie between two steps.
            steps = math.ceil(value / self.grid - 0.001) - 1 - math.floor(0.99 * wanted / self.grid)
            return self.grid * (steps + 0.02)
        return value - max(0.99 * wanted, 5e-7 * min(1.0, value), 1e-13 * value)

    def above(self, limit: float) -> float:
        """The least value that a plan can have if none has `limit` or less."""
        if not self.grid or limit == math.inf:
            return limit
        return max(limit, round(math.ceil(limit / self.grid - 0.001) * self.grid, 9))

    def round_up(self, bound: float) -> float:
        return self.above(bound * (1 - 1e-9)) if bound > 0 else 0.0
