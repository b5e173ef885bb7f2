"""Cuts a problem into regions."""

from __future__ import annotations

import numpy as np

from conpvrp.search.kernels.layout import NONE, SKIPPED
from conpvrp.search.space import Space


def building_order(space: Space) -> np.ndarray:
    """Fixed customers first, then region by region from the outside in, so that routes fill up compactly."""
    is_fixed = space.nodes["only_vehicle"][1 : space.size + 1] != NONE
    regions, waiting = [np.flatnonzero(is_fixed) + 1], np.flatnonzero(~is_fixed) + 1
    size = max(10, space.size // space.instance.vehicles)
    while len(waiting):
        farthest = waiting[space.instance.legs(0, waiting).argmax()]
        waiting = waiting[np.argsort(space.instance.legs(farthest, waiting), kind="stable")]
        region, waiting = waiting[:size], waiting[size:]
        regions.append(region[np.argsort(-space.visits[region - 1], kind="stable")])
    return np.concatenate(regions)


def split_fleet(
    space: Space, vehicle_of: np.ndarray, fleet: np.ndarray, parts: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """Groups of vehicles that work near each other, cut along a random direction each time.

    Consistency makes such groups independent, so each can go to its own thread.
    """
    if parts == 1:
        return [fleet]
    served = np.flatnonzero(vehicle_of >= 0)
    sizes = np.bincount(vehicle_of[served], minlength=fleet.max() + 1)
    used, idle = fleet[sizes[fleet] > 0], fleet[sizes[fleet] == 0]
    if len(used) < parts:
        return [fleet]
    one_end, other_end = rng.choice(np.flatnonzero(np.isin(vehicle_of, used)), 2, replace=False)
    leaning = (
        np.bincount(
            vehicle_of[served],
            space.instance.legs(one_end, served) - space.instance.legs(other_end, served),
            len(sizes),
        )[used]
        / sizes[used]
    )
    ordered = used[np.argsort(leaning + rng.normal(size=len(used)) * 0.3 * leaning.std())]
    cut, idle = len(used) * (parts // 2) // parts, rng.permutation(idle)
    halves = (ordered[:cut], idle[::2], parts // 2), (ordered[cut:], idle[1::2], parts - parts // 2)
    return [
        group
        for busy, spare, share in halves
        for group in split_fleet(space, vehicle_of, np.concatenate([busy, spare]), share, rng)
    ]


def members_of(
    space: Space, vehicle_of: np.ndarray, groups: list[np.ndarray], rng: np.random.Generator
) -> list[np.ndarray]:
    """A skipped customer goes with its only vehicle, or else with that of a neighbour."""
    owner, skipped = vehicle_of.copy(), np.flatnonzero(vehicle_of == SKIPPED)
    near = vehicle_of[space.neighbours[skipped, rng.integers(min(8, space.neighbours.shape[1]))]]
    owner[skipped] = np.where(near < 0, rng.choice(np.concatenate(groups), len(skipped)), near)
    for bound in (space.nodes["home_vehicle"][skipped], space.nodes["only_vehicle"][skipped]):
        owner[skipped] = np.where(bound == NONE, owner[skipped], bound)
    return [np.flatnonzero(np.isin(owner, group)) for group in groups]
