"""Rows which say that a set of customers is entered often enough."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from conpvrp.cuts.needs import RouteNeeds
from conpvrp.cuts.sets import Sets, grown, merged
from conpvrp_backends import Row
from conpvrp_backends.model import Term

_LEAST_LACK = 0.02  # of a route
_PER_LAYER, _PER_ROUND = 15, 40
_MOST_GROWN = 150  # nodes; that heuristic takes cubic time


class SetCuts:
    """A leg counts whichever way it is driven, so these serve arcs and edges alike."""

    def __init__(self, legs: np.ndarray, visit: np.ndarray, weights: np.ndarray, needs: RouteNeeds) -> None:
        self._legs, self._visit, self._weights, self._needs = legs, visit, weights, needs

    def connectivity(self, values: np.ndarray) -> Iterator[Row]:
        """A layer enters a set if it visits any one of its members."""
        for layer, (legs, visits) in enumerate(zip(values[self._legs], values[self._visit], strict=True)):
            for sets in _candidates(legs.sum(axis=2)):
                lack = sets.fold(np.maximum, visits) - sets.crossings / 2
                for members in map(sets.members, islice(sets.most_lacking(lack, _LEAST_LACK), _PER_LAYER)):
                    yield self.reaches(layer, members, members[visits[members].argmax()])

    def rounded_capacity(self, values: np.ndarray) -> Iterator[Row]:
        """The layers together enter a set with as many routes as it needs."""
        for sets in _candidates(np.tensordot(self._weights, values[self._legs].sum(axis=3), 1)):
            needs = self._needs.of(sets)
            for number in islice(sets.most_lacking(needs - sets.crossings / 2, _LEAST_LACK), _PER_ROUND):
                yield Row(self.entries(self._weights, sets.members(number)), lower=needs[number])

    def reaches(self, layer: int, members: np.ndarray, member: int) -> Row:
        only = np.arange(len(self._weights)) == layer
        return Row([*self.entries(1.0 * only, members), (-1, self._visit[layer, member])], lower=0)

    def entries(self, weights: np.ndarray, members: np.ndarray) -> list[Term]:
        """How often the layers enter a set: its visits less its inner legs, or half its crossing."""
        layers, others = np.flatnonzero(weights), np.setdiff1d(np.arange(self._visit.shape[1]), members)
        weight = weights[layers, None, None, None]
        if len(members) <= 2 * len(others):
            inner = self._legs[np.ix_(layers, members, members)]
            return [(weight[..., 0, 0], self._visit[np.ix_(layers, members)]), (-weight, inner)]
        return [
            (weight / 2, self._legs[np.ix_(layers, *ends)]) for ends in ((members, others), (others, members))
        ]


def _candidates(driven: np.ndarray) -> Iterator[Sets]:
    weights = driven + driven.T
    tails, heads = np.nonzero(np.triu(weights) > 1e-6)
    found = [merged(tails, heads, weights[tails, heads], weights[tails, heads])]
    # The pull keeps nodes that are hardly in use from coming first.
    found += (
        [grown(weights, pull=weights.sum(axis=1) / 2)]
        if len(tails) > 0 and len(weights) <= _MOST_GROWN
        else []
    )
    return (sets for sets in found if len(sets.starts))
