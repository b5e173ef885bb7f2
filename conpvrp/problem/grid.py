"""Finds the decimal step on which a set of numbers lies, if there is one."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective

_FINEST_DECIMALS = 4


def decimal_grid(*parts: ArrayLike) -> float | None:
    """The largest of 1, 0.1, ... 0.0001 of which every finite value is a multiple."""
    decimals = 0
    for part in parts:
        values = np.asarray(part, dtype=float)
        values = values[np.isfinite(values)]
        while not _are_whole(values * 10**decimals, 10**decimals):
            if (decimals := decimals + 1) > _FINEST_DECIMALS:
                return None
    return 10.0**-decimals


def time_grid(instance: Instance) -> float | None:
    """The step on which every time of every best schedule lies."""
    if instance.speeds and instance.traffic == "fifo":
        return None
    speeds = {interval.speed for interval in instance.speeds} or {1.0}
    starts = [interval.start for interval in instance.speeds]
    steps = [decimal_grid(instance.nodes.service, starts, _set_times(instance))]
    for speed in speeds:
        if None in steps:
            break
        steps.append(decimal_grid(instance.matrix[0] / speed, instance.matrix / speed))
    return None if None in steps else min(step for step in steps if step)


def value_grid(instance: Instance, objective: Objective) -> float | None:
    """The step on which the value of every route, and of every plan, lies."""
    if objective is Objective.TOTAL_COST:
        return _cost_grid(instance)
    return decimal_grid(instance.matrix) if objective is Objective.TOTAL_TRAVEL else time_grid(instance)


def _cost_grid(instance: Instance) -> float | None:
    kinds = set(instance.vehicle_types)
    sums = [cost for it in kinds for cost in (it.fixed_cost, it.day_cost)]
    steps = [decimal_grid(sums, [it.skip_cost or 0.0 for it in instance.customers])]
    for rates, objective in (
        ([it.travel_cost for it in kinds], Objective.TOTAL_TRAVEL),
        ([it.time_cost for it in kinds], Objective.TOTAL_DURATION),
    ):
        if any(rates):
            steps.append((decimal_grid(rates) or 0.0) * (value_grid(instance, objective) or 0.0))
    return min(step or 0.0 for step in steps) or None


def _set_times(instance: Instance) -> list[float]:
    """What a schedule can wait for. One that may begin late can also run up against any limit."""
    times, limits = [], []
    for customer in instance.customers:
        times.append(instance.spread_limit(customer))
        for day in (None, *dict(customer.day_windows)):
            times += [opens for opens, _ in customer.windows_on(day)]
            limits += [closes for _, closes in customer.windows_on(day)]
    for shift in {week[0] for week in instance.shifts}:
        times += [shift.opens, shift.loading]
        limits += [shift.closes, shift.max_duration]
        if shift.break_:
            times += [shift.break_.duration, *shift.break_.window]
    return times + limits * (instance.departure == "free")


def _are_whole(scaled: np.ndarray, scale: float) -> bool:
    return bool(np.all(np.abs(scaled - np.rint(scaled)) <= 1e-10 * scale))
