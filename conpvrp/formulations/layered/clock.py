"""When each layer can be at each node. A cutoff shortens the day, which makes the flow model tight."""

from __future__ import annotations

import numpy as np

from conpvrp.cuts.needs import Resource
from conpvrp.formulations.layered.layers import Layers
from conpvrp.problem.grid import time_grid
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import NO_ROAD, TOLERANCE
from conpvrp.problem.objective import Objective


class Clock:
    """Arrays are by layer, then node. At node 0 a route leaves from `first_end` to `last_end`, and is back
    by `last_start`."""

    def __init__(self, instance: Instance, objective: Objective, layers: Layers, cutoff: float) -> None:
        self._instance, self._layers = instance, layers
        self.grid = time_grid(instance) or 0.0
        self.travel = layers.travel()
        self.service = np.append(0.0, instance.nodes.service[1:])
        has_road = ~np.eye(len(self.service), dtype=bool) & ~self._lacks_road()
        top_speed = max((it.speed for it in instance.speeds), default=1.0)
        self._quickest = np.where(has_road, self.travel / top_speed, np.inf)
        self._outward, self.homeward = self._ways(self._quickest), self._ways(self._quickest.swapaxes(1, 2))

        opens, is_late = layers.column("opens"), instance.departure == "free"
        by_duration = objective in (Objective.MAX_DURATION, Objective.TOTAL_DURATION)
        self.longest = np.minimum(
            layers.column("max_duration"), self._floor(cutoff) if by_duration else np.inf
        )
        closes = np.minimum(layers.column("closes"), self._horizon(has_road))
        closes = self._floor(closes if is_late else np.minimum(closes, opens + self.longest))
        ready = opens + layers.column("loading")

        self.opens, self.closes = self._windows()  # of services, with a last axis for several windows
        self.opens = np.maximum(self.opens, (ready[:, None] + self._outward)[..., None])
        self.closes = np.minimum(self.closes, (closes[:, None] - self.homeward)[..., None])
        if objective is Objective.LAST_VISIT:
            self.closes = np.minimum(self.closes, (cutoff + self.service)[:, None])
        self.closes[:, 0, 0] = closes if is_late else ready
        self.closes = self._floor(self.closes)
        fits = self.opens + self.service[:, None] <= self.closes + TOLERANCE
        self.opens, self.closes = np.where(fits, self.opens, np.inf), np.where(fits, self.closes, -np.inf)
        self.first_end, self.last_end = self.opens.min(axis=2) + self.service, self.closes.max(axis=2)
        self.last_start = np.column_stack([closes, (self.last_end - self.service)[:, 1:]])

        self.serves = layers.fills.any(axis=2) & fits.any(axis=2)
        self.serves &= self._round_trips() <= self.longest[:, None] + TOLERANCE
        is_node = self.serves | (np.arange(len(self.service)) == 0)
        is_in_time = self.first_end[..., None] + self._quickest <= self.last_start[:, None] + TOLERANCE
        self.may_follow = is_node[..., None] & is_node[:, None] & is_in_time  # by layer, from and to

    def least_durations(self) -> np.ndarray:
        """Of a route that serves the node; infinite where the layer cannot."""
        waited = self.first_end + self.homeward - self._layers.column("opens")[:, None]
        return np.where(
            self.serves, self._round_trips() if self._instance.departure == "free" else waited, np.inf
        )

    def resources(self) -> list[Resource]:
        """The time of day, and the time since a route began. A visit takes its shortest leg in as well."""
        leg = self._quickest[:, 1:].min(axis=(0, 1), initial=np.inf)
        leg = np.where(np.isfinite(leg) & (np.arange(len(leg)) > 0), leg, 0)
        reached = self._layers.column("loading")[:, None] + self._outward
        spans = (
            (self.first_end - self.service, self.last_end),
            (reached, self.longest[:, None] - self._finite(self.homeward)),
        )
        return [
            Resource(
                self.service + leg,
                self._finite(first.min(axis=0, where=self.serves, initial=np.inf)) - leg,
                last.max(axis=0, where=self.serves, initial=0),
            )
            for first, last in spans
        ]

    def _round_trips(self) -> np.ndarray:
        return self._layers.column("loading")[:, None] + self._outward + self.service + self.homeward

    def _lacks_road(self) -> np.ndarray:
        """Under speeds the checker has the last word on such legs."""
        return (self.travel >= NO_ROAD) & (self._instance.calendar is not None and not self._instance.speeds)

    def _ways(self, legs: np.ndarray) -> np.ndarray:
        """The least time from node 0, with the services on the way."""
        times = legs[:, 0].copy()
        times[:, 0] = 0
        while (
            (further := ((times + self.service)[..., None] + legs).min(axis=1, initial=np.inf)) < times
        ).any():
            times = np.minimum(times, further)
        return times

    def _windows(self) -> tuple[np.ndarray, np.ndarray]:
        customers = self._instance.customers
        hours = [
            [((0.0, np.inf),), *(it.windows_on(slots[0].days[0]) for it in customers)]
            for slots in self._layers.slots
        ]
        most = max((len(it) for layer in hours for it in layer), default=1)
        padded = [[[*it, *[(np.inf, -np.inf)] * (most - len(it))] for it in layer] for layer in hours]
        table = np.array(padded).reshape(len(hours), len(self.service), most, 2)
        return table[..., 0], table[..., 1]

    def _horizon(self, has_road: np.ndarray) -> float:
        """Some best schedule has ended by then: after the last opening, it need never stand wholly still."""
        instance, opens = self._instance, self._windows()[0]
        waits = [
            *opens[np.isfinite(opens)],
            *self._layers.column("opens"),
            *(it.start for it in instance.speeds),
        ]
        slowest = min((it.speed for it in instance.speeds), default=1.0)
        work = self.service + self.travel.max(axis=(0, 2), where=has_road, initial=0) / slowest
        work[0] += self._layers.column("loading").max(initial=0)
        days = instance.days if "max_spread" in instance.further_rules else 1  # one day may wait for another
        return float(np.ceil(max(waits, default=0) + days * work.sum()))

    def _floor(self, times: np.ndarray | float) -> np.ndarray:
        times = np.asarray(times, float)
        return np.floor((times + TOLERANCE) / self.grid + 1e-9) * self.grid if self.grid else times

    @staticmethod
    def _finite(times: np.ndarray) -> np.ndarray:
        return np.where(np.isfinite(times), times, 0)
