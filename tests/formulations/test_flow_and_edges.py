"""The layered models against brute force, from nothing and under the cutoff of a known plan."""

import math

import pytest

import brute_force
from cases import (
    ALL_OBJECTIVES,
    BACKENDS,
    assert_proved,
    cases_across_routes,
    random_balance_instance,
    random_fleet_instance,
    random_instance,
    random_spread_instance,
)
from conpvrp import EdgeFormulation, FlowFormulation, InputError, Instance, solve
from conpvrp.solving.api import model_text
from conpvrp.solving.model_prover import ModelProver
from conpvrp.solving.settings import make_settings
from conpvrp.solving.tracker import Tracker


def without(instance, *keys):
    defaults = {"break_": None, "end": None, "time_cost": 0}
    return instance.replace(
        fleet=[it.replace(**{key: defaults[key] for key in keys}) for it in instance.fleet]
    )


def for_flow(seed):
    traffic = ("none", "none", "step")
    if seed % 4 == 0:
        return random_instance(seed, traffic=traffic)
    if seed % 4 == 1:
        return without(random_fleet_instance(seed, traffic=traffic), "break_")
    if seed % 4 == 2:
        return without(random_spread_instance(seed, traffic=["none"]), "break_")
    return without(random_balance_instance(seed), "break_")


def for_edges(seed):
    make = random_fleet_instance if seed % 2 else random_instance
    instance = make(seed, size=4 + (seed % 4 == 0), traffic=["none"])
    instance = without(instance, "break_", "end", "time_cost")
    return instance.replace(departure="fixed", travel=(instance.travel + instance.travel.T) / 2)


def hold_to_brute_force(method, instance, objective, backend):
    optimum = brute_force.optimum(instance, objective)
    options = {"method": method, "backend": backend, "threads": 1}
    cold = solve(instance, objective, **options)
    assert_proved(cold, optimum)
    assert cold.root_bound is None or cold.root_bound <= optimum + 1e-5
    # Another objective's best plan is a start that leaves room for a better one.
    other = solve(
        instance,
        "max-duration" if objective == "total-travel" else "total-travel",
        method="search",
        iterations=200,
        threads=1,
    )
    if other.routes:
        assert_proved(solve(instance, objective, start=other, **options), optimum)


@pytest.mark.parametrize("seed", range(80))
def test_flow_against_brute_force(seed):
    hold_to_brute_force("flow", for_flow(seed), ALL_OBJECTIVES[seed % 5], BACKENDS[seed // 20 % 4])


@pytest.mark.parametrize("seed", range(48))
def test_edges_against_brute_force(seed):
    objective = "total-cost" if seed % 3 else "total-travel"
    hold_to_brute_force("edges", for_edges(seed), objective, BACKENDS[seed // 12 % 4])


@pytest.mark.parametrize("seed", range(100, 124))
def test_edges_on_our_own_tree_against_brute_force(seed):
    instance = for_edges(seed)
    tracker = Tracker(instance, make_settings("total-cost", threads=2))
    ModelProver(tracker, EdgeFormulation).work(60)
    assert_proved(tracker.result(), brute_force.optimum(instance, "total-cost"))


def test_auto_proves_small_cases_under_balance_and_spread():
    for instance, optima in list(cases_across_routes())[::2]:
        assert_proved(solve(instance, threads=2), optima["total-travel"])


def ring(size, **fields):
    customers = [
        {
            "id": n,
            "x": 10 * math.cos(n * math.tau / size),
            "y": 10 * math.sin(n * math.tau / size),
            "patterns": [[1], [2]],
        }
        for n in range(size)
    ]
    return Instance(**{"days": 2, "vehicles": 2, "depot": {"x": 0, "y": 0}, "customers": customers} | fields)


def test_auto_takes_long_routes_to_the_edge_model():
    instance = ring(16)
    dented = [it.replace(x=it.x * (1 + n % 3), patterns=[[1, 2]]) for n, it in enumerate(instance.customers)]
    instance = instance.replace(customers=dented)
    result = solve(instance, threads=2)
    assert_proved(result, solve(instance, method="flow").value)
    assert result.bound_source == "the edge model on highs"


def test_alike_shifts_are_one_layer_and_tied_ones_are_not():
    assert FlowFormulation(ring(4, day_length=50)).layers.counts.tolist() == [4]
    tied = ring(4, day_length=50, days=4)
    tied = tied.replace(customers=[it.replace(patterns=[[1, 3], [2, 4]]) for it in tied.customers])
    assert (FlowFormulation(tied).layers.counts.tolist(), FlowFormulation(tied).layers.weights.tolist()) == (
        [4],
        [2],
    )
    tied = tied.replace(customers=[tied.customers[0].replace(patterns=[[1]]), *tied.customers[1:]])
    assert FlowFormulation(tied).layers.counts.tolist() == [1, 1, 2, 1, 1]


def test_one_vehicle_is_not_enough_where_the_depot_is_a_shortcut():
    customers = [{"id": n, "patterns": [[1]]} for n in "ab"]
    instance = Instance(days=1, vehicles=2, customers=customers, travel=[[0, 1, 1], [1, 0, 9], [1, 9, 0]])
    assert_proved(solve(instance, method=EdgeFormulation), 4)


@pytest.mark.parametrize(
    ("method", "objective", "fields", "message"),
    [
        (
            "flow",
            "f3",
            {"fleet": [{"break": {"duration": 1, "window": (2, 9)}}]},
            "break: the flow model lacks",
        ),
        (
            "flow",
            "f3",
            {"speeds": [{"from": 0, "speed": 2}], "traffic": "fifo"},
            "fifo: the flow model lacks",
        ),
        ("edges", "f3", {"max_spread": 3}, "max_spread: the edge model lacks"),
        ("edges", "f1", {}, "max-duration: the edge model lacks this objective"),
        ("paper", "f3", {"fleet": [{"capacity": 3}]}, "fleet.capacity: the paper's model lacks"),
    ],
)
def test_what_a_model_lacks_is_refused_by_name(method, objective, fields, message):
    with pytest.raises(InputError, match=message):
        solve(ring(3).replace(**fields), objective, method=method)


def test_a_model_that_would_be_too_large_is_refused_at_once():
    with pytest.raises(InputError, match="past the limit"):
        solve(ring(3000), method="flow")


def test_an_exported_model_says_if_it_lacks_lazy_rows(caplog):
    assert "x(d1v1,depot,0,1)" in model_text(ring(3), "f3", (), "lp", "flow") and not caplog.text
    model_text(ring(3), "f3", (), "mps", "edges")
    assert "only a relaxation" in caplog.text
