"""How one plan differs from another, customer by customer."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from conpvrp.problem.instance import Instance
from conpvrp.problem.places import Customer
from conpvrp.problem.plan import Route

KINDS = ("moved", "forced", "new", "removed")


class Assignment(NamedTuple):
    vehicle: int
    days: tuple[int, ...]


class Home(NamedTuple):
    """What a customer keeps of its old assignment. None stands for a part that the instance now rules out."""

    vehicle: int | None
    days: tuple[int, ...] | None

    def is_kept_by(self, assignment: Assignment) -> bool:
        return self.vehicle in (None, assignment.vehicle) and self.days in (None, assignment.days)


@dataclass(frozen=True)
class Change:
    """`kind` is `moved`, `forced` (its old vehicle or days are no longer allowed), `new` or `removed`.

    A customer who is skipped counts as removed.
    """

    id: str
    kind: str
    old_vehicle: int | None = None
    old_days: tuple[int, ...] = ()
    vehicle: int | None = None
    days: tuple[int, ...] = ()


def assignments(routes: Iterable[Route]) -> dict[str, Assignment]:
    visits = defaultdict(list)
    for route in routes:
        for each in route.ids:
            visits[each].append(route)
    return {each: _assignment(seen) for each, seen in visits.items()}


def _assignment(visits: Sequence[Route]) -> Assignment:
    vehicles = [it.vehicle for it in visits]
    return Assignment(
        max(dict.fromkeys(vehicles), key=vehicles.count), tuple(sorted({it.day for it in visits}))
    )


def homes_in(
    instance: Instance, previous: Mapping[str, Assignment], routes: Iterable[Route] = ()
) -> dict[str, Home]:
    """Where a holiday gives a choice of days, the home has those of `routes` if they are among them."""
    homes, now = {}, assignments(routes)
    for customer in instance.customers:
        if old := previous.get(customer.id):
            choices = customer.stand_ins(old.days)
            if (new := now.get(customer.id)) and new.days in choices:
                choices = [new.days]
            homes[customer.id] = _home(instance, customer, old.vehicle, choices)
    return homes


def _home(instance: Instance, customer: Customer, vehicle: int, choices: Sequence[tuple[int, ...]]) -> Home:
    """If a day off parts a vehicle from its days, the customer keeps the vehicle where it can."""

    def can(vehicle: int, patterns: Iterable[tuple[int, ...]]) -> list[tuple[int, ...]]:
        if not (1 <= vehicle <= instance.vehicles and instance.may_serve(vehicle, customer)):
            return []
        return [
            days
            for days in patterns
            if all(not instance.shift(vehicle, day).is_off and customer.windows_on(day) for day in days)
        ]

    if days := can(vehicle, choices):
        return Home(vehicle, days[0])
    if can(vehicle, customer.patterns):
        return Home(vehicle, None)
    return Home(
        None, next((days for other in range(instance.vehicles) for days in can(other + 1, choices)), None)
    )


def changes_between(
    previous: Mapping[str, Assignment], homes: Mapping[str, Home], routes: Iterable[Route]
) -> list[Change]:
    now = assignments(routes)
    changes = [Change(each, "removed", *old) for each, old in previous.items() if each not in now]
    for each, new in now.items():
        if each not in previous:
            changes.append(Change(each, "new", None, (), *new))
        elif new != previous[each] and new != homes[each]:  # a holiday alone changes nothing
            changes.append(
                Change(each, "forced" if homes[each].is_kept_by(new) else "moved", *previous[each], *new)
            )
    return sorted(changes, key=lambda change: (KINDS.index(change.kind), change.id))
