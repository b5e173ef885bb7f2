"""Makes the time-dependent variant of an instance."""

from __future__ import annotations

from conpvrp.problem.errors import InputError, suggestion
from conpvrp.problem.instance import Instance

# Figliozzi (2012): a level sets the top and the middle speed, and a letter their order over the day.
_LEVELS = {"1": (1.6, 1.05), "2": (2.0, 1.5), "3": (2.5, 1.75)}
_SHAPES = {"a": "stmts", "b": "tsmst", "c": "ttmss", "d": "ssmtt"}
PROFILES = {
    f"td{level}{letter}": [{"s": 1.0, "t": top, "m": middle}[part] for part in shape]
    for level, (top, middle) in _LEVELS.items()
    for letter, shape in _SHAPES.items()
}


def with_profile(instance: Instance, profile: str, traffic: str) -> Instance:
    """`profile` is a name such as TD2a, or speeds for equal parts of the day, such as `1,0.5,1`."""
    try:
        speeds = PROFILES.get(profile.lower()) or [float(word) for word in profile.split(",")]
    except ValueError:
        raise InputError(f"speeds: unknown profile '{profile}'; {suggestion(profile, PROFILES)}") from None
    if not instance.day_length:
        raise InputError("speeds: a profile divides the day, so the instance needs a day_length")
    part = instance.day_length / len(speeds)
    return instance.replace(
        speeds=[{"from": n * part, "speed": it} for n, it in enumerate(speeds)], traffic=traffic
    )
