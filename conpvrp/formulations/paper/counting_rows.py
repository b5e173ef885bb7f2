"""Rows that the paper lacks: each carries a count along the arcs of a route."""

from __future__ import annotations

import numpy as np

from conpvrp.formulations.paper.data import CUSTOMERS, DEPOT, FINAL_DEPOT, Data
from conpvrp.formulations.paper.variables import Variables
from conpvrp_backends import Model


def no_loops_that_take_no_time(model: Model, data: Data, var: Variables) -> None:
    """Customers at one address with no service time could otherwise visit each other, with no vehicle."""
    _grow_along_arcs(model, "rank", data, var, var.rank, 1, len(data.customers) + 1, data.is_instant_arc())


def loads_fit_the_capacity(model: Model, data: Data, var: Variables) -> None:
    demand = data.demand[CUSTOMERS]
    model.add_rows("own_load", (data.days, data.customers), [(1, var.load)], lower=demand)
    big_m = max(data.instance.capacity or 0, demand.max())
    _grow_along_arcs(model, "load", data, var, var.load, demand, big_m, data.is_arc[CUSTOMERS, CUSTOMERS])


def routes_make_enough_stops(model: Model, data: Data, var: Variables) -> None:
    """`stops` never exceeds a visit's position on its route, and reaches `min_stops` at the last one."""
    count, made, visits = len(data.customers), var.stops_made, (data.days, data.customers)
    model.add_rows("first_stop", visits, [(1, made), (count, var.arc[:, DEPOT, CUSTOMERS])], upper=1 + count)
    model.add_rows(
        "next_stop",
        (*visits, data.customers),
        [(1, made[:, None, :]), (-1, made[:, :, None]), (count, var.arc[:, CUSTOMERS, CUSTOMERS])],
        upper=1 + count,
        where=data.is_arc[CUSTOMERS, CUSTOMERS],
    )
    is_last = (-data.instance.min_stops, var.arc[:, CUSTOMERS, FINAL_DEPOT])
    model.add_rows("last_stop", visits, [(1, made), is_last], lower=0)


def _grow_along_arcs(
    model: Model,
    name: str,
    data: Data,
    var: Variables,
    level: np.ndarray,
    step: np.ndarray | float,
    big_m: float,
    arcs: np.ndarray,
) -> None:
    terms = [(1, level[:, None, :]), (-1, level[:, :, None]), (-big_m, var.arc[:, CUSTOMERS, CUSTOMERS])]
    axes = (data.days, data.customers, data.customers)
    model.add_rows(f"{name}_grows", axes, terms, lower=step - big_m, where=arcs)
