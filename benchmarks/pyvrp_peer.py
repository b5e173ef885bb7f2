"""PyVRP as a peer: routes one day's visits of an instance without speeds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyvrp

from conpvrp import Instance

SCALE = 10_000  # PyVRP works in whole numbers


def route_day(
    instance: Instance, nodes: Sequence[int], vehicles: int, stop: pyvrp.stop.StoppingCriterion, seed: int
) -> list[list[str]]:
    """The ids on each route. They may break a rule if PyVRP found nothing better."""
    customers, rows = [instance.customers[node - 1] for node in nodes], [0, *nodes]
    travel = instance.matrix[np.ix_(rows, rows)] * SCALE
    horizon = int((instance.day_length or 1e6) * SCALE)
    clients = [
        pyvrp.Client(
            location,
            delivery=[round(customer.demand * SCALE)],
            service_duration=round(customer.service * SCALE),
            tw_early=round(customer.opens * SCALE),
            tw_late=int(min(horizon, (customer.closes - customer.service) * SCALE)),
        )
        for location, customer in enumerate(customers, 1)
    ]
    fleet = pyvrp.VehicleType(vehicles, [int((instance.capacity or 1e6) * SCALE)], tw_late=horizon)
    locations = [pyvrp.Location(*instance.points[node]) for node in rows]
    distances, durations = np.rint(travel).astype(int), np.ceil(travel).astype(int)
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [fleet], [distances], [durations])
    best = pyvrp.solve(data, stop, seed=seed, collect_stats=False).best
    return [
        [customers[visit.idx].id for visit in route.schedule() if visit.is_client()]
        for route in best.routes()
    ]
