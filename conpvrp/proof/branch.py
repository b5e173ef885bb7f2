"""What one branch of the tree has decided."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from conpvrp.proof.routes import Routes

Pair = tuple[int, int]
Trio = tuple[int, int, int]


class RouteCount(NamedTuple):
    """Bounds on how many of `slots` are used."""

    slots: np.ndarray
    least: float
    most: float


@dataclass
class Branch:
    is_open: np.ndarray  # by option
    classes: np.ndarray  # by slot; they only ever get finer
    columns: Routes  # to start the LP with
    column_classes: np.ndarray
    counts: tuple[RouteCount, ...] = ()
    apart: tuple[Pair, ...] = ()  # never on one route
    needs: tuple[Pair, ...] = ()  # every route with the first has the second
    cuts: tuple[Trio, ...] = ()
    pool: Routes | None = None  # every route that a better plan of this branch can use, once that is known
    bound: float = -math.inf
    depth: int = 0
    penalty: float = 1.0  # for leaving a customer out of the LP, in costs of a whole plan
    unlisted_slack: float = math.inf  # the least slack at which the routes were too many to list
    unsolved_size: float = math.inf  # the least pool that the integer solver did not finish

    def allows(self, routes: Routes) -> np.ndarray:
        allowed = np.ones(len(routes), bool)
        for one, other in self.apart:
            allowed &= ~(routes.has(one) & routes.has(other))
        for one, other in self.needs:
            allowed &= ~routes.has(one) | routes.has(other)
        return allowed
