"""A horizon of like weeks folded into one week, where a route is planned once and not once a week."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from conpvrp.problem.fleet import VehicleType
from conpvrp.problem.places import Customer, Pattern
from conpvrp.problem.plan import Route
from conpvrp.search.space import Space

_PARTNERS_ASKED = 24  # nearest customers
_REACH = 4.0  # typical legs, between customers who share a stop
_LEAST_WEEKLY = 0.3  # of the visits
_MOST_UNEVEN = 0.1  # of the customers, whose weeks differ so that no one week can stand for them


class _Rhythm(NamedTuple):
    weekdays: tuple[Pattern, ...]  # empty if the weeks differ
    share: float  # of the weeks with a visit


class Skeleton:
    """`week` has the weekly customers as they are. Neighbours who are due less often share one stop."""

    def __init__(self, space: Space, rhythms: Sequence[_Rhythm]) -> None:
        self._instance = instance = space.instance
        self._length = length = int(space.facts["week"][0])
        self._weekly = {
            it.id for it, rhythm in zip(instance.customers, rhythms, strict=True) if rhythm.share == 1
        }
        stops = [self._stop(group, rhythms) for group in _groups(space, rhythms)]
        nodes = [0, *(instance.node_of[it.id] for it in stops), *range(space.size + 1, len(instance.places))]
        self.week = instance.replace(
            days=length,
            customers=stops,
            travel=None if instance.travel is None else instance.travel[np.ix_(nodes, nodes)],
            fleet=[self._vehicle(it) for it in instance.fleet],
            calendar=None,
            min_stops=1,
        )

    def unfold(self, routes: Iterable[Route]) -> list[Route]:
        """The weekly customers' routes in every week. They leave room for the others where those are."""
        return [
            Route(day, route.vehicle, [each for each in route.ids if each in self._weekly])
            for route in routes
            for day in range(route.day, self._instance.days + 1, self._length)
        ]

    @property
    def _weeks(self) -> float:
        return self._instance.days / self._length

    def _stop(self, group: Sequence[int], rhythms: Sequence[_Rhythm]) -> Customer:
        """It asks for its members' mean weekly work."""
        members, shares = [self._instance.customers[it] for it in group], [rhythms[it].share for it in group]
        first, skips = members[0], [it.skip_cost for it in members if it.skip_cost is not None]
        hours = next((it for it in members if any(_hours(it))), first)
        return first.replace(
            patterns=rhythms[group[0]].weekdays,
            service=sum(it.service * share for it, share in zip(members, shares, strict=True)),
            demand=sum(it.demand * share for it, share in zip(members, shares, strict=True)),
            window=hours.window,
            windows=hours.windows,
            day_windows=[it for it in hours.day_windows if it[0] <= self._length],
            skip_cost=sum(skips) / self._weeks if skips else None,
            usual_patterns=(),
            cycle=None,
        )

    def _vehicle(self, kind: VehicleType) -> VehicleType:
        """Its weekly customers cannot be on a weekday that it has off in any week."""
        weekdays = {(day - 1) % self._length + 1 for day in kind.days_off}
        return kind.replace(days_off=sorted(weekdays), fixed_cost=kind.fixed_cost / self._weeks)


def skeleton_of(space: Space) -> Skeleton | None:
    """None unless the horizon is mostly one week over again."""
    instance, length = space.instance, int(space.facts["week"][0])
    if instance.days < 2 * length or instance.days % length or instance.holidays:
        return None
    rhythms = [_rhythm(it.patterns, length, instance.days // length) for it in instance.customers]
    weekly = sum(visits for visits, it in zip(space.visits, rhythms, strict=True) if it.share == 1)
    uneven = sum(not it.weekdays for it in rhythms)
    if weekly < _LEAST_WEEKLY * space.visits.sum() or uneven > _MOST_UNEVEN * space.size:
        return None
    return Skeleton(space, rhythms)


@lru_cache(1000)
def _rhythm(patterns: tuple[Pattern, ...], length: int, weeks: int) -> _Rhythm:
    """Of the patterns that visit each of their weekdays equally often, those that do so least often."""
    counts = [Counter((day - 1) % length + 1 for day in days) for days in patterns]
    even = [(max(it.values()), tuple(sorted(it))) for it in counts if len(set(it.values())) == 1]
    times = min((count for count, _ in even), default=0)
    return _Rhythm(tuple(dict.fromkeys(days for count, days in even if count == times)), times / weeks)


def _groups(space: Space, rhythms: Sequence[_Rhythm]) -> Iterator[list[int]]:
    """Customers, counted from 0, who are near and alike and can take turns at one weekly stop."""
    customers, near = space.instance.customers, space.neighbours[1:, :_PARTNERS_ASKED]
    is_close = space.instance.legs(np.arange(1, space.size + 1)[:, None], near) <= _REACH * space.typical_leg
    kinds = [
        (rhythm.weekdays, it.vehicle, it.needs, it.skip_cost is None)
        for it, rhythm in zip(customers, rhythms, strict=True)
    ]
    is_free = [bool(it.weekdays) for it in rhythms]
    for first in sorted(range(space.size), key=lambda it: -rhythms[it].share):
        if not is_free[first]:
            continue
        is_free[first] = False
        group, room, hours = [first], 1 - rhythms[first].share, _hours(customers[first])
        for other in (near[first][is_close[first]] - 1).tolist() if room else ():
            if is_free[other] and kinds[other] == kinds[first] and rhythms[other].share <= room + 1e-9:
                own = _hours(customers[other])
                if own == hours or not (any(own) and any(hours)):
                    group.append(other)
                    is_free[other] = False
                    room, hours = room - rhythms[other].share, own if any(own) else hours
        yield group


def _hours(customer: Customer) -> tuple[Hashable, ...]:
    return customer.window, customer.windows, customer.day_windows
