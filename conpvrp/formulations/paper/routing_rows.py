"""Who is visited on which day, by which vehicle: equations (4) to (12) and the options (28) to (31)."""

from __future__ import annotations

import numpy as np

from conpvrp.formulations.paper.data import CUSTOMERS, DEPOT, FINAL_DEPOT, Data
from conpvrp.formulations.paper.variables import Variables
from conpvrp_backends import Model


def one_pattern_per_customer(model: Model, data: Data, var: Variables) -> None:
    """(4)"""
    model.add_rows("one_pattern", [data.customers], [(1, var.pattern)], lower=1, upper=1)


def visit_on_the_days_of_the_pattern(model: Model, data: Data, var: Variables) -> None:
    """(5)"""
    due = (-data.pattern_days.transpose(2, 0, 1), var.pattern)
    model.add_rows(
        "pattern_days", (data.days, data.customers), [(1, var.arc[:, CUSTOMERS]), due], lower=0, upper=0
    )


def no_more_routes_than_vehicles(model: Model, data: Data, var: Variables) -> None:
    """(6)"""
    model.add_rows("fleet", [data.days], [(1, var.arc[:, DEPOT])], upper=len(data.vehicles))


def every_route_returns(model: Model, data: Data, var: Variables) -> None:
    """(7)"""
    terms = [(1, var.arc[:, DEPOT]), (-1, var.arc[:, :, FINAL_DEPOT])]
    model.add_rows("routes_return", [data.days], terms, lower=0, upper=0)


def leave_each_customer_entered(model: Model, data: Data, var: Variables) -> None:
    """(8)"""
    terms = [(1, var.arc.transpose(0, 2, 1)[:, CUSTOMERS]), (-1, var.arc[:, CUSTOMERS])]
    model.add_rows("flow_balance", (data.days, data.customers), terms, lower=0, upper=0)


def one_vehicle_per_customer(model: Model, data: Data, var: Variables) -> None:
    """(9)"""
    model.add_rows("one_vehicle", [data.customers], [(1, var.vehicle[1:])], lower=1, upper=1)


def depot_belongs_to_every_vehicle(model: Model, data: Data, var: Variables) -> None:
    """(10)"""
    model.add_rows("depot_vehicles", [data.vehicles], [(1, var.vehicle[DEPOT])], lower=1, upper=1)


def arcs_keep_the_vehicle(model: Model, data: Data, var: Variables) -> None:
    """(11)"""
    visits = data.pattern_days.sum(axis=2).max(axis=1)[:, None, None]
    vehicle = var.vehicle[1:]
    on_any_day = var.arc[:, CUSTOMERS, CUSTOMERS].transpose(1, 2, 0)[:, :, None, :]
    model.add_rows(
        "same_vehicle",
        (data.customers, data.customers, data.vehicles),
        [(1, on_any_day), (visits, vehicle[:, None]), (-visits, vehicle[None, :])],
        upper=visits,
        where=data.is_arc[CUSTOMERS, CUSTOMERS, None],
    )


def one_route_per_vehicle_and_day(model: Model, data: Data, var: Variables) -> None:
    """(12), once per pair of customers: swapping the two gives the same row."""
    first, vehicle = var.arc[:, DEPOT, CUSTOMERS], var.vehicle[1:]
    model.add_rows(
        "one_route",
        (data.days, data.customers, data.customers, data.vehicles),
        [
            (1, first[:, :, None, None]),
            (1, first[:, None, :, None]),
            (1, vehicle[:, None]),
            (1, vehicle[None, :]),
        ],
        upper=3,
        where=_pairs(data)[:, :, None],
    )


def no_single_customer_routes(model: Model, data: Data, var: Variables) -> None:
    """(28), which is `min_stops = 2`."""
    terms = [(1, var.arc[:, DEPOT, CUSTOMERS]), (1, var.arc[:, CUSTOMERS, FINAL_DEPOT])]
    model.add_rows("no_single_stop", (data.days, data.customers), terms, upper=1)


def last_customer_on_first_vehicle(model: Model, data: Data, var: Variables) -> None:
    """(29). Vehicles with fixed customers are not interchangeable, so those stay allowed too."""
    fixed = {customer.vehicle for customer in data.instance.customers if customer.vehicle}
    first_free = [vehicle for vehicle in data.vehicles if vehicle not in fixed][:1]
    allowed = np.array(sorted([*fixed, *first_free])) - 1
    model.add_rows("symmetry", (), [(1, var.vehicle[-1, allowed])], lower=1, upper=1)


def edges_are_driven_one_way(model: Model, data: Data, var: Variables) -> None:
    """(30). An edge at the depot has only one direction here, so it needs no row."""
    arc = var.arc[:, CUSTOMERS, CUSTOMERS]
    axes = (data.days, data.customers, data.customers)
    model.add_rows("one_way", axes, [(1, arc), (1, arc.transpose(0, 2, 1))], upper=1, where=_pairs(data))


def arcs_keep_the_vehicle_day_by_day(model: Model, data: Data, var: Variables) -> None:
    """(31), in place of (11)."""
    vehicle = var.vehicle[1:]
    model.add_rows(
        "same_vehicle_by_day",
        (data.days, data.customers, data.customers, data.vehicles),
        [(1, var.arc[:, CUSTOMERS, CUSTOMERS, None]), (1, vehicle[:, None]), (-1, vehicle[None, :])],
        upper=1,
        where=data.is_arc[CUSTOMERS, CUSTOMERS, None],
    )


def fixed_vehicles(model: Model, data: Data, var: Variables) -> None:
    """Not in the paper: a customer that names its vehicle gets it."""
    fixed = np.array([customer.vehicle or 0 for customer in data.instance.customers])
    named = var.vehicle[np.arange(1, len(fixed) + 1), fixed - 1]
    model.add_rows("fixed_vehicle", [data.customers], [(1, named)], lower=1, upper=1, where=fixed > 0)


def _pairs(data: Data) -> np.ndarray:
    return ~np.tri(len(data.customers), dtype=bool)
