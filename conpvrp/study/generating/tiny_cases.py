"""Random instances that are small enough to enumerate, with any mix of the rules that a formulation takes."""

from __future__ import annotations

from collections.abc import Collection
from itertools import combinations
from typing import Any

import numpy as np

from conpvrp.problem.instance import Instance

_RULE_SHARE = 0.3  # of the instances that have any one rule


def tiny_instance(rules: Collection[str], seed: int) -> Instance:
    """Half of the matrices break the triangle inequality, and some customers share an address."""
    random = np.random.default_rng(seed)

    def draw(low: int, high: int) -> int:
        return int(random.integers(low, high + 1))

    def span() -> tuple[int, int]:
        return (opens := draw(0, 25)), opens + draw(10, 40)

    size, days, vehicles = draw(3, 4), draw(1, 3), draw(1, 2)
    active = {rule for rule in sorted(rules) if random.random() < _RULE_SHARE}

    def some(draws: dict[str, Any], share: float = 1.0) -> dict[str, Any]:
        chosen = (rule for rule in draws if rule in active and random.random() < share)
        return {rule.removeprefix("fleet."): draws[rule] for rule in chosen}

    def customer(number: int) -> dict[str, Any]:
        patterns = [it for count in (1, 1, 2) for it in combinations(range(1, days + 1), count)]
        hours = some({"window": span()}, 0.6) or some({"windows": [span(), span()]}, 0.6)
        own = {"vehicle": draw(1, vehicles), "skip_cost": draw(0, 40), "needs": ["cold"]}
        return {
            "id": f"c{number}",
            "service": draw(0, 4) * draw(0, 1),
            "demand": draw(0, 5),
            "patterns": [patterns[draw(1, len(patterns)) - 1] for _ in range(draw(1, 3))],
            **hours,
            **some(own | {"day_windows": {draw(1, days): [span()]}}, 0.4),
        }

    def vehicle() -> dict[str, Any]:
        places = ["depot", "anywhere", *["home"] * len(bases)]
        ends = {rule: places[draw(1, len(places)) - 1] for rule in ("start", "end")}
        times = {
            "hours": (draw(0, 10), draw(50, 90)),
            "max_duration": draw(25, 60),
            "days_off": [draw(2, 3)] * (days > 2),
        }
        limits = {"fleet.capacity": draw(6, 14), "fleet.max_stops": draw(2, 3), "skills": ["cold"]}
        costs = {
            "fixed_cost": draw(0, 30),
            "day_cost": draw(0, 10),
            "travel_cost": draw(0, 4) / 2,
            "time_cost": draw(1, 4) / 2,
        }
        return some(ends | times | limits | costs | {"break": {"duration": 4, "window": (10, 25)}}, 0.7)

    bases = [{"id": "home", "service": draw(0, 2)}] * ("bases" in active)
    fields = some(
        {"day_length": draw(35, 70), "capacity": draw(6, 14), "min_stops": 2, "max_stops": draw(2, 3)}
    )
    if traffic := next((it for it in ("step", "fifo") if it in active), None):
        speeds = [{"from": start, "speed": 2.0 ** draw(-1, 1)} for start in (0, draw(3, 20))]
        fields |= {"speeds": speeds, "traffic": traffic}
    if "balance" in active:
        active -= set() if "day_length" in fields else {"hours", "max_duration"}
    active -= {"break", "departure"} if traffic == "step" else set()
    active -= set() if "skills" in active else {"needs"}
    fields |= some({"departure": "free", "max_spread": draw(0, 8), "balance": {"vehicles": draw(2, 9) / 10}})
    fleet = [vehicle() for _ in range(vehicles)]
    return Instance(
        name=f"tiny-{seed}",
        days=days,
        **({"fleet": fleet} if any(fleet) else {"vehicles": vehicles}),
        depot={"service": draw(0, 2)},
        bases=bases,
        customers=[customer(number) for number in range(1, size + 1)],
        travel=_matrix(random, size + 1 + len(bases), "asymmetric" in active),
        **fields,
    )


def _matrix(random: np.random.Generator, size: int, is_asymmetric: bool) -> np.ndarray:
    if is_asymmetric or random.random() < 0.4:
        matrix = random.choice([0, 25, *range(1, 13)], (size, size)) * (1 - np.eye(size))
        return matrix if is_asymmetric else np.triu(matrix) + np.triu(matrix).T
    points = random.integers(-2, 3, (size, 2)) * 3
    return np.linalg.norm(points[:, None] - points, axis=2).round()
