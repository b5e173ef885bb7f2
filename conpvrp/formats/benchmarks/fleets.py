"""The fleet of a benchmark file, in the plainest keys that hold it."""

from __future__ import annotations

import logging
import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from conpvrp.problem.fleet import VehicleType

Fields = dict[str, Any]


def working_time(window: tuple[float, float] | None, duration: float | None) -> Fields:
    """A vehicle's keys, from its depot's window and the limit on a route's duration."""
    opens, closes = window or (0.0, duration or None)
    binds = window and duration and duration < (closes or math.inf) - opens
    return {"hours": (opens, closes), "max_duration": duration if binds else None}


def fleet_fields(vehicles: Sequence[Fields]) -> Fields:
    """An instance's keys, from one entry per vehicle. Only neighbours merge, so numbers are kept."""
    fleet: list[Fields] = [kind | {"count": len(list(alike))} for kind, alike in groupby(vehicles)]
    fields: Fields = {"vehicles": len(vehicles)}
    if len({kind.get("capacity") for kind in fleet}) == 1:
        fields["capacity"] = [kind.pop("capacity", None) for kind in fleet][-1]
    if len(hours := {kind["hours"] for kind in fleet}) == 1 and not hours.pop()[0]:
        fields["day_length"] = [kind.pop("hours") for kind in fleet][-1][1]
    kinds = [VehicleType.from_dict(kind) for kind in fleet]
    if any(kind.max_duration for kind in kinds):  # the records count it from a departure that is free
        fields["departure"] = "free"
    if any(kind.fixed_cost or kind.travel_cost != 1 for kind in kinds):
        logging.getLogger("conpvrp").info(
            "Its vehicles have costs, which count only under --objective total-cost"
        )
    return fields if kinds == [VehicleType(count=len(vehicles))] else fields | {"fleet": kinds}
