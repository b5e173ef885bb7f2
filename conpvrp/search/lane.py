"""One thread's working state, and its calls into the kernels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from conpvrp.search.kernels.anneal import anneal
from conpvrp.search.kernels.layout import FLEET, HARD_RULES, MEMBERS, OVER
from conpvrp.search.space import Space


class Aims(NamedTuple):
    value_to_beat: float
    over_price: float
    settings: Mapping[str, float]


class Lane:
    def __init__(self, space: Space, seed: int) -> None:
        self.state = space.new_state(seed)
        self.best = space.empty_plan()
        self.members = np.empty(0, np.int64)
        self._value_to_beat = np.inf

    def assign(self, members: np.ndarray, fleet: np.ndarray, aims: Aims) -> None:
        """Give this lane its customers, its vehicles and the weights of its next run."""
        state, self.members, self._value_to_beat = self.state, members, aims.value_to_beat
        state.lists[MEMBERS, : len(members)] = members
        state.lists[FLEET, : len(fleet)] = fleet
        state.tally["best_value"] = aims.value_to_beat
        state.penalties[OVER] = (aims.over_price,) * 3 + (0, 0)
        for name, value in {"member_count": len(members), "fleet_count": len(fleet), **aims.settings}.items():
            state.settings[name] = value

    def run(self, plan: np.ndarray, iterations: int, temperature: float, halt: np.ndarray) -> None:
        """Reads and writes only its members' rows of `plan`, so lanes can share one."""
        anneal(self.state, plan, self.best, iterations, temperature, halt)

    def complete(self, plan: np.ndarray) -> None:
        """Insert the members that `plan` lacks."""
        self.run(plan, 0, 0.0, np.zeros(1, bool))

    def build(self, plan: np.ndarray) -> None:
        """The same, but break a rule only where nothing else will do."""
        penalties = self.state.penalties[:OVER]
        prices, penalties["price"] = penalties["price"].copy(), penalties["highest"]
        self.complete(plan)
        penalties["price"] = prices

    def set_penalties(self, times_lowest: float) -> None:
        self.state.penalties["price"] = times_lowest * self.state.penalties["lowest"]

    def tally(self, name: str) -> float:
        return float(self.state.tally[name][0])

    @property
    def was_sound(self) -> bool:
        """Whether its part is known to have kept the rules in the last run."""
        return self.best_value is not None or not self.state.penalties["broken"][:HARD_RULES].any()

    @property
    def work(self) -> float:
        """Of its vehicles after the last run, if there is a `balance`."""
        return float(self.state.balances["work"][1])

    @property
    def best_value(self) -> float | None:
        """The value of `best`, if the last run wrote it."""
        value = self.tally("best_value")
        return value if value < self._value_to_beat else None
