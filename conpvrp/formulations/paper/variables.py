"""The decision variables, with their domains (32)."""

from __future__ import annotations

import numpy as np

from conpvrp.formulations.paper.data import Data
from conpvrp.problem.objective import Objective
from conpvrp_backends import Model


class Variables:
    """Arrays of column numbers. A family that the instance does not need holds only ABSENT."""

    def __init__(self, model: Model, data: Data) -> None:
        instance, objective = data.instance, data.objective
        visits = (data.days, data.customers)
        count = len(data.customers)
        patterns = range(1, data.pattern_days.shape[1] + 1)

        self.arc = model.add_binaries("x", (data.days, data.nodes, data.nodes), where=data.is_arc)
        self.pattern = model.add_binaries(
            "y", (data.customers, patterns), where=data.pattern_days.any(axis=2)
        )
        self.vehicle = model.add_binaries("w", (data.nodes[:-1], data.vehicles))
        self.service_start = model.add_variables("t", (data.days, data.nodes), upper=data.horizon)
        self.interval = model.add_binaries("s", (*visits, data.intervals))
        self.latest = model.add_variables("z", upper=data.horizon, where=objective.is_min_max)

        # The rest are not in the paper.
        self.return_time = model.add_variables(
            "return", visits, upper=data.horizon, where=objective is Objective.TOTAL_DURATION
        )
        instant = data.is_instant_arc()
        self.rank = model.add_variables(
            "rank", visits, upper=count, where=np.any(instant | instant.T, axis=0)
        )
        self.load = model.add_variables(
            "load", visits, upper=instance.capacity or 0, where=instance.capacity is not None
        )
        self.stops_made = model.add_variables("stops", visits, upper=count, where=instance.min_stops > 2)
