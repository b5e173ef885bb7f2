"""Where the parts of an instance, each sound by itself, do not fit together."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from operator import itemgetter
from typing import TYPE_CHECKING

from conpvrp.problem import limits
from conpvrp.problem.errors import suggestion
from conpvrp.problem.fleet import ANYWHERE, DEPOT, limit
from conpvrp.problem.places import Base, Customer

if TYPE_CHECKING:
    from conpvrp.problem.instance import Instance


def faults_of(instance: Instance) -> Iterator[str]:
    for faults in (_customer_faults, _fleet_faults, _travel_faults, _size_faults):
        yield from faults(instance)


def _fleet_faults(instance: Instance) -> Iterator[str]:
    places = [DEPOT, ANYWHERE]
    for number, base in enumerate(instance.bases, 1):
        if base.id in places:
            yield f"bases, entry {number}: the id '{base.id}' is already taken"
        places.append(base.id)
    for number, kind in enumerate(instance.fleet, 1):
        for key, place in (("start", kind.start), ("end", kind.end)):
            if place is not None and place not in places:
                yield f"fleet, entry {number}, {key}: there is no base '{place}'; {suggestion(place, places)}"
        if (last := max(kind.days_off, default=0)) > instance.days:
            yield (
                f"fleet, entry {number}, days_off: day {last} is outside the horizon of {instance.days} days"
            )
    if instance.fleet and (count := sum(kind.count for kind in instance.fleet)) != instance.vehicles:
        yield (
            f"vehicles: the fleet lists {count}, not {instance.vehicles}; only a fleet of one"
            f" entry can be resized"
        )
    limited = [
        limit(it.hours[1] if it.hours else instance.day_length, it.max_duration) < math.inf
        for it in instance.fleet
    ]
    if instance.balance and any(limited) and not all(limited):
        yield (
            f"balance: entry {limited.index(False) + 1} of the fleet has neither hours nor a max_duration,"
            " while others have, so their loads cannot be compared"
        )
    if instance.speeds and instance.traffic == "step":
        for rule in ("break", "departure"):
            if rule in instance.further_rules:
                yield f'{rule}: cannot be timed under \'step\' speeds; use "traffic": "fifo"'


def _customer_faults(instance: Instance) -> Iterator[str]:
    first_use: dict[str, int] = {}
    for number, customer in enumerate(instance.customers, 1):
        place = f"customers, entry {number} (id '{customer.id}')"
        if first_use.setdefault(customer.id, number) != number:
            yield f"{place}: the id is already used by entry {first_use[customer.id]}"
        if (last := max(map(itemgetter(-1), customer.patterns))) > instance.days:
            yield f"{place}, patterns: day {last} is outside the horizon of {instance.days} days"
        if (
            customer.usual_patterns
            and (last := max(days[-1] for days in customer.usual_days)) > instance.days
        ):
            yield f"{place}, usual_patterns: day {last} is outside the horizon of {instance.days} days"
        if customer.day_windows and (last := max(dict(customer.day_windows))) > instance.days:
            yield f"{place}, day_windows: day {last} is outside the horizon of {instance.days} days"
        if customer.vehicle is not None and customer.vehicle > instance.vehicles:
            yield f"{place}: there is no vehicle {customer.vehicle} in a fleet of {instance.vehicles}"


def _travel_faults(instance: Instance) -> Iterator[str]:
    size, bases = len(instance.places), f" and {len(instance.bases)} bases" * bool(instance.bases)
    if instance.travel is not None and len(instance.travel) != size:
        yield (
            f"travel: has {len(instance.travel)} rows, but the depot and"
            f" {len(instance.customers)} customers{bases} need {size}"
        )
    if instance.travel is None and instance.points is None:
        key = "x" if instance.depot.x is not None else "lat"
        place = next(each for each in instance.places if getattr(each, key) is None)
        where = (
            f"{type(place).__name__.lower()} '{place.id}'" if isinstance(place, Customer | Base) else "depot"
        )
        yield f"{where}: without a 'travel' matrix, all places need x and y, or all need lat and lon"
    if instance.speeds and instance.speeds[0].start != 0:
        yield f"speeds, entry 1, from: should be 0, not {instance.speeds[0].start:g}"
    for number, (before, after) in enumerate(pairwise(instance.speeds), 2):
        if after.start <= before.start:
            yield f"speeds, entry {number}, from: {after.start:g} should come after {before.start:g}"


def _size_faults(instance: Instance) -> Iterator[str]:
    if instance.days * instance.vehicles > limits.MAX_VEHICLE_DAYS:
        yield (
            f"vehicles: {instance.vehicles} vehicles times {instance.days} days is past the limit"
            f" of {limits.MAX_VEHICLE_DAYS:,}"
        )
