"""Tells the legs that no route can hold, such as those without a road."""

from __future__ import annotations

from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE


def longest_leg(instance: Instance) -> float:
    """An entry of the matrix above this takes more than any shift, even at the top speed."""
    longest = max(shift.size for shifts in instance.shifts for shift in shifts)
    return (longest + 2 * TOLERANCE) * max((each.speed for each in instance.speeds), default=1.0)
