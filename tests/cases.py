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
ALL_OBJECTIVES = [*OBJECTIVES, "total-cost"]
BACKENDS = ["highs", "cbc", "cpsat", "gurobi"]

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="no benchmark data; set CONPVRP_DATA to its folder")


def small_cases():
    """(instance, optimum by objective) pairs."""
    return _listed_cases("small_cases.jsonl")


def rule_cases():
    """The same for the rules of fleets, shifts and customers."""
    return (case for case in _listed_cases("rule_cases.jsonl") if not case[0].ties_routes)


def cases_across_routes():
    """The same for `balance` and `max_spread`, under `total-travel` only."""
    return (case for case in _listed_cases("rule_cases.jsonl") if case[0].ties_routes)


def _listed_cases(name):
    for line in (ROOT / "tests" / "data" / name).read_text().splitlines():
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


def random_fleet_instance(seed, size=4, traffic=("none", "none", "none", "step", "fifo", "fifo")):
    """Each rule of fleets, shifts and customers is on in some instances, and then for some of its owners."""
    rng = random.Random(f"fleet-{seed}")
    days, kind, on_grid = rng.randint(1, 3), rng.choice(traffic), rng.random() < 0.7
    long = max(50, 14 * size)

    def amount(low, high):
        return rng.randint(low, high) if on_grid else rng.uniform(low, high)

    def windows(count):
        return [(opens := amount(0, long - 10), opens + amount(5, long // 2)) for _ in range(count)]

    def place():
        return rng.choice(["depot", "home", "yard", "anywhere"])

    vehicle_rules = {
        "start": place,
        "end": place,
        "hours": lambda: (opens := amount(0, 20), opens + amount(long - 15, long + 40)),
        "max_duration": lambda: amount(20, long),
        "capacity": lambda: amount(5, 3 * size + 5),
        "max_stops": lambda: rng.randint(2, max(2, size - 1)),
        "days_off": lambda: [rng.randint(1, days)] * (days > 1),
        "break": lambda: {
            "duration": (rest := amount(2, 8)),
            "window": (at := amount(0, 30), at + rest + amount(0, 12)),
        },
        "fixed_cost": lambda: amount(0, 40),
        "day_cost": lambda: amount(0, 15),
        "travel_cost": lambda: rng.choice([0, 0.5, 2, 1.25]),
        "time_cost": lambda: rng.choice([0.2, 1, 3]),
    }
    customer_rules = {
        "windows": lambda: windows(rng.randint(1, 3)),
        "day_windows": lambda: {rng.randint(1, days): windows(rng.choice([0, 1, 1, 2]))},
        "needs": lambda: rng.sample(["cold", "lift"], rng.choice([1, 1, 2])),
        "skip_cost": lambda: amount(0, 60),
        "vehicle": lambda: 1,
    }
    chances = {"break": 0.55 * (kind != "step"), "windows": 0.65, "vehicle": 0.15}
    active = {key for key in (*vehicle_rules, *customer_rules) if rng.random() < chances.get(key, 0.35)}

    def some(rules, share):
        return {key: draw() for key, draw in rules.items() if key in active and rng.random() < share}

    counts = rng.choice([[1], [2], [3], [1, 1], [1, 1], [2, 1], [1, 1, 1]])
    fleet = [{"count": count} | some(vehicle_rules, 0.7) for count in counts]
    for entry in fleet if "needs" in active else ():
        entry["skills"] = rng.sample(["cold", "lift"], rng.choice([0, 1, 2, 2, 2]))
    patterns = [days_of for count in (1, 1, 2, 3) for days_of in combinations(range(1, days + 1), count)]
    shared = rng.choice([None, None, [(day,) for day in range(1, days + 1)], [patterns[-1]]])
    customers = [
        {"id": f"c{number}", "service": amount(0, 5), "demand": amount(0, 5)}
        | {"patterns": shared or rng.choices(patterns, k=rng.randint(1, 3))}
        | some(customer_rules, 0.5)
        for number in range(size)
    ]
    changes = [0, amount(3, 20), amount(21, 45)] if kind != "none" else []
    return Instance(
        name=f"fleet-{seed}",
        days=days,
        day_length=rng.choice([None, amount(long, 2 * long)]),
        depot={"service": rng.choice([0, amount(0, 3)])},
        bases=[{"id": "home"}, {"id": "yard", "service": amount(0, 4)}],
        fleet=fleet,
        customers=customers,
        travel=_random_travel(rng, size + 3, amount, on_grid),
        speeds=[{"from": start, "speed": rng.choice([0.5, 1, 2])} for start in changes],
        traffic="fifo" if kind == "fifo" else "step",
        departure="free" if kind != "step" and rng.random() < 0.5 else "fixed",
        min_stops=rng.choice([1] * 7 + [2]),
    )


def random_spread_instance(seed, size=3, **options):
    """A random fleet instance whose customers come often, on days that differ, and with limited spreads."""
    rng, instance = random.Random(f"spread-{seed}"), random_fleet_instance(seed, size, **options)
    days = max(2, instance.days)
    patterns = [it for count in (1, 2, 2, 2, 3) for it in combinations(range(1, days + 1), count)]
    customers = [
        it.replace(
            patterns=rng.choices(patterns, k=rng.randint(1, 2)), max_spread=rng.choice([None, None, 0, 3, 12])
        )
        for it in instance.customers
    ]
    return instance.replace(
        days=days, customers=customers, max_spread=rng.choice([0, 0, 2, 6, rng.uniform(0, 9)])
    )


def random_balance_instance(seed, size=3):
    """Without speeds, which the brute force cannot balance. Some have spreads too."""
    rng = random.Random(f"balance-{seed}")
    instance = rng.choice([random_fleet_instance, random_spread_instance])(seed, size, traffic=["none"])
    balance = rng.choice([{"vehicles": 0.2}, {"vehicles": 0.6}, {"days": 1}, {"vehicles": 1, "days": 1.5}])
    is_limited = any(it.hours or it.max_duration for it in instance.fleet)
    return instance.replace(balance=balance, day_length=instance.day_length or (150 if is_limited else None))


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
