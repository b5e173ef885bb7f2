"""The objectives (1) to (3), with (26) and (27), and `total-duration`."""

from __future__ import annotations

import numpy as np

from conpvrp.formulations.paper.data import CUSTOMERS, FINAL_DEPOT, Data
from conpvrp.formulations.paper.timing_rows import add_leg_rows
from conpvrp.formulations.paper.variables import Variables
from conpvrp.problem.objective import Objective
from conpvrp_backends import Model


def minimise_latest_return(model: Model, data: Data, var: Variables) -> None:
    """(1) and (26)"""
    terms = [(1, var.service_start[:, FINAL_DEPOT]), (-1, var.latest)]
    model.add_rows("latest_return", [data.days], terms, upper=0)
    model.minimise([(1, var.latest)])


def minimise_latest_visit(model: Model, data: Data, var: Variables) -> None:
    """(2) and (27)"""
    terms = [(1, var.service_start[:, CUSTOMERS]), (-1, var.latest)]
    model.add_rows("latest_visit", (data.days, data.customers), terms, upper=0)
    model.minimise([(1, var.latest)])


def minimise_total_travel(model: Model, data: Data, var: Variables) -> None:
    """(3)"""
    model.minimise([(data.distance, var.arc)])


def minimise_total_duration(model: Model, data: Data, var: Variables) -> None:
    """Not in the paper: each route's return time is booked on its last customer."""
    homeward = np.zeros_like(data.is_arc[CUSTOMERS])
    homeward[:, FINAL_DEPOT] = True
    add_leg_rows(model, "return", data, var, var.return_time[:, :, None], np.zeros(1), homeward)
    # Implied by the rows above once the arcs are whole; without it the relaxation's bound is 0.
    busy = data.service[:, None] + data.distance / data.speeds.max()
    model.add_rows("busy_time", [data.days], [(1, var.return_time), (-busy, var.arc)], lower=0)
    model.minimise([(1, var.return_time)])


OBJECTIVES = {
    Objective.MAX_DURATION: minimise_latest_return,
    Objective.LAST_VISIT: minimise_latest_visit,
    Objective.TOTAL_TRAVEL: minimise_total_travel,
    Objective.TOTAL_DURATION: minimise_total_duration,
}
