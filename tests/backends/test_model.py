"""From blocks to arrays, and from arrays to whole numbers."""

import numpy as np
import pytest

from conpvrp_backends import ABSENT, Model, Options, Run, Stop
from conpvrp_backends.solvers.cpsat.scaling import scale_to_integers


@pytest.fixture
def grid():
    model = Model()
    where = [[True, False, True], [True, True, True]]
    return model, model.add_variables("x", ["ab", [1, 2, 3]], upper=[4, 5, 6], where=where)


def test_variables_exist_only_where_asked(grid):
    model, x = grid
    assert x.tolist() == [[0, ABSENT, 1], [2, 3, 4]]
    assert model.add_binaries("y") == 5
    assert model.arrays().upper.tolist() == [4, 6, 4, 5, 6, 1]
    assert model.arrays().integer.tolist() == [False] * 5 + [True]
    assert model.variable_blocks[0].names() == ["x(a,1)", "x(a,3)", "x(b,1)", "x(b,2)", "x(b,3)"]


def test_terms_broadcast_and_sum_over_extra_dimensions(grid):
    model, x = grid
    model.add_rows("sum", ["ab"], [([1, 2, 3], x), (10, x[0, 0])], upper=[7, 8])
    model.add_rows("cell", ["ab", [1, 2, 3]], [(1, x), (-1, x[:, :1])], lower=0, where=x > 2)
    arrays = model.arrays()
    expected = [[11, 3, 0, 0, 0], [10, 0, 1, 2, 3], [0, 0, -1, 1, 0], [0, 0, -1, 0, 1]]
    assert arrays.matrix.toarray().tolist() == expected
    assert arrays.row_upper.tolist() == [7, 8, np.inf, np.inf]


def test_sparse_rows_drop_absent_and_cancelled_entries(grid):
    model, _ = grid
    model.add_sparse_rows("cut", 2, ([0, 0, 1, 1], [3, ABSENT, 2, 2], [2, 5, 1, -1]), upper=1)
    model.add_sparse_rows("none", 0, ([], [], []))
    matrix = model.arrays().matrix
    assert (matrix.shape, matrix.nnz, matrix[0, 3]) == ((2, 5), 1, 2)


def test_empty_axes_and_terms(grid):
    model, x = grid
    assert model.add_binaries("none", [[], "ab"]).shape == (0, 2)
    model.add_rows("none", [[]], [(1, x[:0])])
    model.add_rows("bare", [], [(1, [])])
    assert model.variable_blocks[-1].names() == []
    assert model.arrays().matrix.shape == (1, 5)


def test_objective_adds_repeated_terms(grid):
    model, x = grid
    model.minimise([(1, x), (2, [4, 4])], constant=3)
    assert model.arrays().objective(np.arange(5.0)) == 29


@pytest.mark.parametrize(("digits", "steps"), [(0, 1), (2, 100), (15, 10**6)])
def test_scaling_takes_the_coarsest_exact_grid(tour, digits, steps):
    model, _ = tour(6, seed=0, digits=digits)
    assert scale_to_integers(model.arrays()).steps.max() == steps


def test_scaling_keeps_a_point_as_good_as_any_solution():
    rng = np.random.default_rng(0)
    for _ in range(30):
        model, point = Model(), np.append(rng.uniform(-3, 3, 3), rng.integers(-3, 4, 2))
        model.add_variables("real", [range(3)], lower=-3, upper=3)
        model.add_variables("whole", [range(2)], lower=-3, upper=3, integer=True)
        matrix = rng.choice([0, 1, -1, 0.25, np.pi, -np.e], (6, 5))
        model.add_rows("tight", [range(6)], [(matrix, range(5))], lower=matrix @ point, upper=matrix @ point)
        model.minimise([(rng.normal(size=5), range(5))], constant=1)
        scaled = scale_to_integers(model.arrays())
        images = [np.floor(point * scaled.steps + offset) for offset in np.linspace(0, 0.999, 50)]
        activity = np.array(images) @ scaled.arrays.matrix.T
        assert ((scaled.arrays.row_lower <= activity) & (activity <= scaled.arrays.row_upper)).all()
        best = min(map(scaled.arrays.objective, images)) / scaled.objective_scale
        assert best <= model.arrays().objective(point) + 1e-9


def test_run_believes_only_feasible_points(knapsack):
    run = Run(knapsack, Options())
    assert [run.offer(point) for point in ([1, 1, 0.1, 0], [1, 1, 1, 0], [2, 0, 0, 0])] == [False] * 3
    assert run.offer([1 - 1e-8, 0, 0, 0])
    assert run.values.tolist() == [1, 0, 0, 0]


@pytest.mark.parametrize(("claim", "bound"), [(Stop.INFEASIBLE, -np.inf), (Stop.GAP_CLOSED, -4)])
def test_a_solution_refutes_a_false_proof(knapsack, claim, bound):
    run = Run(knapsack, Options(start=np.array([0, 0, 0, 1])))
    run.prove(bound)
    outcome = run.outcome(claim, "1")
    assert (outcome.stop, outcome.objective, outcome.bound) == (Stop.OTHER_LIMIT, -7, None)
