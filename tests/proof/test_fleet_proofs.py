"""Proofs under the rules of fleets, shifts and customers."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from proving import MODES, proved_alone

import brute_force
from cases import ALL_OBJECTIVES, BACKENDS, assert_proved, random_fleet_instance, rule_cases
from conpvrp import Instance
from conpvrp.problem.checker import Violation, check
from conpvrp.proof.kernels import layout
from conpvrp.solving import tracker


@pytest.mark.parametrize("backend", BACKENDS)
def test_listed_rule_cases_are_proved_on_each_backend(backend):
    for number, (instance, optima) in enumerate(list(rule_cases())[BACKENDS.index(backend) :: 4]):
        for objective in {ALL_OBJECTIVES[number % 4], "total-cost"}:
            assert_proved(proved_alone(instance, objective, backend=backend), optima[objective])


@pytest.mark.parametrize("mode", MODES)
@settings(max_examples=10, deadline=None, derandomize=True, database=None)
@given(seed=st.integers(0, 10**6), size=st.integers(2, 3))
def test_proof_agrees_with_brute_force_under_any_mix_of_rules(mode, seed, size):
    instance = random_fleet_instance(seed + list(MODES).index(mode), size)
    for objective in ALL_OBJECTIVES:
        assert_proved(proved_alone(instance, objective, mode), brute_force.optimum(instance, objective))


def two_shops(**fields):
    customers = [{"id": each, "patterns": [[1, 2]]} | fields.pop(each, {}) for each in "ab"]
    return Instance(days=2, customers=customers, travel=[[0, 10, 11], [10, 0, 10], [10, 10, 0]], **fields)


def test_a_fixed_cost_is_paid_once_for_twin_days():
    instance = two_shops(fleet=[{"fixed_cost": 8}, {"fixed_cost": 7}])
    assert_proved(proved_alone(instance, "total-cost"), 67)


def test_a_huge_skip_cost_does_not_blur_the_optimum():
    instance = two_shops(vehicles=1, a={"skip_cost": 1e9}, b={"skip_cost": 19})
    assert_proved(proved_alone(instance, "total-cost"), 59)


@pytest.mark.parametrize("objective", ["max-duration", "total-cost"])
def test_plans_that_the_checker_rejects_close_no_branch(monkeypatch, objective):
    def with_a_rule_unknown_to_the_proof(*given):
        verdict = check(*given)
        is_fine = all(route.ids == ("a", "b") for route in verdict.routes)
        return verdict if is_fine else replace(verdict, violations=(Violation("other", "it is not a, b", 1),))

    monkeypatch.setattr(tracker, "check", with_a_rule_unknown_to_the_proof)
    result = proved_alone(two_shops(a={"window": [0, 10]}, b={"window": [0, 20]}, vehicles=2), objective)
    assert result.status != "infeasible"
    assert result.bound <= {"max-duration": 30, "total-cost": 60}[objective]


def test_ways_that_do_not_fit_prove_nothing(monkeypatch):
    monkeypatch.setattr(layout, "MAX_WAYS", 2)
    instance = two_shops(fleet=[{"break": {"duration": 5, "window": [10, 20]}}])
    result = proved_alone(instance, "total-duration")
    assert result.status == "unknown" and math.isclose(result.bound, 0)
