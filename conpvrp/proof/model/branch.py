"""What one branch of the tree has decided."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from conpvrp.proof.model.routes import Routes

Pair = tuple[int, int]


@dataclass
class Goal:
    """A plan whose routes each have a value up to `limit`, and whose sum times `rate` is up to `cutoff`.

    The cutoff may fall while the tree grows.
    """

    limit: float
    rate: float = 0.0
    cutoff: float = 1e-5  # with no rate every plan costs 0; this is room for rounding


class Cut(NamedTuple):
    """Counts a route if it visits two of `trio` with only nodes of `memory` between them."""

    trio: np.ndarray  # these two are flags by node
    memory: np.ndarray
    most: float

    def without_forgetting(self) -> Cut:
        return self._replace(memory=np.ones_like(self.memory))


class RouteCount(NamedTuple):
    """Bounds on how many of `slots` have a route that visits a customer of `region`, and makes at least
    `stops` stops. No count narrows both."""

    slots: np.ndarray
    region: np.ndarray
    stops: int = 1
    least: float = -math.inf
    most: float = math.inf

    def takes_in(self, routes: Routes) -> np.ndarray:
        return routes.meets(self.region) & (routes.stops >= self.stops)


@dataclass
class Branch:
    is_open: np.ndarray  # by option
    classes: np.ndarray  # by slot; they only ever get finer
    columns: Routes  # to start the LP with
    column_classes: np.ndarray
    may_hire: np.ndarray  # by vehicle, whether it is still open if its fixed cost is paid
    paid: float = 0.0  # the fixed costs of the others
    counts: tuple[RouteCount, ...] = ()
    apart: tuple[Pair, ...] = ()  # never on one route
    needs: tuple[Pair, ...] = ()  # every route with the first has the second
    cuts: tuple[Cut, ...] = ()
    legs: np.ndarray | None = None  # by two nodes, whether a better plan of this branch can drive that leg
    legs_slack: float = math.inf  # at which they were found
    pool: Routes | None = None  # every route that a better plan of this branch can use, once that is known
    bound: float = -math.inf
    depth: int = 0
    penalty: float = 1.0  # for leaving a customer out of the LP, in costs of a whole plan
    unsolved_size: float = math.inf  # the least pool that the integer solver did not finish

    def allows(self, routes: Routes) -> np.ndarray:
        allowed = np.ones(len(routes), bool)
        if self.legs is not None:
            allowed = self.legs[routes.paths[:, :-1], routes.paths[:, 1:]].all(axis=1)
        for one, other in self.apart:
            allowed &= ~(routes.has(one) & routes.has(other))
        for one, other in self.needs:
            allowed &= ~routes.has(one) | routes.has(other)
        return allowed


Split = list[Branch]
"""Parts that between them hold every plan of a branch."""


def cut_coefficients(routes: Routes, cuts: Sequence[Cut]) -> np.ndarray:
    """By route and cut."""
    counts = np.zeros((len(routes), len(cuts)), np.int8)
    if cuts:
        trios, memories = np.array([cut.trio for cut in cuts]).T, np.array([cut.memory for cut in cuts]).T
        half_met = np.zeros(counts.shape, bool)
        for stop in routes.paths.T:
            counts += half_met & trios[stop]
            half_met = half_met & memories[stop] ^ trios[stop]
    return counts
