"""What each customer's visits use up of a route: load, stops, and time with the least driving around them."""

from __future__ import annotations

import numpy as np

from conpvrp.cuts.needs import Resource, RouteNeeds
from conpvrp.problem.instance import Instance
from conpvrp.proof.bounds.cheap import CheapBounds
from conpvrp.proof.bounds.neighbours import Distances

_NEIGHBOURS = 16


def route_needs(bounds: CheapBounds, distances: Distances) -> RouteNeeds:
    """A route is at a set for its day less the ways there and back."""
    instance, reach, speed = bounds.instance, bounds.reach, bounds.top_speed
    before = reach.least(lambda kind: reach.shifts[kind].loading + reach.outward[kind] / speed)
    after = -reach.least(lambda kind: reach.homeward[kind] / speed - reach.shifts[kind].size)
    near, visits, driving, spared = distances.nearest(_NEIGHBOURS), {}, [], np.zeros(len(before))
    for periods in (it for it in range(1, max(1, bounds.visits.max()) + 1) if instance.days % it == 0):
        fewest, most = _visits_in_a_period(instance, periods)
        if (fewest := fewest * (bounds.visits > 0)).any() or periods == 1:
            mean, longest = _least_legs(fewest, most, *near)
            visits[periods] = fewest
            driving.append(mean / speed)
            spared = np.maximum(
                spared, longest / speed / 2
            )  # a first or last visit has one leg outside the set
    resources = [
        Resource(instance.nodes.demand, 0.0, reach.column("capacity").max()),
        Resource(reach.service + np.array(driving), before - spared, after + spared),
        Resource(1.0, 0.0, reach.column("max_stops").max()),
    ]
    return RouteNeeds(visits, resources)


def _visits_in_a_period(instance: Instance, periods: int) -> np.ndarray:
    """The fewest and the most, by node, if the horizon is cut into so many."""
    ranges = {}
    for patterns in {it.patterns for it in instance.customers}:
        counts = [
            np.bincount((np.array(it) - 1) * periods // instance.days, minlength=periods) for it in patterns
        ]
        ranges[patterns] = np.min(counts), np.max(counts)
    return np.array([(0, 0), *(ranges[it.patterns] for it in instance.customers)]).T


def _least_legs(fewest: np.ndarray, most: np.ndarray, nodes: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """By node, the mean and the longest of the shortest legs that its visits can have, two each.

    A neighbour can be beside it only as often as both are visited.
    """
    ends = 2 * fewest[1:, None]
    reached = np.minimum(np.minimum(most[1:, None], most[nodes]).cumsum(axis=1), ends)
    reached[:, -1] = ends[:, 0]  # the others are no nearer than the last
    used = np.diff(reached, prepend=0)
    mean = (used * lengths).sum(axis=1) / np.maximum(ends[:, 0], 1)
    return np.pad([mean, (lengths * (used > 0)).max(axis=1)], ((0, 0), (1, 0)))
