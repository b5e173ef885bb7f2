"""Lazy rows, cuts, the cutoff and steps mean the same on every solver."""

import itertools

import numpy as np
import pytest

from conpvrp_backends import Model, Options, Row, Stop, get_backend
from conpvrp_backends.cutting.own_tree import OwnTree

WEIGHTS = np.array([5, 4, 4, 3, 6, 2, 3])
CLASHES = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (5, 0), (5, 6)]
BEST = min(
    -WEIGHTS @ taken
    for taken in itertools.product((0, 1), repeat=7)
    if not any(taken[one] and taken[other] for one, other in CLASHES)
)


@pytest.fixture(params=["highs", "cbc", "cpsat", "gurobi", "own tree"])
def backend(request):
    return OwnTree() if request.param == "own tree" else get_backend(request.param)


def stable_set(lazy):
    model = Model()
    take = model.add_binaries("take", [range(7)])
    model.minimise([(-WEIGHTS, take)])
    if lazy:
        # One row at a time, so that it takes several rounds.
        model.add_lazy_rows(
            lambda values: [Row([(1, take[[*it]])], upper=1) for it in CLASHES if values[take[[*it]]].all()][
                :1
            ]
        )
    else:
        model.add_rows("clash", [CLASHES], [(1, take[np.array(CLASHES)])], upper=1)
    return model


@pytest.mark.parametrize("start", [None, np.ones(7), np.zeros(7)])
def test_lazy_rows_are_kept(backend, start):
    outcome = backend.solve(stable_set(lazy=True), Options(start=start))
    assert (outcome.stop, outcome.objective) == (Stop.GAP_CLOSED, BEST)
    assert outcome.bound == pytest.approx(BEST, rel=1e-3)


def test_lazy_rows_can_leave_no_solution(backend):
    model = stable_set(lazy=True)
    model.add_rows("many", (), [(1, model.variables["take"])], lower=4)
    assert backend.solve(model).stop is Stop.INFEASIBLE


def test_a_cut_raises_the_root_bound(backend):
    model = Model()
    take = model.add_binaries("take", [range(3)])
    model.add_rows("clash", [range(3)], [(1, take), (1, np.roll(take, 1))], upper=1)
    model.minimise([(-1, take)])
    assert backend.solve(model).root_bound is None
    assert backend.solve(model, Options(root_bound=True)).root_bound == pytest.approx(-1.5)
    model.add_cuts(lambda values: [Row([(1, take)], upper=1)])
    outcome = backend.solve(model)
    assert (outcome.root_bound, outcome.objective) == (pytest.approx(-1), -1)


@pytest.mark.parametrize("lazy", [False, True])
def test_the_cutoff_is_a_row_on_the_objective(backend, lazy):
    assert backend.solve(stable_set(lazy), Options(cutoff=BEST, root_bound=True)).objective == BEST
    assert backend.solve(stable_set(lazy), Options(cutoff=BEST - 0.5)).stop is Stop.INFEASIBLE


def test_an_error_in_a_separator_reaches_the_caller(backend):
    model = stable_set(lazy=False)
    model.add_lazy_rows(lambda values: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        backend.solve(model)


def test_variables_with_a_step_keep_their_units(backend):
    model = Model()
    parts = model.add_variables("part", [range(3)], lower=0.25, upper=2, step=0.25)
    model.add_rows("sum", (), [(1, parts)], lower=3.25)
    model.minimise([([1, 2, 3], parts)])
    assert backend.solve(model).values.tolist() == pytest.approx([2, 1, 0.25])


@pytest.mark.parametrize("seed", range(20))
def test_our_own_tree_agrees_with_highs(seed):
    random, model = np.random.default_rng(seed), Model()
    amounts = model.add_variables(
        "amount", [range(14)], lower=random.integers(-1, 1, 14), upper=2, integer=True
    )
    rest = model.add_variables("rest", [range(2)], upper=1.5)
    weights = random.integers(1, 30, (5, 14))
    terms = [(weights, amounts[None]), (random.random((5, 2)), rest[None])]
    model.add_rows("room", [range(5)], terms, lower=60, upper=60 + random.integers(0, 40, 5))
    model.minimise([(random.normal(size=14), amounts), (1, rest)], 7)
    expected = get_backend("highs").solve(model, Options(gap=0))
    found = OwnTree().solve(model, Options(gap=0, threads=1 + seed % 3))
    assert found.stop is expected.stop
    assert (found.objective, found.bound) == pytest.approx((expected.objective, expected.objective), abs=1e-5)
