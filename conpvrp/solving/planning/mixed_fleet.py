"""`--vehicles auto` for a fleet of several entries: as few of its vehicles as will do."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from conpvrp.problem.errors import UnsuitableInstanceError
from conpvrp.problem.plan import Route
from conpvrp.problem.wording import wording
from conpvrp.solving.bounding import take_cheap_bounds
from conpvrp.solving.methods import auto, run_method
from conpvrp.solving.planning.fleet import TRY, has_time_to_shrink, verdict
from conpvrp.solving.tracker import Tracker

Crew = tuple[int, ...]  # the numbers of some vehicles, rising
_MOST_CREWS = 64  # of one size
_LEAST_TRY = 0.04  # of the time limit


def solve_with_fewest(tracker: Tracker, start: Sequence[Route]) -> None:
    """The tracker's bounds hold for every choice of as many vehicles as its plan uses."""
    if tracker.instance.balance:
        raise UnsuitableInstanceError(
            "balance: counts every vehicle of the fleet, so --vehicles auto cannot leave some of a mixed"
            " fleet unused; list only those that are to drive"
        )
    if not take_cheap_bounds(tracker):
        return
    first = tracker.side_run(tracker.instance, 0.5 * tracker.remaining, gap=1.0)  # any plan will do
    auto(first, start, tidy=False)
    if first.value is None:
        if first.is_settled:
            return tracker.raise_bound(math.inf, "the whole fleet")
        run_method(tracker, start)
        return tracker.note("No time was left to look for fewer vehicles.")
    crews = _Crews(tracker, first.routes)
    proved = crews.shrink()
    crews.improve()
    used, say = sorted({route.vehicle for route in tracker.routes}), wording(tracker.instance)
    if used:
        tracker.note(verdict(len(used), proved))
        tracker.note(
            f"Of {tracker.instance.vehicles} vehicles, the plan uses {', '.join(map(say.vehicle, used))}."
        )


