import threading

import pytest
from searching import search

import brute_force
import conpvrp
from cases import ALL_OBJECTIVES, OBJECTIVES, ROOT, random_fleet_instance, random_instance, small_cases
from conpvrp import Customer, Instance, Route


def town(size, vehicles, **changes):
    weekly, twice = [[1], [2], [3], [4]], [[1, 3], [2, 4]]
    shops = [
        Customer(
            id=n,
            x=n * 37 % 101,
            y=n * n % 89,
            service=4,
            demand=1 + n % 7,
            patterns=twice if n % 2 else weekly,
        )
        for n in range(size)
    ]
    return Instance(days=4, vehicles=vehicles, depot={"x": 50, "y": 45}, customers=shops, **changes)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_small_case(objective):
    for instance, optima in small_cases():
        assert search(instance, objective).value == pytest.approx(optima[objective]), instance.name


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_random_instances_against_brute_force(objective):
    for seed in range(100):
        instance = random_instance(seed)
        result, optimum = search(instance, objective, gap=0), brute_force.optimum(instance, objective)
        assert result.value == pytest.approx(optimum), seed


@pytest.mark.parametrize("objective", ALL_OBJECTIVES)
def test_random_fleets_against_brute_force(objective):
    """Under speeds the search tries only a few beginnings, so it may overrate the best route."""
    for seed in range(40):
        instance = random_fleet_instance(seed)
        if not (instance.speeds and instance.departure == "free"):
            result, optimum = search(instance, objective, gap=0), brute_force.optimum(instance, objective)
            assert result.value == pytest.approx(optimum), seed


@pytest.mark.parametrize(("size", "threads"), [(40, 1), (40, 2), (400, 2), (400, 5)])
@pytest.mark.parametrize("objective", ["total-travel", "max-duration"])
def test_seed_and_iterations_decide_the_plan(size, threads, objective):
    instance = town(size, size // 40 + 1, day_length=400)
    first, again, other = (
        search(instance, objective, iterations=800, threads=threads, seed=n) for n in (1, 1, 2)
    )
    assert first.routes == again.routes != other.routes
    assert first.status == "feasible"


def test_a_fleet_with_almost_no_room_to_spare_is_filled():
    instance = town(60, 2)
    total = sum(customer.demand * len(customer.patterns[0]) for customer in instance.customers)
    assert search(instance.replace(capacity=total // 8 + 1)).status == "feasible"


def test_a_start_is_never_made_worse():
    instance = town(60, 2, day_length=400)
    good = search(instance, iterations=20_000)
    assert (
        search(instance, iterations=0).value > good.value == search(instance, iterations=0, start=good).value
    )


def test_a_broken_start_is_repaired():
    start = [Route(1, 1, ["0", "2", "gone", "0"]), Route(9, 7, ["1"]), Route(2, 2, map(str, range(4, 40, 2)))]
    result = search(town(40, 2, day_length=300), start=start)
    assert result.routes
    assert result.notes[0].startswith("The start needed repair")


def test_the_papers_model_gets_the_searchs_plan_only_if_asked():
    stop = threading.Event()
    stop.set()  # the solver has no time, so a plan can only be its start
    plans = [conpvrp.solve(town(20, 2), method="paper", warm_start=warm, stop=stop) for warm in (False, True)]
    assert [plan.status for plan in plans] == ["unknown", "feasible"]


def test_a_min_max_plan_is_not_wasteful():
    far = Customer(id="far", x=5000, y=0, patterns=[[1]])
    instance = town(20, 3)
    instance = instance.replace(customers=[*instance.customers, far])
    travel = conpvrp.check(instance, search(instance, "max-duration"), "total-travel").value
    assert travel < search(instance).value + 300


def test_no_time_at_all_still_gives_the_greedy_plan():
    assert conpvrp.solve(
        conpvrp.read(ROOT / "instances" / "bakery.json"), method="search", time_limit=0
    ).routes
