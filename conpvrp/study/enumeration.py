"""Finds the best plans of a tiny instance by trying them all on the checker."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import permutations, product

from conpvrp.problem.checker import Verdict, check, route_violations
from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route, TimedRoute
from conpvrp.problem.timing import time_route

_TIE = 1e-6


def best_plans(instance: Instance, objective: Objective) -> list[Verdict]:
    """An optimal plan and the best of those that are worse, as far as they exist."""
    best: list[Verdict] = []
    # Rules across routes only ever add to the value that the routes have by themselves.
    for alone, plan in sorted(
        ((objective.of_plan(instance, it), it) for it in _plans(instance, objective)), key=lambda it: it[0]
    ):
        if len(best) == 2 and alone >= best[1].value:
            break
        verdict = check(instance, plan, objective)
        if verdict.ok and all(abs(verdict.value - it.value) > _TIE for it in best):
            best = sorted([*best, verdict], key=lambda it: it.value)[:2]
    return best


def _plans(instance: Instance, objective: Objective) -> Iterator[tuple[TimedRoute, ...]]:
    """Those whose routes each keep their own rules."""

    @cache
    def sound_orders(day: int, vehicle: int, ids: tuple[str, ...]) -> list[TimedRoute]:
        is_by_last = objective is Objective.LAST_VISIT
        timed = (
            time_route(instance, Route(day, vehicle, it), early_last_visit=is_by_last)
            for it in permutations(ids)
        )
        return [route for route in timed if not any(route_violations(instance, route))]

    choices = [
        [*product(range(1, instance.vehicles + 1), it.patterns), *[(0, ())] * objective.may_skip(it)]
        for it in instance.customers
    ]
    for assignment in product(*choices):
        served = defaultdict[tuple[int, int], tuple[str, ...]](tuple)
        for customer, (vehicle, days) in zip(instance.customers, assignment, strict=True):
            for day in days:
                served[day, vehicle] += (customer.id,)
        yield from product(*(sound_orders(*slot, ids) for slot, ids in served.items()))
