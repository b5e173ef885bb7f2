"""One thread's working state, and its calls into the kernels."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from conpvrp.search.kernels.anneal import anneal
from conpvrp.search.kernels.layout import FLEET, MEMBERS
from conpvrp.search.space import Space


class Lane:
    def __init__(self, space: Space, seed: int) -> None:
        self.state = space.new_state(seed)
        self.control = self.state.control[0]
        self.best = space.stored_plan()
        self.members = np.empty(0, np.int64)
        self._value_to_beat = np.inf

    def assign(self, members: np.ndarray, fleet: np.ndarray, settings: Mapping[str, float]) -> None:
        """Give this lane its customers, its vehicles and the weights of its next run."""
        self.members, self._value_to_beat = members, settings["best_value"]
        self.state.lists[MEMBERS, : len(members)] = members
        self.state.lists[FLEET, : len(fleet)] = fleet
        sizes = {"member_count": len(members), "fleet_count": len(fleet), "spare_vehicle": len(fleet) - 1}
        for name, value in {**sizes, **settings}.items():
            self.control[name] = value

    def run(self, plan: np.ndarray, iterations: int, temperature: float, halt: np.ndarray) -> None:
        """Reads and writes only its members' rows of `plan`, so lanes can share one."""
        anneal(self.state, plan, self.best, iterations, temperature, halt)

    @property
    def best_value(self) -> float | None:
        """The value of `best`, if the last run wrote it."""
        value = float(self.control["best_value"])
        return value if value < self._value_to_beat else None
