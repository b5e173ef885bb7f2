"""The route model in whole numbers, on a given list of routes, for any backend."""

from __future__ import annotations

import numpy as np

from conpvrp.proof.model.routes import Routes
from conpvrp.proof.model.slots import Slots
from conpvrp_backends import Model


def placements(slots: Slots, is_open: np.ndarray, routes: Routes) -> np.ndarray:
    """By route and slot, whether the slot can serve all customers of the route."""
    serves = _serves(slots, is_open)
    return (routes.visits(len(serves)) @ ~serves == 0) & (routes.profiles[:, None] == slots.profile_of)


class IntegerModel:
    """Each slot drives at most one route, and a customer is on the routes of exactly one option."""

    def __init__(self, slots: Slots, is_open: np.ndarray, routes: Routes, rate: float, cutoff: float) -> None:
        self._routes, self.model = routes, Model("routes")
        model, serves, fits = self.model, _serves(slots, is_open), placements(slots, is_open, routes)
        owner, fills = slots.owner[is_open], slots.fills[is_open]
        self._drives = drives = model.add_binaries(
            "drives", [range(len(routes)), range(len(slots))], where=fits
        )
        takes = model.add_binaries("takes", [range(len(owner))])
        model.add_sparse_rows("one_option", len(serves) - 1, (owner - 1, takes, 1), lower=1, upper=1)
        model.add_rows("one_route", [range(len(slots))], [(1, drives.T)], upper=1)
        row_of = np.cumsum(serves).reshape(serves.shape) - 1
        route, node, slot = np.nonzero((routes.visits(len(serves)) > 0)[:, :, None] & fits[:, None, :])
        option, filled = np.nonzero(fills)
        entries = (
            np.concatenate([row_of[node, slot], row_of[owner[option], filled]]),
            np.concatenate([drives[route, slot], takes[option]]),
            np.concatenate([np.ones(len(route)), -np.ones(len(option))]),
        )
        model.add_sparse_rows("visits", int(serves.sum()), entries, lower=0, upper=0)
        if rate:
            costs = rate * routes.values[:, None] * slots.weights
            skips = np.minimum(rate * slots.skip_costs[is_open], 2 * abs(cutoff) + 1)
            model.minimise([(costs, drives), (skips, takes)])
            terms = np.concatenate([drives[fits], takes]), np.concatenate([costs[fits], skips])
            model.add_sparse_rows("better", 1, (0, *terms), upper=cutoff)

    def paths(self, values: np.ndarray) -> dict[int, list[int]]:
        chosen = np.argwhere((self._drives >= 0) & (values[self._drives] > 0.5))
        return {int(slot): self._routes.path(row) for row, slot in chosen}


def _serves(slots: Slots, is_open: np.ndarray) -> np.ndarray:
    serves = np.zeros((slots.node_count, len(slots)), bool)
    np.logical_or.at(serves, slots.owner[is_open], slots.fills[is_open])
    return serves
