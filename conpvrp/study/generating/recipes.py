"""Seeded instances after the recipes of the paper's Groups A, B and C."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from conpvrp.problem.errors import InputError, choose, whole_within
from conpvrp.problem.instance import Instance

_MOST = 2000  # visits or customers; the matrix is written out
_FREQUENCIES = {"weekly": "W", "semiweekly": "S", "mixed": "M"}
_DEPOTS = {"central": "C", "outer": "NC"}
_ANY_DAY = [[day] for day in range(1, 6)]


@dataclass(frozen=True)
class Recipe:
    """The figures are the paper's, or those of the authors' files where it gives none."""

    box: tuple[tuple[float, float], tuple[float, float]]  # the outer depot is at its first corner
    speed: float
    decimals: int
    service: float
    depot_service: float
    closes: float
    day_length: dict[str, float]
    pairs: list[list[int]]
    most_visits: int  # that the paper gives to two vehicles


_SUBURBS = Recipe(
    ((0, 0), (200, 100)), 10, 0, 10, 0, 120, {"C": 150, "NC": 180}, [[1, 4], [2, 5], [3, 5]], 40
)
_LAST_MILE = Recipe(((-4, -4), (4, 4)), 1, 2, 1, 1, 40, {"C": 50, "NC": 50}, [[2, 4], [3, 5]], 60)
RECIPES = {"A": _SUBURBS, "B": _LAST_MILE, "C": _SUBURBS}


def paper_instance(group: str, size: int, frequency: str, depot: str, seed: int) -> Instance:
    """`size` counts visits in Groups A and B and customers in Group C. One seed gives one set of places,
    of which each frequency takes the first so many."""
    recipe, unit = RECIPES[group], "customers" if group == "C" else "visits"
    size = whole_within(unit, size, 2, _MOST)
    frequency, depot = _code("frequency", frequency, _FREQUENCIES), _code("depot", depot, _DEPOTS)
    once, twice = _counts(size, frequency, by_customers=group == "C")
    points = np.random.default_rng(seed).uniform(*recipe.box, (size, 2)).round(2)[: once + twice]
    home = geometric_median(points).round(2) if depot == "C" else np.array(recipe.box[0], float)
    places = np.vstack([home, points])
    customers = [
        {"id": node + 1, "x": x, "y": y, "service": recipe.service, "window": (0, recipe.closes)}
        | {"patterns": _ANY_DAY if node <= once else recipe.pairs}
        for node, (x, y) in enumerate(points.tolist(), 1)
    ]
    return Instance(
        name=f"{group}-{size}{unit}-{depot}-{frequency}-{seed}",
        days=5,
        vehicles=max(2, -(-2 * (once + 2 * twice) // recipe.most_visits)),
        day_length=recipe.day_length[depot],
        depot={"x": home[0], "y": home[1], "service": recipe.depot_service},
        customers=customers,
        travel=(cdist(places, places) / recipe.speed).round(recipe.decimals),
    )


def geometric_median(points: np.ndarray) -> np.ndarray:
    return minimize(lambda centre: cdist([centre], points).sum(), points.mean(axis=0), method="Nelder-Mead").x


def _counts(size: int, frequency: str, by_customers: bool) -> tuple[int, int]:
    """Weekly and semiweekly customers."""
    if by_customers:
        twice = {"W": 0, "M": size // 2, "S": size}[frequency]
        return size - twice, twice
    if frequency == "S" and size % 2:
        raise InputError(f"visits: semiweekly customers make an even number of visits, not {size}")
    twice = {"W": 0, "M": (size + 2) // 4, "S": size // 2}[frequency]
    return size - 2 * twice, twice


def _code(kind: str, word: str, codes: dict[str, str]) -> str:
    return word.upper() if word.upper() in codes.values() else codes[choose(kind, word, codes)]
