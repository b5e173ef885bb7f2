"""How one plan differs from another, customer by customer."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from conpvrp.problem.instance import Instance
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
    """`kind` is `moved`, `forced` (its old vehicle or days are no longer allowed), `new` or `removed`."""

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
    return {
        each: Assignment(
            Counter(it.vehicle for it in seen).most_common(1)[0][0], tuple(sorted({it.day for it in seen}))
        )
        for each, seen in visits.items()
    }


def homes_in(instance: Instance, previous: Mapping[str, Assignment]) -> dict[str, Home]:
    homes = {}
    for customer in instance.customers:
        if old := previous.get(customer.id):
            has_vehicle = 1 <= old.vehicle <= instance.vehicles and customer.vehicle in (None, old.vehicle)
            homes[customer.id] = Home(
                old.vehicle if has_vehicle else None, old.days if old.days in customer.patterns else None
            )
    return homes


def changes_between(
    previous: Mapping[str, Assignment], homes: Mapping[str, Home], routes: Iterable[Route]
) -> list[Change]:
    now = assignments(routes)
    changes = [Change(each, "removed", *old) for each, old in previous.items() if each not in now]
    for each, new in now.items():
        if each not in previous:
            changes.append(Change(each, "new", None, (), *new))
        elif new != previous[each]:
            changes.append(
                Change(each, "forced" if homes[each].is_kept_by(new) else "moved", *previous[each], *new)
            )
    return sorted(changes, key=lambda change: (KINDS.index(change.kind), change.id))
