"""Instances for tests: the listed small cases, and seeded random ones that mix every rule."""

import json
import os
import random
from itertools import combinations
from pathlib import Path

import pytest

from conpvrp import Instance

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("CONPVRP_DATA", ROOT.parent / "shared" / "data"))
OBJECTIVES = ["max-duration", "last-visit", "total-travel", "total-duration"]
BACKENDS = ["highs", "cbc", "cpsat", "gurobi"]

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="no benchmark data; set CONPVRP_DATA to its folder")


def small_cases():
    """(instance, optimum by objective) pairs."""
    for line in (ROOT / "tests" / "data" / "small_cases.jsonl").read_text().splitlines():
        case = json.loads(line)
        del case["instance"]["format"]
        yield Instance(**case["instance"]), case["optimum"]


def random_instance(seed, size=4, traffic=("none", "none", "step", "fifo"), days=None, vehicles=None):
    rng = random.Random(seed)
    days, vehicles = days or rng.randint(1, 3), vehicles or rng.choice([1, 2, 2, 3])
    on_grid = rng.random() < 0.7

    def amount(low, high):
        return rng.randint(low, high) if on_grid else rng.uniform(low, high)

    patterns = [days_of for count in (1, 1, 2, 3) for days_of in combinations(range(1, days + 1), count)]
    shared = rng.choice([None, None, [(day,) for day in range(1, days + 1)]])
    windows, idle, fixed = rng.random() < 0.4, rng.random() < 0.2, rng.random() < 0.2
    customers = []
    for number in range(size):
        opens = amount(0, 25)
        customer = {
            "id": f"c{number}",
            "service": 0 if idle else amount(0, 5),
            "patterns": shared
            if shared and rng.random() < 0.8
            else rng.choices(patterns, k=rng.randint(1, 3)),
            "window": (opens, opens + amount(8, 12 * size)) if windows and rng.random() < 0.8 else None,
            "demand": amount(0, 5),
            "vehicle": rng.randint(1, vehicles) if fixed and rng.random() < 0.4 else None,
        }
        customers.append(customer)
    kind = rng.choice(traffic)
    changes = [0, amount(3, 12), amount(13, 30)] if kind != "none" else []
    return Instance(
        name=f"random-{seed}",
        days=days,
        vehicles=vehicles,
        day_length=rng.choice([None, amount(35, 70), amount(30, max(30, 20 * size))]),
        depot={"service": rng.choice([0, amount(0, 3)])},
        customers=customers,
        travel=_random_travel(rng, size + 1, amount, on_grid),
        speeds=[
            {"from": start, "speed": rng.choice([0.5, 1, 2, 4 if on_grid else 0.7])} for start in changes
        ],
        traffic="fifo" if kind == "fifo" else "step",
        capacity=amount(5, 12) if rng.random() < 0.25 else None,
        min_stops=rng.choice([1, 1, 1, 1, 1, 2, 2, 3]),
    )


def _random_travel(rng, size, amount, on_grid):
    if rng.random() < 0.4:  # asymmetric, and far from the triangle inequality
        return [[rng.choice([0, 30, *[amount(1, 12)] * 6]) for _ in range(size)] for _ in range(size)]
    addresses = [complex(amount(-7, 7), amount(-7, 7)) for _ in range(size)]
    points = rng.choices(addresses, k=size) if rng.random() < 0.3 else addresses
    return [[round(abs(a - b)) if on_grid else abs(a - b) for b in points] for a in points]


def assert_proved(result, optimum):
    """`result` proves `optimum`, or that there is no plan if that is None."""
    assert not [note for note in result.notes if note.startswith("Fault")]
    if optimum is None:
        assert (result.status, result.value, result.bound, result.routes) == ("infeasible", None, None, ())
    else:
        assert result.status == "optimal"
        assert result.value == pytest.approx(optimum, rel=1e-4, abs=1e-6)
        assert result.bound <= optimum + 1e-5
