"""The best schedule of a route: when it begins, and on which leg it takes its break."""

from __future__ import annotations

from collections.abc import Iterator

from conpvrp.problem.departures import short_enough, sound_beginnings
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.plan import Route, TimedRoute
from conpvrp.problem.trip import Trip, missed_break

_DIGITS = 8  # times that agree to so many decimals are a tie


def time_route(instance: Instance, route: Route, *, early_last_visit: bool = False) -> TimedRoute:
    """Time a route of known customers: within the rules if that can be done, and else as near as it comes.

    The schedule is the shortest or, with `early_last_visit`, the one whose last service starts first.
    """
    trip = Trip(instance, route, early_last_visit)

    def rank(timed: TimedRoute) -> tuple[float, ...]:
        last_start = timed.stops[-1].start if early_last_visit else 0.0
        return trip.lateness(timed), round(last_start, _DIGITS), round(timed.duration, _DIGITS)

    options = list(_late_beginnings(trip)) if trip.shift.may_begin_late else []
    options = options or list(_break_choices(trip))
    return min(options, key=rank) if options[1:] else options[0]


def _break_choices(trip: Trip) -> Iterator[TimedRoute]:
    """From the opening of the shift."""
    yield (plain := trip.timed(trip.shift.opens))
    if (rest := trip.shift.break_) is None or missed_break(trip.shift, plain) <= TOLERANCE:
        return
    leaving = [plain.begin + trip.shift.loading, *(stop.end for stop in plain.stops), float("inf")]
    for leg in range(len(trip.legs)):
        if leaving[leg + 1] > rest.earliest and (leg == 0 or leaving[leg] <= rest.latest + TOLERANCE):
            yield trip.timed(plain.begin, leg)


def _late_beginnings(trip: Trip) -> Iterator[TimedRoute]:
    """The best is at an end of a piece, since both the duration and the last start are linear on it."""
    sound = sound_beginnings(trip)
    pieces = short_enough(sound, trip.shift.max_duration) or sound
    ends = [
        (round(time - begin, _DIGITS), begin, piece.break_leg)
        for piece in pieces
        for begin, time in ((piece.first, piece.soonest), (piece.last, piece.latest))
    ]
    ends = sorted(dict.fromkeys(ends), key=lambda it: it[:2])
    for _, begin, break_leg in ends if trip.early_last_visit else ends[:1]:
        yield trip.timed(begin, break_leg)
