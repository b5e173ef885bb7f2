"""Ways to split a branch so that every plan of it stays in one part."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from conpvrp.proof.master import Master
from conpvrp.proof.model.branch import Branch, Split
from conpvrp.proof.model.slots import Slots

_FRACTION = 1e-4


def by_trial(master: Master, splits: Iterable[Split], seconds: Callable[[], float]) -> Split | None:
    """The split that raises the LP most on both sides, its easier side first."""
    best, best_score = None, -math.inf
    for split in splits:
        gains = [np.clip(master.objective_of(part, seconds) - master.objective, 1e-4, 3) for part in split]
        if (score := math.prod(gains)) > best_score:
            best, best_score = [split[side] for side in np.argsort(gains)], score
    return best


def by_option(branch: Branch, master: Master, slots: Slots) -> Split | None:
    """A customer takes one option, or none of its mirror images (orbital branching)."""
    options = np.flatnonzero(branch.is_open)
    owner, kinds = slots.owner[options], master.kind_of[options]
    shares = master.kind_shares[kinds] / np.bincount(kinds)[kinds]
    has_choice = np.bincount(owner)[owner] > 1
    if not has_choice.any():
        return None
    visits = slots.fills[options].sum(axis=1)
    doubt = np.minimum(shares, 0.5) * (shares < 1 - _FRACTION) * visits**2
    option = options[np.argmax(np.where(has_choice, doubt * (1 + _strangeness(master)[owner]), -1))]
    taken, refused = branch.is_open & (slots.owner != slots.owner[option]), branch.is_open.copy()
    taken[option] = True
    refused[list(slots.mirror_images(option, branch.is_open, master.classes))] = False
    sides = [taken, refused] if refused[slots.owner == slots.owner[option]].any() else [taken]
    return [replace(branch, is_open=side) for side in sides]


def _strangeness(master: Master) -> np.ndarray:
    """By node, how many partly used routes it is on."""
    used = master.shares > _FRACTION
    return master.columns[used].visits(master.node_count).sum(axis=0) / max(1, used.sum())


def by_pair(branch: Branch, master: Master, slots: Slots) -> Iterator[Split]:
    """Two customers never share a route, or one follows the other everywhere (after Ryan and Foster 1981)."""
    used = master.shares > _FRACTION
    has = (master.columns[used].visits(master.node_count) > 0).astype(float)
    together = (has * master.shares[used, None]).T @ has
    alone = together.diagonal()[:, None] - together
    doubt = np.minimum(together, alone)
    seen: set[bytes] = set()
    for cell in np.argsort(-doubt, axis=None)[: np.count_nonzero(doubt > _FRACTION)]:
        one, other = divmod(int(cell), master.node_count)
        effect = min(has[:, one].tobytes(), has[:, other].tobytes()) + (has[:, one] * has[:, other]).tobytes()
        if effect in seen or not slots.meeting_implies_following(one, other, branch.is_open):
            continue
        seen.add(effect)
        is_mutual = slots.meeting_implies_following(other, one, branch.is_open)
        needs = ((one, other), (other, one))[: 1 + is_mutual]
        yield [
            replace(branch, needs=branch.needs + needs),
            replace(branch, apart=(*branch.apart, (one, other))),
        ]


def by_kind(branch: Branch, master: Master) -> Iterator[Split]:
    """A customer takes an option of one kind, such as one pattern on any vehicle, or it does not."""
    doubt = np.minimum(master.kind_shares, 1 - master.kind_shares)
    doubt[np.bincount(master.kind_owner)[master.kind_owner] == 1] = 0
    seen = set()
    for kind in np.argsort(-doubt)[: np.count_nonzero(doubt > _FRACTION)]:
        if (owner := master.kind_owner[kind]) not in seen:
            seen.add(owner)
            is_kind, is_owners = master.kind_of == kind, master.kind_owner[master.kind_of] == owner
            yield [
                replace(branch, is_open=branch.is_open & side) for side in (is_kind | ~is_owners, ~is_kind)
            ]
