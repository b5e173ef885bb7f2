"""An instance as the arrays that the equations use.

Node 0 is the depot, 1 to n are the customers and n + 1 is the depot's copy at which routes end.
"""

from __future__ import annotations

import numpy as np

from conpvrp.problem.grid import time_grid
from conpvrp.problem.instance import Instance
from conpvrp.problem.legs import longest_leg
from conpvrp.problem.objective import Objective

CUSTOMERS = slice(1, -1)
DEPOT, FINAL_DEPOT = 0, -1

_INTEGRALITY_TOLERANCE = 2e-5  # twice the loosest default among the solvers


class Data:
    def __init__(self, instance: Instance, objective: Objective) -> None:
        self.instance, self.objective = instance, objective
        self.customers = [customer.id for customer in instance.customers]
        self.nodes = ["depot", *self.customers, "end"]
        self.days = range(1, instance.days + 1)
        self.vehicles = range(1, instance.vehicles + 1)
        self.intervals = range(1, len(instance.speeds) + 1)

        order = [*range(len(self.customers) + 1), 0]
        self.distance = instance.matrix[np.ix_(order, order)]
        self.service, self.opens, self.closes, self.demand = (part[order] for part in instance.nodes)
        self.service[FINAL_DEPOT] = 0
        self.interval_starts = np.array([each.start for each in instance.speeds] or [0.0])
        self.speeds = np.array([each.speed for each in instance.speeds] or [1.0])

        self.is_arc = ~np.eye(len(order), dtype=bool)  # (13): no loops
        self.is_arc[:, DEPOT] = self.is_arc[FINAL_DEPOT, :] = self.is_arc[DEPOT, FINAL_DEPOT] = False
        too_long = self.distance > longest_leg(instance)
        self.is_arc[too_long] = False
        self.distance[too_long] = 0  # or a leg without a road would set the size of big-M
        self.pattern_days = self._pattern_days()  # customer, pattern, day

        self.horizon = self._horizon()
        self.earliest = np.minimum(self.opens, self.horizon)
        self.latest = np.clip(self.closes - self.service, self.earliest, self.horizon)

    def big_m(self, needed: np.ndarray | float) -> np.ndarray:
        """The paper's D, raised wherever D would cut off a feasible plan."""
        return np.maximum(self.horizon, needed)

    def epsilon(self) -> float:
        """The ε of (23): one step of the time grid. Off any grid only 0 keeps every feasible plan."""
        return time_grid(self.instance) or 0.0

    def is_instant_arc(self) -> np.ndarray:
        """Customer arcs so quick that the timing rows cannot be trusted to forbid a loop of them."""
        duration = self.service[:, None] + self.distance / self.speeds.max()
        slack = _INTEGRALITY_TOLERANCE * len(self.customers) * max(self.horizon, 1.0)
        return ((duration <= slack) & self.is_arc)[CUSTOMERS, CUSTOMERS]

    def _pattern_days(self) -> np.ndarray:
        most = max(len(customer.patterns) for customer in self.instance.customers)
        table = np.zeros((len(self.customers), most, len(self.days)))
        for row, customer in zip(table, self.instance.customers, strict=True):
            for number, pattern in enumerate(customer.patterns):
                row[number, np.array(pattern) - 1] = 1
        return table

    def _horizon(self) -> float:
        """The day's length, or if that is longer, a time by which any earliest schedule has ended."""
        last_wait = max(self.opens.max(), self.interval_starts[-1])
        longest = last_wait + self.service.sum() + self.distance[:-1].max(axis=1).sum() / self.speeds.min()
        day_length = self.instance.day_length
        return float(np.ceil(longest) if day_length is None else min(day_length, np.ceil(longest)))
