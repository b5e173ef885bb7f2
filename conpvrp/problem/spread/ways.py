"""The earliest schedules of one route whose services may not start before given times."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from operator import gt
from typing import NamedTuple

from conpvrp.problem.departures import short_enough, sound_beginnings
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.trip import Trip

SLACK = 0.9 * TOLERANCE
_MOST_WAYS = 200
_PLAIN_DELAYS, _MOST_DELAYS = 3, 30


class UndecidedError(Exception):
    """Pushing times later does not settle the question soon enough."""


class Way(NamedTuple):
    """A schedule that keeps its route's own rules."""

    begin: float
    starts: tuple[float, ...]
    end: float
    break_leg: int | None
    deadline: float  # for its end; earlier than the shift's if that spares it the break


class Course:
    """A route. Each schedule that keeps its rules is one of its ways, or lies later than one of them."""

    def __init__(self, trip: Trip) -> None:
        self.trip, self.shift, self.traffic, self.ids = trip, trip.shift, trip.traffic, trip.route.ids
        self.services = [customer.service for customer in trip.customers]
        self.spans = [  # in which a service may start
            [(opens, closes - service) for opens, closes in windows if opens + service <= closes + SLACK]
            for windows, service in zip(trip.windows, self.services, strict=True)
        ]
        self.has_one_speed = len(self.traffic.speeds) == 1
        self.top_speed = max(self.traffic.speeds)
        self._least_duration = self.busy_time(self.top_speed)

    def busy_time(self, speed: float) -> float:
        return self.shift.loading + sum(self.services) + sum(self.trip.legs) / speed

    def first_ways(self) -> list[Way]:
        return [way for draft in self.drafts() for way in self.ways_from(draft)]

    def drafts(self) -> list[Way]:
        """One for each choice about the break, with times that are too early."""
        shift, floors = self.shift, (0.0,) * len(self.ids)
        choices: list[tuple[float, int | None, float]] = [(shift.opens, None, shift.closes)]
        if (rest := shift.break_) and rest.spared_from > shift.opens + SLACK:
            choices = [(shift.opens, None, min(shift.closes, rest.latest))]
            choices += [(rest.spared_from, None, shift.closes)] * shift.may_begin_late
            choices += [(shift.opens, leg, shift.closes) for leg in reversed(range(len(self.trip.legs)))]
        return [Way(begin, floors, begin, leg, deadline) for begin, leg, deadline in choices]

    def raised(self, ways: Sequence[Way], floors: Sequence[float]) -> list[Way]:
        raised = []
        for way in ways:
            if any(map(gt, floors, way.starts)):
                raised += self.ways_from(way._replace(starts=tuple(map(max, floors, way.starts))))
            else:
                raised.append(way)
        return list(dict.fromkeys(raised)) if self.traffic.is_step else raised

    def timed(self, way: Way) -> TimedRoute:
        return self.trip.narrowed(way.starts, way.starts).timed(way.begin, way.break_leg)

    def ways_from(self, draft: Way) -> list[Way]:
        """The ways that are nowhere earlier than a draft."""
        if self.traffic.is_step:
            return self._stepped(draft)
        way, longest = self._walked(draft), self.shift.max_duration
        for attempt in range(_MOST_DELAYS):
            if way is None or way.end - way.begin <= longest + SLACK:
                return [way] if way else []
            rest = self.shift.break_.duration if self.shift.break_ and way.break_leg is not None else 0.0
            if not self.shift.may_begin_late or self._least_duration + rest > longest + SLACK:
                return []
            end = self._first_end_that_is_soon_enough(way) if attempt == _PLAIN_DELAYS else way.end
            way = None if end == math.inf else self._walked(way._replace(begin=end - longest))
        raise UndecidedError

    def _walked(self, draft: Way) -> Way | None:
        clock, starts, legs, break_leg = draft.begin + self.shift.loading, [], self.trip.legs, draft.break_leg
        for position, floor in enumerate(draft.starts):
            if self.has_one_speed and position != break_leg:  # the common case, without a call
                clock += legs[position] / self.top_speed
            else:
                clock = self._arrival(clock, legs[position], position == break_leg)
            clock = floor if clock < floor else clock
            for first, last in self.spans[position]:
                if clock <= last + SLACK:
                    clock = first if clock < first else clock
                    break
            else:
                return None
            starts.append(clock)
            clock += self.services[position]
        end = self._arrival(clock, legs[-1], break_leg == len(starts))
        if end == math.inf or end > draft.deadline + SLACK:
            return None
        return Way(draft.begin, tuple(starts), end, break_leg, draft.deadline)

    def _arrival(self, departure: float, leg: float, with_break: bool) -> float:
        if not with_break or (rest := self.shift.break_) is None:
            return self.traffic.arrival(departure, leg)
        if departure > rest.latest + SLACK:
            return math.inf
        if self.has_one_speed:
            return max(departure + leg / self.top_speed, rest.earliest) + rest.duration
        return self.traffic.with_break(departure, leg, rest)[1]

    def _first_end_that_is_soon_enough(self, way: Way) -> float:
        """For `max_duration`. Under speeds, beginning later by the excess may gain next to nothing."""
        rest = None if way.break_leg is None else self.shift.break_
        trip = self.trip.narrowed(way.starts, opens=way.begin, closes=way.deadline, break_=rest)
        pieces = short_enough(sound_beginnings(trip), self.shift.max_duration)
        return min((it.soonest for it in pieces if it.break_leg == way.break_leg), default=math.inf)

    def _stepped(self, draft: Way) -> list[Way]:
        """Under `step`, each service that can be put off to arrive sooner gives another way."""
        first = self.traffic.arrival(draft.begin + self.shift.loading, self.trip.legs[0])
        begun: list[tuple[tuple[float, ...], float]] = [((), first)]
        for position, floor in enumerate(draft.starts):
            begun = [
                ((*starts, start), arrival)
                for starts, there in begun
                for start, arrival in self._starts_worth_trying(position, max(there, floor))
            ]
            if len(begun) > _MOST_WAYS:
                raise UndecidedError
        deadline = min(draft.deadline, draft.begin + self.shift.max_duration) + SLACK
        return [draft._replace(starts=starts, end=end) for starts, end in begun if end <= deadline]

    def _starts_worth_trying(self, position: int, ready: float) -> Iterator[tuple[float, float]]:
        """With the arrival at the next place, which is sooner for each."""
        service, leg, soonest = self.services[position], self.trip.legs[position + 1], math.inf
        starts = []
        for first, last in self.spans[position]:
            if (start := max(first, ready)) <= last + SLACK:
                ends = self.traffic.departures(start + service, last + service)[1:]
                starts += [start, *(end - service for end in ends)]
        for start in sorted(starts):
            if (arrival := self.traffic.arrival(start + service, leg)) < soonest:
                yield start, (soonest := arrival)
