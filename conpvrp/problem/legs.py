"""Tells the legs that no route can hold, such as those without a road."""

from __future__ import annotations

import math

from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE


def longest_leg(instance: Instance) -> float:
    """An entry of the matrix above this takes more than the whole day, even at the top speed."""
    if instance.day_length is None:
        return math.inf
    return (instance.day_length + 2 * TOLERANCE) * max((each.speed for each in instance.speeds), default=1.0)
