"""How many routes, over the whole horizon, must enter a set of customers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from conpvrp.cuts.sets import Sets
from conpvrp.problem.limits import TOLERANCE


class Resource(NamedTuple):
    """Something that a route uses up, such as its capacity or its day. Fields are by node, or one number."""

    per_visit: np.ndarray | float  # it may have a row for each number of periods
    before: np.ndarray | float  # the least that a route has used before it takes `per_visit` there
    after: np.ndarray | float  # the most that it may have used afterwards


class RouteNeeds:
    """`visits` holds, for some numbers of equal periods, the fewest visits of each node in any one of them.

    Routes are rounded up in each period, so a set that fills 1.1 routes a week needs 8 in four weeks.
    """

    def __init__(self, visits: Mapping[int, np.ndarray], resources: Sequence[Resource]) -> None:
        self._periods, self._visits = np.array(list(visits))[:, None], np.array(list(visits.values()), float)
        limited = [it for it in resources if np.isfinite(it.after).any()]
        shape = len(limited), self._visits.shape[1]
        self._amounts = np.reshape(
            [it.per_visit * self._visits for it in limited], (shape[0], *self._visits.shape)
        )
        self._before = np.reshape([it.before + np.zeros(shape[1]) for it in limited], shape)
        self._after = np.reshape([it.after + np.zeros(shape[1]) for it in limited], shape)

    def of(self, sets: Sets) -> np.ndarray:
        """As often as its most frequent member is visited, and as often as its work needs."""
        room = sets.fold(np.maximum, self._after) - sets.fold(np.minimum, self._before)
        shares = sets.fold(np.add, self._amounts) / (np.maximum(room, 0) + 2 * TOLERANCE)[:, None]
        routes = np.ceil(shares.max(axis=0, initial=0) - 1e-6)
        routes = np.clip(routes, sets.fold(np.maximum, self._visits), sets.fold(np.add, self._visits))
        return (self._periods * routes).max(axis=0)
