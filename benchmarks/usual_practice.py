"""The usual way to plan a month: territories first, then visit days, then each day's route by PyVRP.

To be fair to it, two cores try both common shapes of territory and several fleet sizes, and the rest
of the time goes into routing the best of them again.
"""

from __future__ import annotations

import time
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count

import numpy as np
from pyvrp.stop import MaxIterations, MaxRuntime
from pyvrp_peer import route_day
from scipy import optimize, sparse

import conpvrp
from conpvrp import Instance, Route

CORES = 2
_ROUNDS = 6


def plan_month(instance: Instance, seconds: float, seed: int) -> conpvrp.Verdict:
    deadline = time.time() + seconds
    with ProcessPoolExecutor(CORES) as pool:
        tries = pool.map(partial(_best_try, instance, deadline - 0.2 * seconds, seed), range(CORES))
        best = min((each for each in tries if each is not None), key=lambda verdict: verdict.value)
        each_route = max(0.0, deadline - time.time()) * CORES / len(best.routes)
        routes = list(pool.map(partial(_rerouted, instance, each_route), best.routes, chunksize=20))
    again = conpvrp.check(instance, routes)
    return again if again.ok and again.value < best.value else best


def _best_try(instance: Instance, deadline: float, seed: int, core: int) -> conpvrp.Verdict | None:
    """Drop a vehicle after each success, and take it back after two failures."""
    warnings.simplefilter("ignore")  # PyVRP warns of each day that it cannot fit
    best, fleet, failures = None, instance.vehicles, 0
    for attempt in count():
        rng = np.random.default_rng([seed, core, attempt])
        territories = (_sectors if core else _compact_districts)(instance, fleet, rng)
        verdict = _routed(instance, territories, rng)
        failures = 0 if verdict else failures + 1
        fleet = max(1, fleet - 1) if verdict else min(instance.vehicles, fleet + (failures % 2 == 0))
        if verdict and (best is None or verdict.value < best.value):
            best = verdict
        if time.time() > deadline:
            break
    return best


def _visit_minutes(instance: Instance) -> np.ndarray:
    """Service, plus an allowance for driving that grows where customers are sparse."""
    return instance.nodes.service[1:] + np.sort(instance.matrix[1:], axis=1)[:, 4]


def _workloads(instance: Instance) -> np.ndarray:
    visits = np.array([len(customer.patterns[0]) for customer in instance.customers])
    return visits * _visit_minutes(instance) / (1 - 2 * instance.matrix[0, 1:] / instance.day_length)


def _sectors(instance: Instance, fleet: int, rng: np.random.Generator) -> np.ndarray:
    """Slices round the depot, of equal workload."""
    across, along = (instance.points[1:] - instance.points[0]).T
    order = np.argsort((np.arctan2(along, across) + rng.uniform(0, 2 * np.pi)) % (2 * np.pi))
    work, territories = _workloads(instance)[order], np.empty(len(order), int)
    territories[order] = (np.cumsum(work) - work / 2) * fleet // work.sum()
    return territories


def _compact_districts(instance: Instance, fleet: int, rng: np.random.Generator) -> np.ndarray:
    options = [[(district,) for district in range(fleet)]] * len(instance.customers)
    start = _sectors(instance, fleet, rng)
    return _balanced_clusters(instance.points[1:], _workloads(instance), options, start, fleet, 1.02)


def _balanced_clusters(
    points: np.ndarray, work: np.ndarray, options: list, chosen: np.ndarray, groups: int, slack: float
) -> np.ndarray:
    """k-means with equal workloads, in which an option puts a point into several groups at once."""
    owner = np.repeat(np.arange(len(points)), [len(each) for each in options])
    flat = [option for each in options for option in each]
    column, group = np.array([(column, group) for column, option in enumerate(flat) for group in option]).T
    loads = sparse.csr_array((work[owner[column]], (group, column)), shape=(groups, len(flat)))
    once = sparse.csr_array((np.ones(len(flat)), (owner, np.arange(len(flat)))))
    first = np.searchsorted(owner, np.arange(len(points)))
    for _ in range(_ROUNDS):
        members = loads[:, first + chosen]
        totals = members.sum(axis=1)
        centres = (members @ points + 1e-9 * points.mean(axis=0)) / (totals[:, None] + 1e-9)
        apart = ((points[owner[column]] - centres[group]) ** 2).sum(axis=1) * work[owner[column]]
        limits = np.full(groups, slack * totals.mean())
        shares = optimize.linprog(np.bincount(column, apart), loads, limits, once, np.ones(len(points))).x
        if shares is not None:
            chosen = np.array([part.argmax() for part in np.split(shares, first[1:])])
    return chosen


def _routed(instance: Instance, territories: np.ndarray, rng: np.random.Generator) -> conpvrp.Verdict | None:
    routes, minutes = [], _visit_minutes(instance)
    for vehicle in np.unique(territories):
        rows = np.flatnonzero(territories == vehicle)
        options = [[[day - 1 for day in days] for days in instance.customers[row].patterns] for row in rows]
        start = np.array([rng.integers(len(each)) for each in options])
        chosen = _balanced_clusters(
            instance.points[rows + 1], minutes[rows], options, start, instance.days, 1.08
        )
        visits = defaultdict(list)
        for row, patterns, choice in zip(rows, options, chosen, strict=True):
            for day in patterns[choice]:
                visits[day + 1].append(row + 1)
        for day, nodes in visits.items():
            routes.append(
                Route(day, int(vehicle) + 1, route_day(instance, nodes, 1, MaxIterations(20), 0)[0].ids)
            )
    verdict = conpvrp.check(instance, routes)
    return verdict if verdict.ok else None


def _rerouted(instance: Instance, seconds: float, route: Route) -> Route:
    nodes = [instance.node_of[each] for each in route.ids]
    return Route(route.day, route.vehicle, route_day(instance, nodes, 1, MaxRuntime(seconds), 1)[0].ids)
