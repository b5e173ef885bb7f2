"""Finds sets of customers that few routes cross into, by two heuristics. Node 0 is in none of them."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

_ALIKE = 0.8  # the share of the larger set that two have in common
_DAMPING = 0.5  # keeps clusters that nothing crosses comparable


class Sets(NamedTuple):
    """Set k is `nodes[starts[k]:stops[k]]`. `crossings[k]` is the weight of the edges with one end in it."""

    nodes: np.ndarray
    starts: np.ndarray
    stops: np.ndarray
    crossings: np.ndarray

    def fold(self, operation: np.ufunc, by_node: np.ndarray) -> np.ndarray:
        """Over each set, along the last axis."""
        ends = np.column_stack([self.starts, self.stops]).ravel()
        return operation.reduceat(by_node[..., np.append(self.nodes, 0)], ends, axis=-1)[..., ::2]

    def members(self, number: int) -> np.ndarray:
        return self.nodes[self.starts[number] : self.stops[number]]

    def most_lacking(self, lack: np.ndarray, least: float) -> Iterator[int]:
        """The sets that lack more than `least`, worst first, leaving out those much like an earlier one."""
        owner = np.full(self.nodes.max(initial=0) + 1, -1)  # by node, the latest set given that has it
        lacking = np.flatnonzero(lack > least)
        sizes = self.stops - self.starts
        for number in lacking[np.lexsort((sizes[lacking], -lack[lacking].round(6)))]:
            members = self.members(number)
            owners, shared = np.unique(owner[members], return_counts=True)
            if not any((owners >= 0) & (shared >= _ALIKE * np.maximum(len(members), sizes[owners]))):
                owner[members] = number
                yield int(number)


def grown(weights: np.ndarray, seeds: np.ndarray | None = None, pull: np.ndarray | float = 0.0) -> Sets:
    """From each seed, always adding the node in use that raises the crossing least, less its `pull`.

    `weights` is symmetric. By default every node in use is a seed.
    """
    degrees = weights.sum(axis=1)
    used = np.flatnonzero(degrees[1:] > 1e-6) + 1
    newest = np.flatnonzero(np.isin(used, used if seeds is None else seeds))
    rows, inner, pulls = np.arange(len(newest)), weights[np.ix_(used, used)], (pull + 0 * degrees)[used]
    rises = np.tile(degrees[used], (len(rows), 1))
    orders, steps = np.empty(rises.shape, int), np.empty(rises.shape)
    for size in range(len(used)):
        orders[:, size], steps[:, size] = newest, rises[rows, newest]
        rises -= 2 * inner[newest]
        rises[rows, newest] = np.inf
        newest = (rises - pulls).argmin(axis=1)
    starts = np.repeat(rows * len(used), len(used))
    return Sets(used[orders].ravel(), starts, np.arange(rises.size) + 1, steps.cumsum(axis=1).ravel())


def merged(tails: np.ndarray, heads: np.ndarray, weights: np.ndarray, ties: np.ndarray) -> Sets:
    """Every cluster that forms if the two with most `ties` for their crossing are joined again and again.

    It takes a list of edges, and so suits thousands of nodes.
    """
    count = int(max(tails.max(initial=0), heads.max(initial=0))) + 1
    crossing = (np.bincount(tails, weights, count) + np.bincount(heads, weights, count)).tolist()
    links: list[dict[int, tuple[float, float]]] = [{} for _ in range(count)]
    for tail, head, *link in zip(
        tails.tolist(), heads.tolist(), weights.tolist(), ties.tolist(), strict=True
    ):
        if tail and head:
            links[tail][head] = links[head][tail] = (link[0], link[1])

    def entry(one: int, other: int) -> tuple[float, int, int]:
        return -links[one][other][1] / (min(crossing[one], crossing[other]) + _DAMPING), one, other

    queue = [entry(one, other) for one in range(count) for other in links[one] if one < other]
    heapq.heapify(queue)
    members, joins = [[node] for node in range(count)], []
    while queue:
        _, one, other = queued = heapq.heappop(queue)
        if other not in links[one]:
            continue
        if (current := entry(one, other))[0] > queued[0] + 1e-12:
            heapq.heappush(queue, current)
            continue
        one, other = (one, other) if len(links[one]) >= len(links[other]) else (other, one)
        crossing[one] += crossing[other] - 2 * links[one].pop(other)[0]
        moved, links[other] = links[other], {}
        for third, (weight, tie) in moved.items():
            if third != one:
                del links[third][other]
                had = links[one].get(third, (0.0, 0.0))
                links[one][third] = links[third][one] = (had[0] + weight, had[1] + tie)
                heapq.heappush(queue, entry(one, third))
        members[one] += members[other]
        members[other] = []
        joins.append((one, len(members[one]), crossing[one]))
    nodes = np.concatenate([[], *members[1:]]).astype(int)
    firsts, sizes, crossings = np.array(joins, float).reshape(-1, 3).T
    position = np.zeros(count, int)
    position[nodes] = np.arange(len(nodes))
    starts = position[firsts.astype(int)]
    return Sets(nodes, starts, starts + sizes.astype(int), crossings)
