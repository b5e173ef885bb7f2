"""The LP on edges summed over the horizon never passes the optimum, with any columns left out."""

import math

import numpy as np
import pytest

import brute_force
from cases import random_fleet_instance, random_instance
from conpvrp import Instance, solve
from conpvrp.cuts.sets import grown, merged
from conpvrp.problem.objective import Objective
from conpvrp.proof.bounds import horizon as horizon_bound
from conpvrp.proof.bounds.cheap import CheapBounds
from conpvrp_backends import get_backend


def bounds_of(instance, objective):
    cheap = CheapBounds(instance, objective=Objective.named(objective))
    program = horizon_bound.HorizonLp(cheap, get_backend("highs").open_lp)
    return [
        bound
        for travel in program.bounds(math.inf, lambda: False)
        for bound, _ in cheap.with_travel(travel).bounds(Objective.named(objective))
    ]


@pytest.mark.parametrize("seed", range(60))
def test_it_is_true_for_any_matrix_patterns_and_fleet(seed, monkeypatch):
    monkeypatch.setattr(horizon_bound, "_NEIGHBOURS", 1)
    monkeypatch.setattr(horizon_bound, "_AS_FREQUENT", 1)
    instance = (random_fleet_instance if seed % 2 else random_instance)(
        seed, size=5 - seed % 2, traffic=["none", "step"]
    )
    ends = {"start": "home", "end": "yard"}
    instance = instance.replace(
        fleet=[
            it.replace(**{key: ends[key] for key in ends if getattr(it, key) == "anywhere"})
            for it in instance.fleet
        ]
    )
    objective = ["total-travel", "total-cost", "total-travel", "total-duration", "max-duration"][seed % 5]
    optimum = brute_force.optimum(instance, objective)
    assert max(bounds_of(instance, objective)) <= (math.inf if optimum is None else optimum + 1e-6)


def far_towns():
    """Eight towns of ten shops, none of whose near neighbours is in another town."""
    random = np.random.default_rng(0)
    points = np.repeat(random.uniform(-100, 100, (8, 2)), 10, axis=0) + random.normal(size=(80, 2))
    customers = [
        {"id": n, "x": x, "y": y, "patterns": [[1, 2]] if n % 3 else [[1], [2]]}
        for n, (x, y) in enumerate(points)
    ]
    return Instance(days=2, vehicles=1, depot={"x": 0, "y": 0}, customers=customers)


def test_edges_between_far_towns_are_priced():
    value = solve(far_towns(), method="search", iterations=20_000, threads=1).value
    assert 0.97 * value < max(bounds_of(far_towns(), "total-travel")) <= value


@pytest.mark.parametrize("seed", range(5))
def test_the_crossings_of_found_sets_are_their_real_ones(seed):
    random = np.random.default_rng(seed)
    upper = np.triu(random.random((12, 12)) * (random.random((12, 12)) < 0.3), 1)
    weights, ends = upper + upper.T, np.nonzero(upper)
    for sets in (grown(weights), merged(*ends, upper[ends], upper[ends])):
        inside = [np.isin(np.arange(12), sets.members(it)) for it in range(len(sets.starts))]
        assert inside and not any(it[0] for it in inside)
        assert sets.crossings == pytest.approx([weights[it][:, ~it].sum() for it in inside])
        assert sets.fold(np.maximum, np.arange(12)).tolist() == [np.flatnonzero(it).max() for it in inside]


@pytest.mark.parametrize("seed", range(12))
def test_it_stays_below_the_optimum_where_the_day_is_full(seed):
    random = np.random.default_rng(seed)
    rhythms = [[[1, 3], [2, 4]], [[1, 3], [2, 4]], [[1], [2], [3], [4]], [[1, 2, 3, 4]], [[1, 3], [2]]]
    points = random.choice([8, 12], (9, 2)) + random.normal(0, 2, (9, 2))
    customers = [
        {"id": n, "x": x, "y": y, "service": random.integers(0, 4), "patterns": rhythms[random.integers(5)]}
        for n, (x, y) in enumerate(points)
    ]
    day = 2 * np.linalg.norm(points, axis=1).max() + random.uniform(3, 8)
    instance = Instance(days=4, vehicles=9, day_length=day, depot={"x": 0, "y": 0}, customers=customers)
    value = solve(instance, method="search", iterations=3000, threads=1).value
    assert max(bounds_of(instance, "total-travel")) <= value + 1e-6
