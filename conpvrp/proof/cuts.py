"""Subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger 2008), widened to several visits.

On any day at most one route has two or more of three given customers. So such routes are no more
than the days on which two of the three can be visited.
"""

from __future__ import annotations

import numpy as np

from conpvrp.proof.branch import Trio
from conpvrp.proof.master import Master
from conpvrp.proof.slots import Slots

_PER_ROUND = 30
_PER_CUSTOMER = 4
_LEAST_EXCESS = 0.05


def violated_cuts(master: Master, slots: Slots) -> list[Trio]:
    used = master.shares > 1e-6
    has, shares = (master.columns[used].visits(master.node_count) > 0).astype(np.float32), master.shares[used]
    weighted = has * shares[:, None].astype(np.float32)
    pairs = weighted.T @ has
    triples = np.tensordot(weighted[:, :, None] * has[:, None, :], has, axes=(0, 0))
    meetings = pairs[:, :, None] + pairs[:, None, :] + pairs[None, :, :] - 2 * triples
    trios = np.argwhere(meetings > 1 + _LEAST_EXCESS)
    trios = trios[(trios[:, 0] < trios[:, 1]) & (trios[:, 1] < trios[:, 2]) & (trios[:, 0] > 0)]
    excess = meetings[tuple(trios.T)] - slots.most_meetings(trios)
    chosen: list[Trio] = []
    uses = [0] * master.node_count
    for row in np.argsort(-excess)[: min(3000, np.count_nonzero(excess > _LEAST_EXCESS))]:
        trio = tuple(trios[row].tolist())
        if len(chosen) < _PER_ROUND and max(uses[node] for node in trio) < _PER_CUSTOMER:
            chosen.append(trio)
            for node in trio:
                uses[node] += 1
    return chosen
