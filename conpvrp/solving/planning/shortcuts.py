"""Shorter orders of one route's stops, by 2-opt and or-opt moves."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from conpvrp.problem.fleet import OPEN
from conpvrp.problem.geometry import Floats
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.plan import Route

_LONGEST_MOVED = 3  # stops that an or-opt move takes along
_MOST_ORDERS = 300


def leg_table(instance: Instance, route: Route) -> Floats:
    """Travel between the positions of a route: its start is 0, its stops follow, and its end is last."""
    shift = instance.shift(route.vehicle, route.day)
    path = np.array([shift.start, *(instance.node_of[each] for each in route.ids), shift.end])
    return instance.legs(path[:, None], path) * np.outer(path != OPEN, path != OPEN)


def shorter_orders(legs: Floats, least_gain: float) -> NDArray[np.intp]:
    """A row of positions for each move that gains more than `least_gain`, the shortest first."""
    gains = np.stack([_reversal_gains(legs), *(_shift_gains(legs, it + 1) for it in range(_LONGEST_MOVED))])
    moves = np.argwhere(gains > least_gain)
    best_first = moves[np.argsort(-gains[tuple(moves.T)], kind="stable")[:_MOST_ORDERS]]
    return np.array([_order(len(legs), *move) for move in best_first.tolist()], np.intp).reshape(
        -1, len(legs)
    )


def timely_orders(
    orders: NDArray[np.intp], legs: Floats, stops: Floats, leaves: float, most: int
) -> Iterator[list[int]]:
    """The first few that a quick walk finds in time. A stop is its earliest start, latest and service."""
    clock, is_timely = np.full(len(orders), leaves), np.ones(len(orders), bool)
    for before, here in zip(orders.T[:-2], orders.T[1:-1], strict=True):
        earliest, latest, service = stops[here - 1].T
        clock = np.maximum(clock + legs[before, here], earliest)
        is_timely &= clock <= latest + TOLERANCE
        clock += service
    return islice((order[1:-1].tolist() for order in orders[is_timely]), most)


def _reversal_gains(legs: Floats) -> Floats:
    """By the first and the last position that are turned round."""
    ahead, back = np.diagonal(legs, 1), np.diagonal(legs, -1)
    turned = np.concatenate([[0.0], np.cumsum(ahead - back)])[1:-1]
    gains = np.zeros_like(legs)
    ends = ahead[:-1, None] + ahead[1:] - legs[:-2, 1:-1] - legs[1:-1, 2:]
    gains[1:-1, 1:-1] = np.triu(ends + turned - turned[:, None], 1)
    return gains


def _shift_gains(legs: Floats, size: int) -> Floats:
    """By the first of `size` positions, and the one after which they go."""
    gains, ahead = np.zeros_like(legs), np.diagonal(legs, 1)
    first, after = np.arange(1, len(legs) - size)[:, None], np.arange(len(legs) - 1)
    last = first + size - 1
    freed = ahead[first - 1] + ahead[last] - legs[first - 1, last + 1]
    added = legs[after, first] + legs[last, after + 1] - ahead
    gains[first, after] = (freed - added) * ((after < first - 1) | (after > last))
    return gains


def _order(length: int, size: int, first: int, other: int) -> list[int]:
    """Size 0 stands for a reversal."""
    order = list(range(length))
    if not size:
        return order[:first] + order[other : first - 1 : -1] + order[other + 1 :]
    moved, rest = order[first : first + size], order[:first] + order[first + size :]
    place = rest.index(other) + 1
    return rest[:place] + moved + rest[place:]
