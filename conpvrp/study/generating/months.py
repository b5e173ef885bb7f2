"""Seeded four-week distribution problems with the paper's four frequencies. Times are in minutes."""

from __future__ import annotations

import math

import numpy as np

from conpvrp.problem.errors import whole_within
from conpvrp.problem.frequencies import Frequency, Weeks
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import MAX_CUSTOMERS

_SHARES = {Frequency(1): 0.4, Frequency(2): 0.15, Frequency(1, 2): 0.25, Frequency(1, 4): 0.2}
_WINDOWS = [(0, 240), (120, 360), (240, 480)]
_RUSH_HOURS = [{"from": 0, "speed": 0.6}, {"from": 90, "speed": 1}, {"from": 390, "speed": 0.7}]
_DAY = 480
_VISITS_PER_ROUTE = 14  # leaves room for windows and traffic


def month_instance(size: int, seed: int, windows: bool, rush_hours: bool) -> Instance:
    """Towns of shops, and some shops between them, within 45 minutes of the depot on either axis."""
    size, rng, weeks = whole_within("customers", size, 1, MAX_CUSTOMERS), np.random.default_rng(seed), Weeks()
    towns = rng.uniform(-35, 35, (3 + size // 150, 2))
    in_town = towns[rng.integers(len(towns), size=size)] + rng.normal(0, 4, (size, 2))
    points = np.where(rng.random((size, 1)) < 0.75, in_town, rng.uniform(-40, 40, (size, 2))).clip(-45, 45)
    patterns = [weeks.patterns(frequency) for frequency in _SHARES]
    kinds, services = (
        rng.choice(len(_SHARES), size, p=list(_SHARES.values())),
        rng.choice([5, 10, 15, 20], size),
    )
    hours = rng.integers(4 * len(_WINDOWS), size=size)
    customers = [
        {"id": f"c{n + 1}", "x": x, "y": y, "service": services[n], "patterns": patterns[kinds[n]]}
        | {"window": _WINDOWS[hours[n]] if windows and hours[n] < len(_WINDOWS) else None}
        for n, (x, y) in enumerate(points.round(2).tolist())
    ]
    visits = sum(len(patterns[kind][0]) for kind in kinds)
    return Instance(
        name=f"month-{size}-{seed}",
        days=weeks.days,
        vehicles=math.ceil(visits / weeks.days / _VISITS_PER_ROUTE),
        day_length=_DAY,
        depot={"x": 0, "y": 0},
        customers=customers,
        speeds=_RUSH_HOURS * rush_hours,
        traffic="fifo" if rush_hours else None,
    )
