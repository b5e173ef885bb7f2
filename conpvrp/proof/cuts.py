"""Subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger 2008), widened to several visits.

On any day at most one route has two or more of three given customers. So, for the master's rows (5):

    sum of x[r, c] over the routes r with two of the three  <=  the most days on which two can be visited
"""

from __future__ import annotations

import numpy as np

from conpvrp.proof.master import Master
from conpvrp.proof.model.branch import Cut
from conpvrp.proof.model.slots import Slots

_LEAST_EXCESS = 0.05


def violated_cuts(master: Master, slots: Slots, count: int) -> list[Cut]:
    """Each remembers as little as it can and still be violated (Pecin, Pessoa, Poggi and Uchoa 2017)."""
    used = master.shares > 1e-6
    has, shares = (master.columns[used].visits(master.node_count) > 0).astype(np.float32), master.shares[used]
    weighted = has * shares[:, None].astype(np.float32)
    pairs = weighted.T @ has
    triples = np.tensordot(weighted[:, :, None] * has[:, None, :], has, axes=(0, 0))
    meetings = pairs[:, :, None] + pairs[:, None, :] + pairs[None, :, :] - 2 * triples
    trios = np.argwhere(meetings > 1 + _LEAST_EXCESS)
    trios = trios[(trios[:, 0] < trios[:, 1]) & (trios[:, 1] < trios[:, 2]) & (trios[:, 0] > 0)]
    most = slots.most_meetings(trios)
    excess = meetings[tuple(trios.T)] - most
    paths = master.columns.paths[used]
    cuts: list[Cut] = []
    uses = [0] * master.node_count
    for row in np.argsort(-excess)[: min(3000, np.count_nonzero(excess > _LEAST_EXCESS))]:
        nodes = trios[row].tolist()
        if len(cuts) < count and max(uses[node] for node in nodes) <= count // 10:
            trio = np.isin(np.arange(master.node_count), nodes)
            cuts.append(Cut(trio, _memory(trio, paths), most[row]))
            for node in nodes:
                uses[node] += 1
    return cuts


def _memory(trio: np.ndarray, paths: np.ndarray) -> np.ndarray:
    seen = np.cumsum(trio[paths], axis=1)
    memory = trio.copy()
    memory[paths[(seen == 1) & (seen[:, -1:] > 1)]] = True
    return memory
