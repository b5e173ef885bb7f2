"""The search under `balance` and `max_spread`."""

import pytest
from searching import search

import brute_force
from cases import ALL_OBJECTIVES, cases_across_routes, random_balance_instance, random_spread_instance
from conpvrp import Instance, Route, check, read
from conpvrp.problem.evenness import Evenness, spreads
from conpvrp.solving.nearness import nearest


@pytest.mark.parametrize(
    ("instance", "optima"), list(cases_across_routes()), ids=lambda it: getattr(it, "name", "")
)
def test_listed_cases(instance, optima):
    assert search(instance, iterations=20_000).value == pytest.approx(optima["total-travel"])


@pytest.mark.parametrize(
    ("make", "iterations"), [(random_spread_instance, 4000), (random_balance_instance, 30_000)]
)
def test_random_instances_against_brute_force(make, iterations):
    for seed in range(15):
        instance, objective = make(seed), ALL_OBJECTIVES[seed % 5]
        result = search(instance, objective, gap=0, iterations=iterations)
        assert result.value == pytest.approx(brute_force.optimum(instance, objective)), seed


@pytest.mark.parametrize("threads", [1, 2])
def test_the_example_keeps_both_rules(threads):
    instance = read("shops", vehicles=4).replace(balance={"vehicles": 0.1}, max_spread=60, departure="free")
    reached = Evenness.of(instance, search(instance, iterations=15_000, threads=threads).routes)
    assert reached.balance <= 0.1 + 1e-7
    assert reached.max_spread <= 60 + 1e-7


def test_times_are_steady_without_being_asked():
    instance = read("shops", vehicles=4)
    swings = spreads(search(instance, iterations=20_000).routes)
    weekly = [it.id for it in instance.customers if len(it.patterns[0]) == 4]
    assert sum(swings[each] > 120 for each in weekly) < 0.05 * len(weekly)


def test_advice_comes_from_the_nearest_attempt():
    customers = [{"id": n, "x": 1, "y": 0, "service": 10, "patterns": [[1]]} for n in range(7)]
    instance = Instance(
        days=1, vehicles=2, depot={"x": 0, "y": 0}, customers=customers, balance={"vehicles": 0.01}
    )
    ids = list("0123456")
    verdicts = [check(instance, [Route(1, 1, ids[:cut]), Route(1, 2, ids[cut:])]) for cut in (1, 3, 2)]
    assert nearest(instance, verdicts) is verdicts[1]
    assert any("try --balance 14%" in note for note in search(instance).notes)
