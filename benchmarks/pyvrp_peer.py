"""PyVRP as a peer: routes one day's visits, with depots, mixed fleets, costs, durations and skills."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyvrp
from pyvrp.constants import MAX_VALUE

from conpvrp import Instance, Route
from conpvrp.problem.fleet import Shift
from conpvrp.problem.places import Customer

SCALE = 10_000  # PyVRP works in whole numbers
_NO_LIMIT = 1e6


def cost_scale(instance: Instance) -> int:
    """PyVRP's cost of one unit of ours."""
    rates = [rate for week in instance.shifts for rate in (week[0].travel_cost, week[0].time_cost)]
    return SCALE if all(rate % 1 == 0 for rate in rates) else 100 * SCALE


def route_day(
    instance: Instance, nodes: Sequence[int], vehicles: int, stop: pyvrp.stop.StoppingCriterion, seed: int
) -> list[Route]:
    """With day 1 of the first `vehicles`. The routes may break a rule if PyVRP found nothing better."""
    kinds = defaultdict(list)
    for vehicle in range(1, vehicles + 1):
        kinds[instance.shift(vehicle, 1)].append(vehicle)
    data = _problem(instance, nodes, {shift: len(numbers) for shift, numbers in kinds.items()})
    best = pyvrp.solve(data, stop, seed=seed, collect_stats=False).best
    unused, ids = list(kinds.values()), [instance.customers[node - 1].id for node in nodes]
    return [
        Route(
            1, unused[route.vehicle_type()].pop(0), [ids[it.idx] for it in route.schedule() if it.is_client()]
        )
        for route in best.routes()
    ]


def _problem(instance: Instance, nodes: Sequence[int], counts: dict[Shift, int]) -> pyvrp.ProblemData:
    depots = sorted({node for shift in counts for node in (shift.start, shift.end)})
    customers, rows = [instance.customers[node - 1] for node in nodes], [*depots, *nodes]
    travel = instance.matrix[np.ix_(rows, rows)] * SCALE
    profiles = list(dict.fromkeys(shift.skills for shift in counts))
    distances = []
    for skills in profiles:
        barred = np.array([False] * len(depots) + [not skills.issuperset(it.needs) for it in customers])
        distances.append(
            np.where(barred & ~np.eye(len(rows), dtype=bool), MAX_VALUE, np.rint(travel).astype(int))
        )
    fleet = [
        _vehicle_type(shift, count, depots, profiles.index(shift.skills), cost_scale(instance))
        for shift, count in counts.items()
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(*instance.points[node]) for node in rows],
        [_client(location, customer) for location, customer in enumerate(customers, len(depots))],
        [pyvrp.Depot(location) for location in range(len(depots))],
        fleet,
        distances,
        [np.ceil(travel - 1e-6).astype(int)] * len(profiles),
    )


def _client(location: int, customer: Customer) -> pyvrp.Client:
    return pyvrp.Client(
        location,
        delivery=[_whole(customer.demand)],
        service_duration=_whole(customer.service),
        tw_early=_whole(customer.opens),
        tw_late=_whole(customer.closes - customer.service),
    )


def _vehicle_type(shift: Shift, count: int, depots: list[int], profile: int, scale: int) -> pyvrp.VehicleType:
    return pyvrp.VehicleType(
        count,
        [_whole(shift.capacity)],
        start_depot=depots.index(shift.start),
        end_depot=depots.index(shift.end),
        tw_early=_whole(shift.opens),
        tw_late=_whole(shift.closes),
        shift_duration=_whole(shift.max_duration),
        fixed_cost=round((shift.fixed_cost + shift.day_cost) * scale),
        unit_distance_cost=round(shift.travel_cost * scale / SCALE),
        unit_duration_cost=round(shift.time_cost * scale / SCALE),
        profile=profile,
    )


def _whole(amount: float) -> int:
    return round(min(amount, _NO_LIMIT) * SCALE)
