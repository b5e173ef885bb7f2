"""How work is shared between vehicles and between shifts."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from conpvrp.problem.geometry import Floats
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.validation import Amount, Record

if TYPE_CHECKING:
    from conpvrp.problem.instance import Instance


class Balance(Record):
    """How far each vehicle's load, or each shift's, may lie from the fleet's, as a fraction of it."""

    vehicles: Amount | None = None
    days: Amount | None = None


class Workloads(NamedTuple):
    """By vehicle and day, both from 0. A day off has size 0."""

    work: Floats
    sizes: Floats

    @classmethod
    def of(cls, instance: Instance, routes: Iterable[TimedRoute]) -> Workloads:
        work = np.zeros((instance.vehicles, instance.days))
        for route in routes:
            if 1 <= route.vehicle <= instance.vehicles and 1 <= route.day <= instance.days:
                services = sum(stop.end - stop.start for stop in route.stops)
                loading = instance.shift(route.vehicle, route.day).loading
                work[route.vehicle - 1, route.day - 1] += loading + route.driving + services
        return cls(work, shift_sizes(instance))

    @property
    def load(self) -> float:
        return float(self.work.sum() / self.sizes.sum()) if self.sizes.any() else 0.0

    @property
    def vehicle_deviations(self) -> Floats:
        """From the fleet's load, as signed fractions of it."""
        return self._deviations(self.work.sum(axis=1), self.sizes.sum(axis=1))

    @property
    def shift_deviations(self) -> Floats:
        return self._deviations(self.work, self.sizes)

    def _deviations(self, work: Floats, sizes: Floats) -> Floats:
        due = self.load * sizes
        return np.divide(work - due, due, out=np.zeros_like(work), where=due > 0)


def shift_sizes(instance: Instance) -> Floats:
    """A shift without a limit has size 1."""
    sizes = np.array([[shift.size for shift in shifts] for shifts in instance.shifts])
    return np.where(np.isinf(sizes), 1.0, sizes)