class _Crews:
    def __init__(self, tracker: Tracker, plan: Sequence[Route]) -> None:
        self._tracker, self._instance, self._plan = tracker, tracker.instance, plan
        self._due = [it for it in self._instance.customers if not tracker.objective.may_skip(it)]
        fixed = {it.vehicle for it in self._instance.customers}
        alike = defaultdict(list)
        for number, shifts in enumerate(self._instance.shifts, 1):
            alike[number if number in fixed else shifts].append(number)
        self._kinds = list(alike.values())
        self._tasks = list({(it.vehicle, it.needs): it for it in self._due}.values())
        tracker.impose(plan)

    def shrink(self) -> int:
        """Returns the largest size that is proved too small."""
        too_few = proved = 0
        while (found := len(self._busiest())) - 1 > too_few and has_time_to_shrink(self._tracker):
            size = found - max(1, (found - too_few) // 4)
            is_settled = self._find_plan(size)
            if len(self._busiest()) > size:
                too_few, proved = size, size if is_settled else proved
        return proved

    def improve(self) -> None:
        tracker, own = self._tracker, tuple(sorted(self._busiest())) or (1,)
        crews, is_all = self._of_size(len(own), own)
        if not is_all or not self._can_prove():
            crews, is_all = [own], is_all and len(crews) == 1
        bounds = []
        for left, crew in zip(range(len(crews), 0, -1), crews, strict=True):
            side = self._side(crew, tracker.remaining / min(left, 3))
            side.progress = lambda moment: tracker.report(moment.value)
            run_method(side, self._start_for(crew, side))
            tracker.take_costs_of(side)
            tracker.stopped_by = "other-limit" if side.is_settled else side.stopped_by
            if side.value is not None:
                tracker.offer(_renumbered(side.routes, crew))
            bounds.append(side.bound or 0.0)
        if is_all and min(bounds) < math.inf:
            tracker.raise_bound(min(bounds), f"every choice of {len(own)} of the vehicles")

    def _find_plan(self, size: int) -> bool:
        """Says whether every crew that was tried is proved too small, and they were all that there are."""
        tracker = self._tracker
        crews, is_settled = self._of_size(size, self._likeliest(size))
        for number, crew in enumerate(crews):
            if not has_time_to_shrink(tracker):
                return False
            side = self._side(crew, (_LEAST_TRY if number else TRY) * tracker.settings.time_limit, gap=1.0)
            auto(side, self._start_for(crew, side), tidy=False)
            if side.value is not None:
                self._plan = _renumbered(side.routes, crew)
                tracker.impose(self._plan)
                return False
            is_settled &= side.is_settled
        return is_settled

    def _of_size(self, size: int, first: Crew) -> tuple[list[Crew], bool]:
        """Crews that differ and have the skills needed, and whether they are all such crews."""
        every = list(islice(_choices(self._kinds, size), 20 * _MOST_CREWS))
        able: dict[tuple[int, ...], Crew] = {}
        for crew in chain(
            [first] * (len(first) == size), sorted(every, key=lambda it: len(set(first) - set(it)))
        ):
            if self._is_able(crew):
                able.setdefault(tuple(len(set(kind) & set(crew)) for kind in self._kinds), crew)
        is_all = len(every) < 20 * _MOST_CREWS and len(able) <= _MOST_CREWS
        return list(able.values())[:_MOST_CREWS], is_all

    def _likeliest(self, size: int) -> Crew:
        """The present crew, less the least busy whose skills others have."""
        crew = self._busiest()
        for vehicle in crew[::-1]:
            if len(crew) > size and self._is_able(others := [it for it in crew if it != vehicle]):
                crew = others
        return tuple(sorted(crew))

    def _busiest(self) -> list[int]:
        return [
            it for it, _ in Counter(route.vehicle for route in self._plan for _ in route.ids).most_common()
        ]

    def _is_able(self, crew: Sequence[int]) -> bool:
        return all(any(self._instance.may_serve(it, customer) for it in crew) for customer in self._tasks)

    def _can_prove(self) -> bool:
        with self._tracker.clock_stopped():
            from conpvrp.proof.prover import is_within_reach

        return is_within_reach(self._instance)

    def _side(self, crew: Crew, seconds: float, gap: float | None = None) -> Tracker:
        """Its vehicles count from 1. A customer whose own vehicle stays at home needs what none has."""
        instance, numbers = self._instance, {vehicle: number for number, vehicle in enumerate(crew, 1)}
        unheard_of = "+".join(skill for kind in instance.fleet for skill in kind.skills) + "+"
        customers = [
            it.replace(
                vehicle=numbers.get(it.vehicle), needs=it.needs if it.vehicle in numbers else [unheard_of]
            )
            if it.vehicle
            else it
            for it in instance.customers
        ]
        fleet = [instance.vehicle_types[it - 1].replace(count=1) for it in crew]
        return self._tracker.side_run(instance.replace(fleet=fleet, customers=customers), seconds, gap)

    def _start_for(self, crew: Crew, side: Tracker) -> list[Route]:
        """Those who join take the routes of the busiest who leave."""
        busiest = self._busiest()
        heirs = zip(
            (it for it in busiest if it not in crew), (it for it in crew if it not in busiest), strict=False
        )
        numbers = {
            vehicle: crew.index(heir) + 1 for vehicle, heir in chain(zip(crew, crew, strict=True), heirs)
        }
        routes = [Route(it.day, numbers[it.vehicle], it.ids) for it in self._plan if it.vehicle in numbers]
        side.offer(routes)
        return routes


def _choices(kinds: Sequence[Sequence[int]], size: int) -> Iterator[Crew]:
    """Every way to take `size` vehicles, the lowest numbers of each kind first."""
    stack: list[tuple[int, Crew, int]] = [(0, (), sum(map(len, kinds)))]
    while stack:
        index, crew, left = stack.pop()
        if (wanted := size - len(crew)) == 0:
            yield tuple(sorted(crew))
            continue
        kind = kinds[index]
        for count in range(max(0, wanted - left + len(kind)), min(wanted, len(kind)) + 1):
            stack.append((index + 1, (*crew, *kind[:count]), left - len(kind)))


def _renumbered(routes: Sequence[Route], crew: Crew) -> list[Route]:
    return [Route(route.day, crew[route.vehicle - 1], route.ids) for route in routes]
