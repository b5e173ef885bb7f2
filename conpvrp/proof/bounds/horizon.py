"""A bound on a month's travel, from an LP on how often each edge is driven over the whole horizon.

    minimise  the sum of d(e) x(e), where d is the shorter direction and all bases are node 0
    so that   x(edges at i) is from twice the fewest to twice the most visits of i
              x(edges that leave S) is at least twice the routes that S needs, for each set S of customers
              x(ij) is at most the visits of either end

Only near neighbours are columns at first. Each bound is Lagrange's, with every other edge priced too.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from conpvrp.cuts.sets import Sets, grown, merged
from conpvrp.problem.fleet import OPEN
from conpvrp.problem.instance import Instance
from conpvrp.proof.bounds.cheap import CheapBounds
from conpvrp.proof.bounds.horizon_needs import route_needs
from conpvrp.proof.bounds.neighbours import Distances
from conpvrp_backends import LinearProgram

MOST_CUSTOMERS = 6000
_NEIGHBOURS, _AS_FREQUENT = 4, 4  # first columns for each customer: the nearest, and the nearest as frequent
_PRICED_IN = 2  # edges for each customer and round
_CLOSENESS = 0.05  # lets clusters grow past the ends of the solution's own components
_MOST_GROWN, _SEEDS = 700, 16  # customers, up to which sets are also grown from so many seeds
_LEAST_LACK = 0.05  # of a route
_PATIENCE, _LEAST_GAIN = 8, 5e-4  # so many rounds must raise the bound by this share


def can_bound(instance: Instance) -> bool:
    """With an open end, every customer would have a free edge."""
    is_open = any(OPEN in (week[0].start, week[0].end) for week in instance.shifts)
    return not is_open and 2 <= len(instance.customers) <= MOST_CUSTOMERS


class HorizonLp:
    def __init__(
        self, cheap: CheapBounds, open_lp: Callable[[np.ndarray, np.ndarray], LinearProgram]
    ) -> None:
        instance, visits = cheap.instance, cheap.visits
        self._distances, self._size = Distances(instance), len(visits)
        self._needs = route_needs(cheap, self._distances)
        self._most = np.array([0, *(max(map(len, it.patterns)) for it in instance.customers)], float)
        self._degrees = 2.0 * visits[1:], 2 * self._most[1:]
        self._lp = open_lp(*self._degrees)
        self._sets, self._sides = sparse.csr_array((0, self._size)), np.zeros(0)
        self._ends, self._lengths = np.zeros((2, 0), int), np.zeros(0)
        self._random = np.random.default_rng(0)
        customers = np.arange(1, self._size)
        bases = sorted({it for week in instance.shifts for it in (week[0].start, week[0].end)})
        self._to_base = np.min([self._distances.between(np.array(it), customers) for it in bases], axis=0)
        self._add_edges(np.array([0 * customers, customers]))

    def bounds(self, deadline: float, should_stop: Callable[[], bool]) -> Iterator[float]:
        """One after each round of cuts and columns."""
        self._add_edges(np.hstack([self._near(*block) for block in self._distances.blocks()]))
        found, pricing = [0.0], 0.0
        while not should_stop() and (seconds := deadline - pricing - time.monotonic()) > 0:
            outcome = self._lp.solve(min(seconds, 1.0))
            if outcome.values is None or outcome.duals is None:
                if outcome.stop == "time-limit":
                    continue
                return
            began = time.monotonic()
            bound, edges = self._price(outcome.duals)
            pricing = time.monotonic() - began
            found.append(max(bound, found[-1]))
            yield found[-1]
            if len(found) > _PATIENCE and found[-1] < found[-1 - _PATIENCE] * (1 + _LEAST_GAIN):
                return
            if not self._add_cuts(outcome.values) + self._add_edges(edges):
                return

    def _near(self, block: np.ndarray, distances: np.ndarray) -> np.ndarray:
        as_frequent = np.where(self._most[1:] >= self._most[block, None], distances, np.inf)
        return np.hstack(
            [_least(block, distances, _NEIGHBOURS, np.inf), _least(block, as_frequent, _AS_FREQUENT, np.inf)]
        )

    def _add_edges(self, ends: np.ndarray) -> int:
        keys = np.setdiff1d(
            ends.min(axis=0) * self._size + ends.max(axis=0), self._ends[0] * self._size + self._ends[1]
        )
        tails, heads = ends = np.array(np.divmod(keys, self._size))
        lengths = np.where(tails > 0, self._distances.between(tails, heads), self._to_base[heads - 1])
        most = np.where(tails > 0, np.minimum(self._most[tails], self._most[heads]), 2 * self._most[heads])
        incidence = self._incidence(ends)
        self._lp.add_columns(
            lengths, most, abs(sparse.vstack([incidence[1:], self._sets @ incidence], format="csc"))
        )
        self._ends, self._lengths = np.hstack([self._ends, ends]), np.append(self._lengths, lengths)
        return len(keys)

    def _incidence(self, ends: np.ndarray) -> sparse.csr_array:
        """Its signs cancel for an edge inside a set."""
        count = ends.shape[1]
        entries = np.repeat([1.0, -1.0], count), (ends.ravel(), np.tile(np.arange(count), 2))
        return sparse.csr_array(entries, (self._size, count))

    def _add_cuts(self, values: np.ndarray) -> int:
        closeness = _CLOSENESS / (1 + self._lengths / max(1e-9, np.median(self._lengths)))
        ties = (values + closeness) * self._random.uniform(0.9, 1.1, len(values))
        found = [merged(self._ends[0], self._ends[1], values, ties)]
        if self._size <= _MOST_GROWN:
            weights = sparse.coo_array((values, tuple(self._ends)), (self._size, self._size)).toarray()
            seeds = self._random.integers(1, self._size, _SEEDS)
            pull = self._most * self._random.uniform(0, 2.5) + np.append(
                0, self._to_base / (self._to_base.mean() or 1)
            ) * self._random.uniform(0, 2)
            found.append(grown(weights + weights.T, seeds, pull))
        return sum(self._add_lacking(sets) for sets in found if len(sets.starts))

    def _add_lacking(self, sets: Sets) -> int:
        needs = self._needs.of(sets)
        chosen = list(sets.most_lacking(needs - sets.crossings / 2, _LEAST_LACK))
        if chosen:
            members = [sets.members(it) for it in chosen]
            starts = np.cumsum([0, *map(len, members)])
            rows = sparse.csr_array(
                (np.ones(starts[-1]), np.concatenate(members), starts), (len(chosen), self._size)
            )
            self._lp.add_rows(2 * needs[chosen], np.inf, abs(rows @ self._incidence(self._ends)))
            self._sets = sparse.vstack([self._sets, rows], format="csr")
            self._sides = np.append(self._sides, 2 * needs[chosen])
        return len(chosen)

    def _price(self, duals: np.ndarray) -> tuple[float, np.ndarray]:
        """The bound that these prices give, and the edges that would lower the LP most."""
        by_degree, by_set = duals[: self._size - 1], np.maximum(duals[self._size - 1 :], 0)
        priced = np.flatnonzero(by_set)
        sets = self._sets[priced][:, 1:]
        weighted = (sets.T * by_set[priced]).tocsr()  # by customer and set
        members, prizes = sets.astype(float).toarray(), by_degree + weighted.sum(axis=1)
        bound = by_degree @ np.where(by_degree > 0, *self._degrees) + by_set @ self._sides
        bound += np.minimum(self._to_base - prizes, 0) @ self._degrees[1]
        edges = []
        for block, distances in self._distances.blocks():
            reduced = distances - prizes - prizes[block - 1, None] + 2 * (weighted[block - 1] @ members)
            rows = np.flatnonzero(reduced.min(axis=1) < 0)
            nodes, gains = block[rows], np.minimum(reduced[rows], 0)
            # Each end answers for half of an edge, and has only so many edges.
            by_edges = (gains * np.minimum(self._most[nodes, None], self._most[1:])).sum(axis=1)
            bound += (
                np.maximum(by_edges, gains.min(axis=1, initial=0) * self._degrees[1][nodes - 1]).sum() / 2
            )
            edges.append(_least(nodes, self._without_columns(nodes, gains), _PRICED_IN, -1e-6))
        return float(bound) * (1 - 1e-9), np.hstack(edges)

    def _without_columns(self, nodes: np.ndarray, gains: np.ndarray) -> np.ndarray:
        row_of = np.full(self._size, -1)
        row_of[nodes] = np.arange(len(nodes))
        for tails, heads in (self._ends, self._ends[::-1]):
            known = (row_of[tails] >= 0) & (heads > 0)
            gains[row_of[tails[known]], heads[known] - 1] = 0
        return gains


def _least(nodes: np.ndarray, table: np.ndarray, count: int, below: float) -> np.ndarray:
    """The edges from each node to the customers with its least entries."""
    count = min(count, table.shape[1])
    columns = np.argpartition(table, count - 1, axis=1)[:, :count]
    rows, ranks = np.nonzero(np.take_along_axis(table, columns, axis=1) < below)
    return np.array([nodes[rows], columns[rows, ranks] + 1])
