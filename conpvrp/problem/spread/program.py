"""The schedule as a mixed-integer program, for what pushing times later does not settle."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from highspy import Highs, HighsModelStatus, HighsVarType

from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.objective import Objective
from conpvrp.problem.spread.fixpoint import earliest_starts
from conpvrp.problem.spread.ways import Course, Way
from conpvrp.problem.traffic import Traffic

_MOST_NODES = 2_000  # in looking for a better schedule than one that is known
_BEFORE = 30 * TOLERANCE  # under `step`, so long before a change the old speed still holds
_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-7, "mip_feasibility_tolerance": 1e-8}

Linear = Any  # a variable of HiGHS, an expression or a number
Span = tuple[float, float]


class Times(NamedTuple):
    """Of one route: numbers, or the variables that stand for them."""

    begin: Linear
    starts: Sequence[Linear]
    end: Linear


class _Moment(NamedTuple):
    time: Linear
    first: float
    last: float

    def after(self, time: float) -> _Moment:
        return _Moment(self.time + time, self.first + time, self.last + time)


class Program:
    def __init__(
        self, courses: Sequence[Course], limits: Mapping[str, float], ways: Sequence[Sequence[Way]]
    ) -> None:
        """No schedule is earlier than the `ways`."""
        self._highs = Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._courses, self._horizon = courses, _horizon(courses)
        self._binaries: list[Linear] = []
        self._routes = [self._route(course, its) for course, its in zip(courses, ways, strict=True)]
        self._keep_spreads(limits)

    def minimise(self, objective: Objective, enough: float) -> None:
        """A min-max value need not go below `enough`."""
        by_last = objective is Objective.LAST_VISIT
        values = [it.starts[-1] if by_last else it.end - it.begin for it in self._routes]
        if objective.is_min_max:
            total = self._highs.addVariable(enough)
            for value in values:
                self._require(total - value)
        else:
            weights = [duration_weight(objective, course) for course in self._courses]
            total = sum(weight / max(weights) * it for weight, it in zip(weights, values, strict=True))
        self._highs.setObjective(total)
        self._highs.setOptionValue("mip_max_nodes", _MOST_NODES)

    def solve(self) -> list[Times] | None:
        self._highs.run()
        if self._highs.getModelStatus() == HighsModelStatus.kInfeasible and self._binaries:
            self._highs.setOptionValue("presolve", "off")  # it has claimed that falsely
            self._highs.run()
        solution = self._highs.getSolution()
        if not solution.value_valid or self._highs.getModelStatus() == HighsModelStatus.kInfeasible:
            return None
        values = [round(value, 9) for value in solution.col_value]
        return [
            Times(values[begin.index], [values[it.index] for it in starts], values[end.index])
            for begin, starts, end in self._routes
        ]

    def _keep_spreads(self, limits: Mapping[str, float]) -> None:
        visits = defaultdict(list)
        for course, route in zip(self._courses, self._routes, strict=True):
            for each, start in zip(course.ids, route.starts, strict=True):
                visits[each].append(start)
        for each, starts in visits.items():
            if len(starts) > 1 and limits[each] < math.inf:
                first = self._highs.addVariable()
                for start in starts:
                    self._require(start - first, limits[each])

    def _route(self, course: Course, ways: Sequence[Way]) -> Times:
        shift, closes = course.shift, min(course.shift.closes, self._horizon)
        begin = self._moment(min(way.begin for way in ways), closes if shift.may_begin_late else shift.opens)
        ranges = zip(course.spans, earliest_starts(ways), _latest_starts(course, closes), strict=True)
        starts = [self._start(*it) for it in ranges]
        end = self._moment(min(way.end for way in ways), closes)
        self._require(end.time - begin.time, shift.max_duration + TOLERANCE / 100)
        leavings = [begin.after(shift.loading), *map(_Moment.after, starts, course.services)]
        rests = self._choose_way(course, ways, begin, [*starts, end], leavings) if shift.break_ else {}
        for position, ends in enumerate(zip(leavings, [*starts, end], strict=True)):
            self._drive(course, course.trip.legs[position], *ends, rests.get(position))
        return Times(begin.time, [it.time for it in starts], end.time)

    def _start(self, spans: Sequence[Span], first: float, last: float) -> _Moment:
        start = self._moment(first, last)
        self._choose_span(start, spans)
        return start

    def _choose_way(
        self,
        course: Course,
        ways: Sequence[Way],
        begin: _Moment,
        arrivals: Sequence[_Moment],
        leavings: Sequence[_Moment],
    ) -> dict[int, Linear]:
        """By leg, whether the break lies on it."""
        assert course.shift.break_
        chosen, latest = self._one_of(len(ways)), course.shift.break_.latest
        floors = zip(*((way.begin, *way.starts, way.end) for way in ways), strict=True)
        for moment, times in zip([begin, *arrivals], floors, strict=True):
            self._require(moment.time - _mix(chosen, times))
        self._cap(arrivals[-1], chosen, [way.deadline for way in ways])
        for position, leaving in enumerate(leavings):
            lasts = [
                math.inf if leg is None or leg < position else latest - _least_between(course, position, leg)
                for leg in (way.break_leg for way in ways)
            ]
            self._cap(leaving, chosen, lasts)
        return {way.break_leg: it for way, it in zip(ways, chosen, strict=True) if way.break_leg is not None}

    def _drive(self, course: Course, leg: float, leaving: _Moment, there: _Moment, rests: Linear) -> None:
        traffic, rest = course.traffic, course.shift.break_
        pause = rest.duration * rests if rest and rests is not None else 0.0
        self._require(there.time - leaving.time - leg / course.top_speed - pause)
        if rest and rests is not None:
            self._require(there.time - (rest.earliest + rest.duration) * rests)
        if course.has_one_speed:
            return
        if traffic.is_step:
            changes = pairwise([*traffic.starts, math.inf])
            chosen = self._choose_span(leaving, [(a - TOLERANCE / 2, b - _BEFORE) for a, b in changes])
            times = [leg / traffic.speeds[number] for number in chosen]
            return self._require(there.time - leaving.time - _mix(list(chosen.values()), times))
        covered = self._odometer(traffic, there) - self._odometer(traffic, leaving)
        self._require(covered - leg)
        if rest and rests is not None:
            start = self._moment(rest.earliest, rest.latest)
            end = start.after(rest.duration)
            self._require(start.time - leaving.time + max(0.0, leaving.last - start.first) * (1 - rests))
            self._require(there.time - end.time + max(0.0, end.last - there.first) * (1 - rests))
            lost = self._odometer(traffic, end) - self._odometer(traffic, start)
            self._require(covered - leg - lost + rest.duration * course.top_speed * (1 - rests))

    def _odometer(self, traffic: Traffic, moment: _Moment) -> Linear:
        """The stretches between changes of speed fill one after the other."""
        bends = [moment.first, *(it for it in traffic.starts if moment.first < it < moment.last), moment.last]
        shares = [self._highs.addVariable(0, 1) for _ in bends[1:]]
        for share, following in pairwise(shares):
            self._require(share - (is_full := self._binary()))
            self._require(is_full - following)
        self._require(moment.time - moment.first - _mix(shares, [b - a for a, b in pairwise(bends)]), 0.0)
        readings = list(map(traffic.odometer, bends))
        return _mix(shares, [b - a for a, b in pairwise(readings)]) + readings[0]

    def _choose_span(self, moment: _Moment, spans: Sequence[Span]) -> dict[int, Linear]:
        """By the number of each span that it can lie in, whether it does."""
        cut = [(max(first, moment.first), min(last, moment.last)) for first, last in spans]
        open_ = {number: it for number, it in enumerate(cut) if it[0] <= it[1] + _BEFORE}
        chosen = self._one_of(len(open_))
        self._require(moment.time - _mix(chosen, [first for first, _ in open_.values()]))
        self._cap(moment, chosen, [max(span) for span in open_.values()])
        return dict(zip(open_, chosen, strict=True))

    def _cap(self, moment: _Moment, chosen: Sequence[Linear], lasts: Sequence[float]) -> None:
        if min(lasts, default=-math.inf) < moment.last:
            self._require(_mix(chosen, [min(last, moment.last) for last in lasts]) - moment.time)

    def _one_of(self, count: int) -> list[Linear]:
        if count == 1:
            return [1.0]
        chosen = [self._binary() for _ in range(count)]
        self._require(sum(chosen, self._highs.expr()) - 1, 0.0)
        return chosen

    def _binary(self) -> Linear:
        self._binaries.append(self._highs.addVariable(0, 1, type=HighsVarType.kInteger))
        return self._binaries[-1]

    def _moment(self, first: float, last: float) -> _Moment:
        last = max(first, last)
        return _Moment(self._highs.addVariable(first, last), first, last)

    def _require(self, amount: Linear, at_most: float = math.inf) -> None:
        """That it is not negative."""
        columns, factors = amount.unique_elements()
        constant = amount.constant or 0.0
        self._highs.addRow(-constant, at_most - constant, len(columns), columns, factors)


def duration_weight(objective: Objective, course: Course) -> float:
    """In a sum."""
    if objective is Objective.TOTAL_COST:
        return course.shift.time_cost
    return float(objective is Objective.TOTAL_DURATION)


def _mix(chosen: Sequence[Linear], values: Sequence[float]) -> Linear:
    return sum(value * it for it, value in zip(chosen, values, strict=True))


def _least_between(course: Course, first: int, last: int) -> float:
    """From setting out on one leg to setting out on a later one."""
    return sum(course.trip.legs[first:last]) / course.top_speed + sum(course.services[first:last])


def _latest_starts(course: Course, closes: float) -> list[float]:
    latest = []
    for position in reversed(range(len(course.ids))):
        closes -= course.trip.legs[position + 1] / course.top_speed + course.services[position]
        spans = [span for span in course.spans[position] if span[0] <= closes + TOLERANCE]
        latest.append(closes := min(closes, spans[-1][1]) if spans else closes)
    return latest[::-1]


def _horizon(courses: Sequence[Course]) -> float:
    """After the last opening or change, a time in which no route works can be cut out of any schedule."""
    events, work = [0.0], 0.0
    for course in courses:
        events += [course.shift.opens, course.traffic.starts[-1], *(it[-1][0] for it in course.trip.windows)]
        events += course.shift.break_.window if course.shift.break_ else ()
        work += course.busy_time(min(course.traffic.speeds))
    return max(events) + work
