"""When each service starts: equations (14) to (25)."""

from __future__ import annotations

import numpy as np

from conpvrp.formulations.paper.data import CUSTOMERS, DEPOT, FINAL_DEPOT, Data
from conpvrp.formulations.paper.variables import Variables
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.objective import Objective
from conpvrp_backends import Model
from conpvrp_backends.model import Term


def clock_starts_at_zero(model: Model, data: Data, var: Variables) -> None:
    """(14)"""
    model.add_rows("clock_start", [data.days], [(1, var.service_start[:, DEPOT])], lower=0, upper=0)


def start_after_the_window_opens(model: Model, data: Data, var: Variables) -> None:
    """(15)"""
    terms = [(1, var.service_start[:, CUSTOMERS])]
    model.add_rows("window_opens", (data.days, data.customers), terms, lower=data.opens[CUSTOMERS])


def end_before_the_window_closes(model: Model, data: Data, var: Variables) -> None:
    """(16)"""
    latest = (data.closes - data.service)[CUSTOMERS]
    terms = [(1, var.service_start[:, CUSTOMERS])]
    model.add_rows(
        "window_closes", (data.days, data.customers), terms, upper=latest, where=np.isfinite(latest)
    )


def first_leg_takes_its_time(model: Model, data: Data, var: Variables) -> None:
    """(17), or (18) with speeds. The vehicle leaves when the depot's service ends."""
    departure = data.service[DEPOT]
    speed = data.speeds[np.searchsorted(data.interval_starts, departure + TOLERANCE, side="right") - 1]
    arrival = (departure + data.distance[DEPOT, CUSTOMERS] / speed)[:, None]
    big_m = data.big_m(arrival)
    terms: list[Term] = [
        (1, var.service_start[:, CUSTOMERS, None]),
        (-big_m, var.arc[:, DEPOT, CUSTOMERS, None]),
        (-big_m, var.vehicle[1:]),
    ]
    model.add_rows("first_leg", (data.days, data.customers, data.vehicles), terms, lower=arrival - 2 * big_m)


def legs_take_their_time(model: Model, data: Data, var: Variables) -> None:
    """(19) between customers, (20) to the final depot as well, or (25) with speeds.

    The final depot's `t` is bounded by the day's length, which is what enforces it.
    """
    timed = data.is_arc[CUSTOMERS].copy()
    if data.objective is Objective.LAST_VISIT and data.instance.day_length is None:
        timed[:, FINAL_DEPOT] = False
    add_leg_rows(model, "leg", data, var, var.service_start[:, None, :], data.earliest, timed)


def add_leg_rows(
    model: Model,
    name: str,
    data: Data,
    var: Variables,
    arrival: np.ndarray,
    earliest: np.ndarray,
    timed: np.ndarray,
) -> None:
    """For each `timed` arc that is driven: start + service + driving time <= `arrival`."""
    service, distance = data.service[CUSTOMERS, None], data.distance[CUSTOMERS]
    big_m = data.big_m(data.latest[CUSTOMERS, None] + service + distance / data.speeds.min() - earliest)
    terms: list[Term] = [
        (1, var.service_start[:, CUSTOMERS, None]),
        (-1, arrival),
        (big_m, var.arc[:, CUSTOMERS]),
    ]
    if data.intervals:
        terms.append((distance[:, :, None] / data.speeds, var.interval[:, :, None, :]))
    upper = big_m - service - (0 if data.intervals else distance)
    model.add_rows(name, (data.days, data.customers, data.nodes), terms, upper=upper, where=timed)


def at_most_one_interval(model: Model, data: Data, var: Variables) -> None:
    """(21)"""
    model.add_rows("one_interval", (data.days, data.customers), [(1, var.interval)], upper=1)


def a_visit_has_an_interval(model: Model, data: Data, var: Variables) -> None:
    """(22)"""
    terms = [(1, var.interval), (-1, var.arc.transpose(0, 2, 1)[:, CUSTOMERS])]
    model.add_rows("visit_interval", (data.days, data.customers), terms, lower=0)


def service_ends_before_its_interval_does(model: Model, data: Data, var: Variables) -> None:
    """(23)"""
    last_start = data.interval_starts[1:] - data.epsilon() - data.service[CUSTOMERS, None]
    big_m = data.big_m(data.horizon - last_start)
    terms: list[Term] = [
        (1, var.service_start[:, CUSTOMERS, None]),
        (big_m, var.interval[:, :, :-1]),
        (big_m[:, :, None], var.arc[:, CUSTOMERS, None, :]),
    ]
    axes = (data.days, data.customers, data.intervals[:-1])
    model.add_rows("interval_ends", axes, terms, upper=last_start + 2 * big_m)


def service_ends_after_its_interval_begins(model: Model, data: Data, var: Variables) -> None:
    """(24)"""
    first_start = data.interval_starts - data.service[CUSTOMERS, None]
    big_m = data.big_m(first_start)
    terms: list[Term] = [
        (1, var.service_start[:, CUSTOMERS, None]),
        (-big_m, var.interval),
        (-big_m[:, :, None], var.arc[:, CUSTOMERS, None, :]),
    ]
    axes = (data.days, data.customers, data.intervals)
    model.add_rows("interval_begins", axes, terms, lower=first_start - 2 * big_m)
