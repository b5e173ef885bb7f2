"""Solvers and model families for the conformance suite."""

import itertools

import numpy as np
import pytest

from conpvrp_backends import Model, get_backend


@pytest.fixture(params=["highs", "cbc", "cpsat", "gurobi"])
def backend(request):
    return get_backend(request.param)


@pytest.fixture
def knapsack():
    """The optimum, -9, takes the first two items."""
    model = Model()
    take = model.add_binaries("take", [range(4)])
    model.add_rows("weight", [], [([3, 4, 5, 6], take)], upper=7.5)
    model.minimise([([-4, -5, -6, -7], take)])
    return model


HIDDEN_CHOICE = np.random.default_rng(2).integers(0, 2, 60)


@pytest.fixture
def hidden_choice():
    return HIDDEN_CHOICE.astype(float)


def market_split(slack: bool) -> Model:
    """Far too hard to finish. With slack any choice is feasible; without, the hidden one is."""
    rng = np.random.default_rng(1)
    weights = rng.integers(1, 100, (7, 60))
    target = weights @ HIDDEN_CHOICE
    model = Model()
    chosen = model.add_binaries("chosen", [range(60)])
    miss = model.add_variables("miss", [range(7), "+-"], upper=6000, where=slack)
    terms = [(weights, chosen), ([[1, -1]], miss)]
    model.add_rows("split", [range(7)], terms, lower=target, upper=target)
    model.minimise([(1, miss)], constant=-100)
    return model


@pytest.fixture
def hard():
    """The optimum is -100."""
    return market_split(slack=True)


@pytest.fixture
def needle():
    """Feasible, with optimum -100, but no solver finds a solution soon."""
    return market_split(slack=False)


def tour(size: int, seed: int, digits: int):
    """A big-M tour that minimises the sum of arrival times. Returns the model and the travel times."""
    travel = np.random.default_rng(seed).uniform(1, 20, (size, size)).round(digits)
    stops, horizon = range(size), 20.0 * size
    model = Model()
    arc = model.add_binaries("arc", [stops, stops], where=~np.eye(size, dtype=bool))
    time = model.add_variables("time", [stops], upper=horizon)
    model.add_rows("leave", [stops], [(1, arc)], lower=1, upper=1)
    model.add_rows("enter", [stops], [(1, arc.T)], lower=1, upper=1)
    terms = [(1, time[None, :]), (-1, time[:, None]), (-horizon - travel, arc)]
    model.add_rows("timing", [stops, stops], terms, lower=-horizon, where=(arc >= 0) & (np.arange(size) > 0))
    model.minimise([(1 / 60, time)])
    return model, travel


@pytest.fixture(name="tour")
def tour_factory():
    return tour


def random_model(seed: int) -> Model:
    """Five small integers and, for odd seeds, two continuous variables. Some are infeasible."""
    rng = np.random.default_rng(seed)
    digits = [0, 2, 15][seed % 3]
    model = Model()
    whole = model.add_variables("whole", [range(5)], lower=[-1, 0, 0, 0, 0], upper=1, integer=True)
    real = model.add_variables("real", [range(2)], lower=-2, upper=3.5, where=bool(seed % 2))
    columns = np.concatenate([whole, real])
    matrix = rng.uniform(-5, 5, (4, 7)).round(digits) * (rng.random((4, 7)) < 0.7)
    lower = rng.uniform(-5, 2, 4).round(digits)
    model.add_rows(
        "row", [range(4)], [(matrix, columns)], lower=lower, upper=lower + rng.choice([3, np.inf], 4)
    )
    model.minimise([(rng.uniform(-9, 9, 7).round(digits), columns)], constant=rng.uniform(-5, 5))
    return model


def brute_force(model: Model) -> float | None:
    """Try every integer point, and every vertex of the polygon that it leaves to two continuous variables."""
    arrays = model.arrays()
    whole, real = arrays.integer, ~arrays.integer
    rows = np.vstack([arrays.matrix.toarray(), np.eye(len(whole))])
    sides = np.concatenate([arrays.row_lower, arrays.lower, -arrays.row_upper, -arrays.upper])
    rows, sides = np.vstack([rows, -rows])[np.isfinite(sides)], sides[np.isfinite(sides)]
    ranges = map(np.arange, arrays.lower[whole], arrays.upper[whole] + 1)
    grid = np.array(list(itertools.product(*ranges)))
    left = sides - grid @ rows[:, whole].T
    found = []
    for tight in map(list, itertools.combinations(range(len(sides)), real.sum())):
        corner = rows[tight][:, real]
        if abs(np.linalg.det(corner)) > 1e-9:
            points = np.hstack([grid, left[:, tight] @ np.linalg.inv(corner).T])
            found += list(points[(points @ rows.T >= sides - 1e-9).all(axis=1)] @ arrays.cost)
    return min(found) + arrays.constant if found else None


@pytest.fixture(scope="session")
def random_cases():
    """Pairs of a model and its optimum, None if it is infeasible."""
    # The presolve of CP-SAT cuts off the optimum of seed 347, that of CBC those of 444 and 491.
    return [(model, brute_force(model)) for model in map(random_model, [*range(24), 347, 444, 491])]
