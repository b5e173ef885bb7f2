"""Each move's predicted change is its real change, and the kernels agree with the checker."""

import numba
import numpy as np
import pytest

import conpvrp
from cases import random_instance
from conpvrp.problem.objective import Objective
from conpvrp.search.engine import Search
from conpvrp.search.kernels.edits import insert, remove_marked, settle
from conpvrp.search.kernels.insertion import best_insertion
from conpvrp.search.kernels.layout import NEVER, NONE, REMOVED
from conpvrp.search.kernels.ruin import ruin
from conpvrp.search.kernels.storage import save_route
from conpvrp.search.space import Space


@numba.njit
def one_iteration(state, keep, plan, changes):
    """Writes each insertion's predicted and real change, and returns the change of the whole iteration."""
    control = state.control[0]
    ruin(state)
    total = remove_marked(state)
    for entry in range(control.removed_count):
        node = state.lists[REMOVED, entry]
        changes[entry, 0], vehicle, pattern = best_insertion(state, node, NEVER, keep)
        if vehicle == NONE:
            return np.nan
        changes[entry, 1] = insert(state, node, vehicle, pattern)
        total += changes[entry, 1]
    settle(state, keep)
    for index in range(control.route_count):
        save_route(state, index, plan)
    return total


def cost(state):
    return state.routes["cost"][: len(state.marks)].sum()


@pytest.mark.parametrize("objective", list(Objective))
def test_moves(objective):
    insertions = 0
    for seed in range(60):
        instance = random_instance(seed, size=6 + seed % 12)
        space = Space(instance, objective)
        search = Search(space, threads=1, seed=seed)
        search.best_value = 25.0  # gives a min-max objective a target that routes exceed
        search.start_from()
        state, plan = search._lanes[0].state, space.stored_plan()
        state.control["blink_rate"] = 0
        for step in range(20):
            before, changes, keep = cost(state), np.zeros((space.size, 2)), step % 3 > 0
            total = one_iteration(state, keep, plan, changes)
            assert changes[:, 0] == pytest.approx(changes[:, 1], abs=1e-6), seed
            assert cost(state) == pytest.approx(before + total * keep, abs=1e-6), seed
            assert_same_as_checker(space, state, plan)
            insertions += np.count_nonzero(changes[:, 1])
    assert insertions > 2000


def assert_same_as_checker(space, state, plan):
    verdict = conpvrp.check(space.instance, space.routes(plan), space.objective)
    broken = {
        (each.day, each.vehicle, each.kind.replace("day-length", "window")) for each in verdict.violations
    }
    expected = set()
    for route in verdict.routes:
        held = state.routes[(route.vehicle - 1) * space.instance.days + route.day - 1]
        flags = {"window": held["is_late"], "capacity": held["is_heavy"], "min-stops": held["is_short"]}
        expected |= {(route.day, route.vehicle, kind) for kind, flag in flags.items() if flag}
        assert held["travel"] == pytest.approx(route.travel)
        if not held["is_late"]:
            assert [held["end"], held["last_start"]] == pytest.approx([route.end, route.stops[-1].start])
    assert broken == expected
