"""The incremental LP that column generation uses."""

import numpy as np
import pytest
from scipy import sparse

from conpvrp_backends import BackendError, Capability, Options, ParameterError, Stop, get_backend


@pytest.fixture(params=["highs", "gurobi"])
def open_lp(request):
    backend = get_backend(request.param)
    assert {Capability.DUALS, Capability.ADD_COLUMNS} <= backend.capabilities
    return backend.open_lp


@pytest.fixture
def cover(open_lp):
    """Two rows, each covered by a column of its own, at a cost of 7 in all."""
    program = open_lp([1, 1], np.inf, Options())
    program.add_columns([3, 4], np.inf, sparse.csc_array(np.eye(2)))
    return program


@pytest.mark.parametrize("name", ["cbc", "cpsat"])
def test_other_solvers_refuse(name):
    assert Capability.DUALS not in get_backend(name).capabilities
    with pytest.raises(BackendError, match="highs or gurobi"):
        get_backend(name).open_lp([1], [1])


def test_every_kind_of_change(cover, capfd):
    assert cover.solve().duals == pytest.approx([3, 4])
    cover.add_columns([5], [np.inf], sparse.csc_array([[1], [1]]))
    assert cover.solve(10).values == pytest.approx([0, 0, 1])
    cover.set_column_upper([2, 0], [0.5, 9])
    assert cover.solve().objective == pytest.approx(6)
    cover.add_rows(2, 3, sparse.csr_array([[1, 1, 0]]))
    assert cover.solve().objective == pytest.approx(7)
    cover.set_row_bounds([2, 0], [-np.inf, 0], [0, 1])
    assert cover.solve().stop is Stop.INFEASIBLE
    cover.set_row_bounds([2], -np.inf, np.inf)
    cover.delete_columns([0])
    assert cover.solve().values == pytest.approx([1, 0])
    assert capfd.readouterr() == ("", "")


def test_changes_need_no_solve_between_them(cover):
    cover.add_columns([1, 2], 1, sparse.csc_array(np.ones((2, 2))))
    cover.set_column_upper([3], 0.5)
    cover.add_rows([0], [9], sparse.csr_array(np.ones((1, 4))))
    cover.delete_columns([2])
    cover.add_columns([], [], sparse.csc_array((3, 0)))
    cover.delete_columns([])
    cover.set_column_upper([], 0)
    assert cover.solve().objective == pytest.approx(4.5)


def test_duals_prove_optimality_round_after_round(open_lp):
    rng = np.random.default_rng(0)
    lower, upper = np.tile([1, 1, -np.inf, 1], 5), np.tile([1, np.inf, 2, 2], 5)
    program, matrix, cost = open_lp(lower, upper), np.eye(20), np.full(20, 50.0)
    program.add_columns(cost, np.inf, sparse.csc_array(matrix))
    for _ in range(10):
        columns, prices = rng.random((20, 8)) < 0.2, rng.uniform(1, 9, 8)
        program.add_columns(prices, np.inf, sparse.csc_array(columns))
        matrix, cost = np.hstack([matrix, columns]), np.append(cost, prices)
        outcome = program.solve()
        assert (cost - outcome.duals @ matrix).min() > -1e-6
        active = np.abs(outcome.duals) > 1e-9
        sides = np.where(outcome.duals > 0, lower, upper)
        assert outcome.duals[active] @ sides[active] == pytest.approx(outcome.objective)


def test_no_columns(open_lp):
    assert open_lp([1], [1]).solve().stop is Stop.INFEASIBLE
    outcome = open_lp([0], [1]).solve()
    assert (outcome.objective, outcome.duals.tolist()) == (0, [0])


def test_unbounded(cover):
    cover.add_columns([-1], np.inf, sparse.csc_array([[1], [0]]))
    assert cover.solve().stop is Stop.UNBOUNDED


def test_time_limit_holds_for_one_solve_only(open_lp):
    program = open_lp(np.ones(60), np.inf)
    program.add_columns(1, np.inf, sparse.csc_array(np.random.default_rng(0).random((60, 300))))
    stopped = program.solve(0)
    assert (stopped.stop, stopped.duals) == (Stop.TIME_LIMIT, None)
    assert program.solve().stop is Stop.GAP_CLOSED


def test_log_interrupt_and_parameters(open_lp, capfd):
    lines = []
    options = Options(log=lines.append)
    program = open_lp([1], [1], options)
    program.add_columns(1, 1, sparse.csc_array([[1]]))
    assert program.solve().objective == 1
    assert lines
    options.interrupt.set()
    assert program.solve().stop is Stop.INTERRUPTED
    with pytest.raises(ParameterError):
        open_lp([1], [1], Options(params={"nonsense": 1}))
    assert capfd.readouterr() == ("", "")


def test_misfits_are_refused(cover):
    with pytest.raises(ValueError, match="2 entries"):
        cover.add_columns(1, 1, sparse.csc_array((3, 1)))
    with pytest.raises(IndexError):
        cover.delete_columns([2])
