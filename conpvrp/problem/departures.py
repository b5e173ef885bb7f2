"""Under free departure: every beginning from which a route keeps its rules.

The time at any point of a route is a piecewise linear function of its beginning. The pieces are carried
along the route, and cut wherever a window, the break or a change of speed bends or ends them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from conpvrp.problem.fleet import Break
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.traffic import Traffic
from conpvrp.problem.trip import Trip

_SLACK = TOLERANCE / 2


class Piece(NamedTuple):
    """Beginnings from `first` to `last` lead, evenly, to the times from `soonest` to `latest`."""

    first: float
    last: float
    soonest: float
    latest: float
    break_leg: int | None = None


Pieces = list[Piece]


def sound_beginnings(trip: Trip) -> Pieces:
    """Their times are the route's end. `max_duration` is left to `short_enough`."""
    shift, rest = trip.shift, trip.shift.break_
    last_event = max(shift.opens, trip.traffic.starts[-1], *(it[-1][0] for it in trip.windows))
    last = min(shift.closes, max(last_event, rest.spared_from if rest else 0.0))  # later changes nothing
    pieces = [Piece(shift.opens, last, shift.opens + shift.loading, last + shift.loading)]
    for position, leg in enumerate(trip.legs):
        unrested = [piece for piece in pieces if piece.break_leg is None]
        pieces = _driven(trip.traffic, pieces, leg)
        if rest and (in_time := _until(unrested, rest.latest)):
            pieces += [Piece(*it[:4], position) for it in _rested(trip.traffic, in_time, leg, rest)]
        if position < len(trip.customers):
            pieces = _served(pieces, trip.windows[position], trip.customers[position].service)
    if rest:
        unrested = [piece for piece in pieces if piece.break_leg is None]
        spared = [
            *_until(unrested, rest.latest),
            *_where(unrested, lambda begin, _: rest.spared_from - begin),
        ]
        pieces = spared + [piece for piece in pieces if piece.break_leg is not None]
    return _until(pieces, shift.closes)


def short_enough(pieces: Pieces, max_duration: float) -> Pieces:
    return _where(pieces, lambda begin, time: time - begin - max_duration)


def _driven(traffic: Traffic, pieces: Pieces, leg: float, at_least: float = 0.0, lost: float = 0.0) -> Pieces:
    """A break that starts at the odometer reading `at_least` loses the distance `lost`."""
    if len(traffic.starts) == 1 and not at_least:
        return _later(pieces, (leg + lost) / traffic.speeds[0])
    readings = _mapped(pieces, lambda time: traffic.odometer(time) + leg, traffic.starts)
    readings = _mapped(readings, lambda reading: max(reading, at_least) + lost, [at_least])
    return _mapped(readings, traffic.time_at, traffic.marks)


def _rested(traffic: Traffic, pieces: Pieces, leg: float, rest: Break) -> Iterator[Piece]:
    """The break comes first, or on arrival, or at one of the times that suit the traffic."""
    if len(traffic.starts) == 1:
        yield from _later(_not_before(_driven(traffic, pieces, leg), rest.earliest), rest.duration)
        return
    yield from _driven(traffic, _later(_not_before(pieces, rest.earliest), rest.duration), leg)
    arrived = _until(_driven(traffic, pieces, leg), rest.latest)
    yield from _later(_not_before(arrived, rest.earliest), rest.duration)
    for start in traffic.break_starts(rest):
        reading = traffic.odometer(start)
        lost = traffic.odometer(start + rest.duration) - reading
        yield from _driven(traffic, _until(pieces, start), leg, reading, lost)


def _served(pieces: Pieces, windows: Sequence[tuple[float, float]], service: float) -> Pieces:
    """In the first window that it fits. Of beginnings that wait for the same opening, the last is kept."""
    served = []
    for opens, closes in windows:
        if opens + service > closes + _SLACK:
            continue
        for piece in _until(pieces, closes - service):
            if piece.soonest < opens:
                begin = piece.last if piece.latest <= opens else _cut(piece, opens)
                piece = Piece(begin, piece.last, opens, max(opens, piece.latest), piece.break_leg)
            served.append(piece)
        if not (late := [piece for piece in pieces if piece.latest > closes - service]):
            break
        pieces = _where(late, lambda _, time: closes - service - time)  # noqa: B023
    return _later(served, service)


def _later(pieces: Iterable[Piece], time: float) -> Pieces:
    make = tuple.__new__  # twice as quick as Piece's own, in the checker's hottest loop
    return [
        make(Piece, (first, last, soonest + time, latest + time, leg))
        for first, last, soonest, latest, leg in pieces
    ]


def _not_before(pieces: Pieces, time: float) -> Pieces:
    return _mapped(pieces, lambda now: max(now, time), [time])


def _until(pieces: Pieces, deadline: float) -> Pieces:
    kept = []
    for piece in pieces:
        if piece.latest <= deadline:
            kept.append(piece)
        elif min(piece.soonest, piece.latest) - deadline <= _SLACK:
            kept += _where([piece], lambda _, time: time - deadline)
    return kept


def _mapped(pieces: Pieces, function: Callable[[float], float], bends: Sequence[float]) -> Pieces:
    mapped = []
    for piece in pieces:
        inner = [(_cut(piece, time), time) for time in bends if piece.soonest < time < piece.latest]
        for one, other in pairwise([(piece.first, piece.soonest), *inner, (piece.last, piece.latest)]):
            mapped.append(Piece(one[0], other[0], function(one[1]), function(other[1]), piece.break_leg))
    return mapped


def _where(pieces: Pieces, excess: Callable[[float, float], float]) -> Pieces:
    """The parts on which a linear function of the beginning and the time is not above 0."""
    kept = []
    for piece in pieces:
        first, last, soonest, latest, leg = piece
        left, right = excess(first, soonest), excess(last, latest)
        if max(left, right) <= _SLACK:
            kept.append(piece)
        elif min(left, right) <= _SLACK:
            share = min(1.0, max(0.0, left / (left - right)))
            begin, time = first + share * (last - first), soonest + share * (latest - soonest)
            kept.append(
                Piece(first, begin, soonest, time, leg)
                if left < right
                else Piece(begin, last, time, latest, leg)
            )
    return kept


def _cut(piece: Piece, time: float) -> float:
    return piece.first + (time - piece.soonest) / (piece.latest - piece.soonest) * (piece.last - piece.first)
