"""Each move's predicted change is its real change, and the kernels agree with the checker."""

import numpy as np
import pytest

import conpvrp
from cases import random_fleet_instance, random_instance
from conpvrp.kernels.jit import entry
from conpvrp.problem.objective import Objective
from conpvrp.search.engine import Search
from conpvrp.search.kernels.edits import insert, remove_marked, settle
from conpvrp.search.kernels.insertion import best_insertion
from conpvrp.search.kernels.layout import LATE, LOAD, NEVER, NONE, REMOVED, STOPS
from conpvrp.search.kernels.ruin import ruin
from conpvrp.search.kernels.storage import save_route
from conpvrp.search.plans import routes_of
from conpvrp.search.space import Space

RULES = {"capacity": LOAD, "min-stops": STOPS, "max-stops": STOPS}
RULES |= dict.fromkeys(["window", "day-length", "max-duration", "break"], LATE)


@entry
def one_iteration(state, keep, plan, changes):
    """Writes each insertion's predicted and real change, and last the change of the whole iteration."""
    tally = state.tally[0]
    ruin(state)
    remove_marked(state)
    for number in range(tally.removed_count):
        node, before = state.lists[REMOVED, number], tally.spent
        changes[number, 0], vehicle, pattern = best_insertion(state, node, NEVER, True)
        if vehicle == NONE:
            changes[number, 0], keep = 0.0, 0
            break
        insert(state, node, vehicle, pattern)
        changes[number, 1] = tally.spent - before
    changes[len(changes) - 1, 0] = changes[len(changes) - 1, 1] = tally.spent * keep
    settle(state, keep > 0)
    for index in range(len(state.shifts)):
        save_route(state, index, plan)


def cost(state):
    return state.routes["cost"][: len(state.marks)].sum() + state.tally["charges"][0]


@pytest.mark.parametrize("make", [random_instance, random_fleet_instance])
@pytest.mark.parametrize("objective", list(Objective))
def test_moves(objective, make):
    insertions = 0
    for seed in range(60):
        instance = make(seed, size=6 + seed % 12)
        instance = instance.replace(customers=[it.replace(skip_cost=None) for it in instance.customers])
        space = Space(instance, objective)
        search = Search(space, threads=1, seed=seed)
        search.best_value = 25.0  # gives a min-max objective a target that routes exceed
        search.start_from()
        state, plan = search._lanes[0].state, space.empty_plan()
        state.settings["blink_rate"] = 0
        for step in range(20 if search._chains else 0):
            before, changes = cost(state), np.zeros((space.size + 1, 2))
            one_iteration(state, step % 3 > 0, plan, changes)
            if (
                instance.departure == "fixed" or space.facts["prices_by_trial"]
            ):  # else estimated on late routes
                assert changes[:, 0] == pytest.approx(changes[:, 1], abs=1e-5), seed
            assert cost(state) == pytest.approx(before + changes[-1, 0], abs=1e-5), seed
            assert_same_as_checker(space, state, plan)
            insertions += np.count_nonzero(changes[:-1, 1])
    assert insertions > 1000


def assert_same_as_checker(space, state, plan):
    """Where a schedule has choices, the checker may find a better one than the search."""
    instance = space.instance
    verdict = conpvrp.check(instance, routes_of(space, plan), space.objective)
    broken = {(each.day, each.vehicle, RULES[each.kind]) for each in verdict.violations}
    is_exact = not (space.facts["has_choices"] or (instance.speeds and instance.departure == "free"))
    expected = set()
    for route in verdict.routes:
        held = state.routes[(route.vehicle - 1) * instance.days + route.day - 1]
        expected |= {
            (route.day, route.vehicle, rule) for rule in RULES.values() if held["broken"] >> rule & 1
        }
        assert held["travel"] == pytest.approx(route.travel)
        if not held["broken"] >> LATE & 1:
            by_start = space.objective is Objective.LAST_VISIT
            ours, best = (
                (held["last_start"], route.stops[-1].start)
                if by_start
                else (held["duration"], route.duration)
            )
            assert ours == pytest.approx(best) if is_exact else ours >= best - 1e-6
    assert broken == expected if is_exact else broken <= expected
