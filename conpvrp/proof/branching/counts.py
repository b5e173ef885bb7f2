"""Splits on how many routes of some kind a plan has. These raise the bound on a sum most."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from conpvrp.proof.kernels.layout import MAX_MARKS
from conpvrp.proof.master import Master
from conpvrp.proof.model.branch import Branch, RouteCount, Split
from conpvrp.proof.model.slots import Slots

_DOUBT = 0.03


class Counts:
    def __init__(self, branch: Branch, master: Master, slots: Slots) -> None:
        self._branch, self._master, self._slots = branch, master, slots
        used = master.shares > 1e-6
        self._routes = master.columns[used]
        self._groups = [master.classes >= 0]
        if len(master.sizes) > 1:
            self._groups += [master.classes == each for each in range(len(master.sizes))]
        self._shares = np.array([(master.shares * master.counted_by(group))[used] for group in self._groups])
        marks = len(branch.counts) + len(branch.cuts) * (branch.pool is None)
        self._can_split = not master.is_artificial and marks < MAX_MARKS
        visits = np.zeros(master.node_count, int)
        np.maximum.at(visits, slots.owner[branch.is_open], slots.fills[branch.is_open].sum(axis=1))
        self._circles = [np.arange(master.node_count) > 0]  # everyone, and those with several visits
        if visits.max() > 1 and visits[1:].min() < visits.max():
            self._circles.append(visits == visits.max())

    def of_all(self) -> Split | None:
        """On the routes that serve anyone, or anyone with several visits."""
        for circle in self._circles * self._can_split:
            count = self._shares[0] @ self._routes.meets(circle)
            step = self._slots.route_step(circle, self._groups[0], self._branch.is_open)
            if _doubt(count, step) > _DOUBT:
                return self._either_side(RouteCount(self._groups[0], circle), count, step)
        return None

    def by_length(self) -> Iterator[Split]:
        """On the routes with at least so many stops.

        The number lies midway between two lengths in use, so that neither side escapes by a single stop.
        """
        used = np.unique(self._routes.stops)
        lengths = (np.r_[0, used[:-1]] + used + 1) // 2
        counts = self._shares[0] @ (self._routes.stops[:, None] >= lengths)
        for index in np.argsort(-_doubt(counts, 1)):
            if self._can_split and _doubt(counts[index], 1) > _DOUBT:
                kind = RouteCount(self._groups[0], self._circles[0], int(lengths[index]))
                yield self._either_side(kind, counts[index], 1)

    def by_region(self, travel: np.ndarray) -> Iterator[Split]:
        """On the routes into a region, first where another route would cost most.

        The regions are the customers furthest from the depot, and those nearest to any one customer.
        """
        both_ways, size = (travel + travel.T)[:, 1:], self._master.node_count
        orders = np.vstack([-both_ways[:1], both_ways[1:]]).argsort(axis=1) + 1
        has, circles = self._routes.visits(size) > 0, np.array(self._circles)
        is_open = self._branch.is_open
        steps = np.array(
            [[self._slots.route_step(it, group, is_open) for it in circles] for group in self._groups]
        )
        enters = np.logical_or.accumulate((has[:, None] & circles)[:, :, orders], axis=3)
        counts = np.tensordot(self._shares, enters, 1)  # by group, circle, order and length
        doubt = _doubt(counts, steps[:, :, None, None])
        trips = np.minimum.accumulate(both_ways[0, orders - 1], axis=1)
        scores = (doubt > _DOUBT) * doubt * trips * np.sqrt(np.arange(1, size)) * self._can_split
        scores[1:] *= 0.7
        while scores.max() > 0:
            group, circle, order, last = cell = np.unravel_index(scores.argmax(), scores.shape)
            count, step = float(counts[cell]), int(steps[group, circle])
            scores[np.abs(counts - count) < 1e-6] = 0  # most likely the same routes
            region = np.isin(np.arange(size), orders[order, : last + 1]) & circles[circle]
            yield self._either_side(RouteCount(self._groups[group], region), count, step)

    def _either_side(self, kind: RouteCount, count: float, step: int) -> Split:
        below = int(math.floor(count / step) * step)
        sides = kind._replace(most=below), kind._replace(least=below + step)
        return [replace(self._branch, counts=(*self._branch.counts, side)) for side in sides]


def _doubt(count: np.ndarray, step: int | np.ndarray) -> np.ndarray:
    return np.minimum(count % step, -count % step)
