import math
import random
from itertools import permutations

import numpy as np
import pytest

import brute_force
from conpvrp import Instance
from conpvrp.problem.objective import Objective
from conpvrp.proof.master import Prices
from conpvrp.proof.model.branch import Branch
from conpvrp.proof.model.routes import Routes
from conpvrp.proof.model.slots import Slots
from conpvrp.proof.pricing import labeler as pricing
from conpvrp.proof.pricing.tables import EXACT

SIZE = 6


def one_day_in_traffic(rng, traffic):
    """Sharp changes of speed and late openings, which shrink or swallow a path's lead."""
    changes = [0, *sorted(rng.sample(range(3, 45), 4))]
    return Instance(
        days=1,
        vehicles=1,
        customers=[
            {
                "id": f"c{number}",
                "patterns": [[1]],
                "service": rng.uniform(0, 6),
                "window": (rng.uniform(0, 40), 500) if rng.random() < 0.15 else None,
            }
            for number in range(SIZE)
        ],
        travel=[[rng.uniform(1, 9) * (i != j) for j in range(SIZE + 1)] for i in range(SIZE + 1)],
        speeds=[{"from": it, "speed": rng.choice([0.3, 1, 4])} for it in changes] if traffic else [],
        traffic=traffic or "step",
    )


def durations_of(instance, orders):
    """Each order follows the one that it extends. Under `step` a service may end at any later change."""
    put_off = [it.start for it in instance.speeds if instance.traffic == "step"]

    def arrival(ready, tail, head):
        leaving = [ready, *(it for it in put_off if it > ready and tail)]
        return min(brute_force.arrival(instance, it, instance.matrix[tail, head]) for it in leaving)

    ready = {(): 0.0}
    for order in orders:
        customer, before = instance.customers[order[-1] - 1], (0, *order)[-2]
        opens = brute_force.windows_of(customer, 1)[0][0]
        ready[order] = max(arrival(ready[order[:-1]], before, order[-1]), opens) + customer.service
    return np.array([arrival(ready[order], order[-1], 0) for order in orders])


@pytest.mark.parametrize("traffic", [None, "step", "fifo"])
def test_an_exact_round_misses_no_route_where_time_has_a_cost(traffic):
    for seed in range(12):
        instance = one_day_in_traffic(random.Random(seed), traffic)
        orders = [it for stops in range(1, SIZE + 1) for it in permutations(range(1, SIZE + 1), stops)]
        durations = durations_of(instance, orders)
        visits = Routes.of(orders, durations, [0] * len(orders)).visits(SIZE + 1)
        profiles, one = Slots(instance, Objective.TOTAL_DURATION).profiles, np.ones(1)
        labeler = pricing.Labeler(instance, profiles, np.zeros(1, bool))
        labeler.aim(Branch(one, one, Routes.of([], []), one, one), math.inf)
        no_regions, no_fees = (np.zeros((0, SIZE + 1), bool), np.zeros((1, 0))), np.zeros((1, 2 * SIZE + 2))
        for prizes in np.random.default_rng(seed).uniform(0, 16, (60, SIZE + 1)) * (np.arange(SIZE + 1) > 0):
            prices = Prices(prizes[None], one, np.zeros(1, int), no_fees, *no_regions, [], one[:0], one, 1, 0)
            least = min(0, (durations - visits @ prizes).min())
            assert labeler.cheapest(prices, 0, EXACT).least_cost == pytest.approx(least, abs=1e-6), seed
