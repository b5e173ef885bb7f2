"""Fixed costs. A tree decides which vehicles are paid for before it decides anything else.

Of vehicles that are alike, those paid for come first. A plan that leaves one of them idle is priced
too high in that branch, and rightly in another.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from conpvrp.proof.model.branch import Branch, Split
from conpvrp.proof.model.slots import Slots


def by_vehicle(branch: Branch, slots: Slots, shares: np.ndarray) -> Split | None:
    """At most so many of a kind, or more. `shares` are those of the undecided vehicles in the LP."""
    undecided = np.flatnonzero(branch.may_hire)
    if not len(undecided):
        return None
    kinds = slots.fleet_kinds[undecided]
    used = np.bincount(kinds, shares)[kinds]
    doubt = np.minimum(used % 1, -used % 1) + 1e-4 * (1 + (used > 0.5))
    choice = np.argmax(doubt * slots.fixed_costs[undecided])
    alike = undecided[kinds == kinds[choice]]
    count = min(int(used[choice] - 1e-4), len(alike) - 1)
    return [_paying(branch, slots, alike[: count + 1]), _without(branch, slots, alike[count:])]


def _paying(branch: Branch, slots: Slots, vehicles: np.ndarray) -> Branch:
    paid = branch.paid + slots.fixed_costs[vehicles].sum()
    return replace(branch, may_hire=_decided(branch, vehicles), paid=paid)


def _without(branch: Branch, slots: Slots, vehicles: np.ndarray) -> Branch:
    is_open = branch.is_open & ~slots.fills[:, np.isin(slots.vehicle_of, vehicles)].any(axis=1)
    is_hopeless = len(np.unique(slots.owner[is_open])) < slots.node_count - 1
    bound = np.inf if is_hopeless else branch.bound
    return replace(branch, may_hire=_decided(branch, vehicles), is_open=is_open, bound=bound)


def _decided(branch: Branch, vehicles: np.ndarray) -> np.ndarray:
    return branch.may_hire & ~np.isin(np.arange(len(branch.may_hire)), vehicles)
