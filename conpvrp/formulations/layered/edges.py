"""`--method edges`: branch and cut on undirected edges, for long routes with few limits on time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from conpvrp.formulations.layered.base import LayeredFormulation
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.objective import Objective
from conpvrp_backends import Row


class EdgeFormulation(LayeredFormulation):
    """The edge from node 0 is driven twice by a route of one stop."""

    title = "the edge model"
    objectives = frozenset({Objective.TOTAL_TRAVEL, Objective.TOTAL_COST})

    def route_the_visits(self) -> None:
        clock, axes = self.clock, (self.layers.names, self.nodes, self.nodes)
        most = np.where(np.arange(len(self.nodes)) == 0, 2, 1)[:, None]
        exists = np.triu(clock.may_follow | clock.may_follow.swapaxes(1, 2))
        edges = self.model.add_variables("x", axes, upper=most, integer=True, where=exists)
        self.legs, self.driving = edges[..., None], clock.travel[..., None]
        self._edges = np.maximum(edges, edges.swapaxes(1, 2))
        self.two_edges_at_each_visit()
        self.work_fits_the_day()
        self.model.add_lazy_rows(self.no_loops)
        self.model.add_lazy_rows(self.no_route_that_breaks_a_rule)
        self.model.minimise(self.travel_and_costs())

    def paths(self, values: np.ndarray, layer: int) -> Iterator[list[int]]:
        for path in self._tours(values, layer)[0]:
            yield path if self._is_in_time(layer, [0, *path, 0]) else path[::-1]

    def two_edges_at_each_visit(self) -> None:
        terms = [(1, self._edges), (-2, np.column_stack([self.routes, self.visit[:, 1:]]))]
        self.model.add_rows("degree", (self.layers.names, self.nodes), terms, lower=0, upper=0)

    def work_fits_the_day(self) -> None:
        sizes = np.array([shift.size for shift in self.layers.shifts])
        terms = [*self.work(), (-np.where(np.isfinite(sizes), sizes, 0), self.routes)]
        self.model.add_rows("day", [self.layers.names], terms, upper=0, where=np.isfinite(sizes))

    def no_loops(self, values: np.ndarray) -> Iterator[Row]:
        for layer in range(len(self.layers)):
            for loop in self._tours(values, layer)[1]:
                yield self.cuts.reaches(layer, np.array(loop), loop[0])

    def no_route_that_breaks_a_rule(self, values: np.ndarray) -> Iterator[Row]:
        for layer, shift in enumerate(self.layers.shifts):
            for path in self._tours(values, layer)[0]:
                edges = self._edges[layer]
                if self.demand[path].sum() > shift.capacity + TOLERANCE or len(path) > shift.max_stops:
                    yield Row([(1, self.legs[layer][np.ix_(path, path)])], upper=len(path) - 2)
                elif part := self._late_part(layer, path):
                    yield Row([(1, edges[part[:-1], part[1:]])], upper=len(part) - 2)
                elif len(path) < shift.min_stops or self._is_late_both_ways(layer, [0, *path, 0]):
                    # The weight keeps two routes of one stop each from counting as this one.
                    inner, ends = edges[path[:-1], path[1:]], edges[0, np.unique([path[0], path[-1]])]
                    yield Row([(3, inner), (1, ends)], upper=3 * len(inner) + 1)

    def _tours(self, values: np.ndarray, layer: int) -> tuple[list[list[int]], list[list[int]]]:
        """The routes, and the loops that miss node 0."""
        driven = values[self._edges[layer]] > 0.5
        unseen = set((np.flatnonzero(driven[1:].any(axis=1)) + 1).tolist())
        routes, loops = list[list[int]](), list[list[int]]()
        for first in [*np.flatnonzero(driven[0]), *sorted(unseen)]:
            path, following = [], [first] if first in unseen else []
            while following:
                path.append(int(following[0]))
                unseen.remove(path[-1])
                following = [it for it in np.flatnonzero(driven[path[-1]]) if it in unseen]
            if path:
                (routes if driven[0, first] else loops).append(path)
        return routes, loops

    def _late_part(self, layer: int, path: list[int]) -> list[int]:
        """A short stretch of the path that no route has time for, if there is one."""
        if not self._is_late_both_ways(layer, path):
            return []
        for shorter in (slice(1, None), slice(-1)):
            while len(path) > 2 and self._is_late_both_ways(layer, path[shorter]):
                path = path[shorter]
        return path

    def _is_late_both_ways(self, layer: int, nodes: Sequence[int]) -> bool:
        return not (self._is_in_time(layer, nodes) or self._is_in_time(layer, nodes[::-1]))

    def _is_in_time(self, layer: int, nodes: Sequence[int]) -> bool:
        clock = self.clock
        time = clock.first_end[layer, nodes[0]]
        for tail, head in pairwise(nodes):
            time += clock.travel[layer, tail, head]
            if head:
                ends = np.maximum(time, clock.opens[layer, head]) + clock.service[head]
                time = ends.min(where=ends <= clock.closes[layer, head] + TOLERANCE, initial=np.inf)
        return bool(time <= clock.last_start[layer, 0] + TOLERANCE)
