"""Keeps `balance` when threads work on parts of a fleet, each with a slightly stale idea of its load."""

from __future__ import annotations

from collections.abc import Sequence

from conpvrp.problem.balance import Balance
from conpvrp.search.kernels.layout import NEVER
from conpvrp.search.lane import Lane
from conpvrp.search.space import Space

_DRIFT = 0.002  # of the load, during one step
_TIMING = 0.01  # under speeds, the checker's schedule may drive at other hours than the search's


def balance_settings(space: Space, total_work: float) -> dict[str, float]:
    """`total_work` is 0 for a thread that has the whole fleet."""
    balance = space.instance.balance or Balance()
    facts = space.facts[0]
    has_leeway = facts["has_speeds"] and (facts["has_choices"] or facts["may_begin_late"] or space.has_spread)
    margin = _drift(balance) * bool(total_work)
    limits = {"vehicle_tolerance": balance.vehicles, "day_tolerance": balance.days}
    return {"total_work": total_work} | {
        name: NEVER if it is None else it - margin * (1 + it) - has_leeway * min(_TIMING, it / 4)
        for name, it in limits.items()
    }


def agree_on_load(space: Space, lanes: Sequence[Lane]) -> bool:
    """Whether the lanes' best parts, each balanced by itself, are so together."""
    if space.instance.balance is None or len(lanes) == 1:
        return True
    total = sum(lane.tally("best_work") for lane in lanes)
    assumed = [lane.tally("best_work") + lane.tally("outside_work") for lane in lanes]
    return all(abs(total - it) <= _drift(space.instance.balance) * min(total, it) for it in assumed)


def _drift(balance: Balance) -> float:
    return min([_DRIFT, *(it / 10 for it in (balance.vehicles, balance.days) if it is not None)])
