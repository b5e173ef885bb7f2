"""What a route costs and which rules it breaks. No other kernel knows a route's rules by name."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import Record, inlined, kernel
from conpvrp.search.kernels.distances import distance
from conpvrp.search.kernels.layout import LATE, LOAD, NEVER, NOISE, NONE, OVER, STOPS, State
from conpvrp.search.kernels.timing import overrun, schedule

_MOST_BEND = 10.0


@inlined
def hurries(state: State, shift: Record) -> bool:
    """Whether a shorter route is a better one, and not only when it is too long."""
    settings = state.settings[0]
    return shift.time_cost > 0 or settings.target < NEVER / 10 or settings.minimises_max


@inlined
def held_span(facts: Record, route: Record) -> float:
    return span_of(facts, route.duration + route.held_duration, route.last_start + route.held_start)


@inlined
def span_of(facts: Record, duration: float, last_start: float) -> float:
    """What a min-max objective sees of a route."""
    return last_start if facts.values_last_start else duration


@inlined
def travel_weight(settings: Record, shift: Record) -> float:
    return settings.value_weight * shift.travel_cost + settings.travel_guide


@inlined
def time_cost(
    settings: Record, penalties: np.ndarray, shift: Record, duration: float, span: float, late: float
) -> float:
    return (
        shift.time_cost * duration
        + settings.span_guide * span
        + penalties[LATE].price * _bent(late, shift.late_bend)
        + penalties[OVER].price * max(0.0, span - settings.target)
    )


@inlined
def size_cost(penalties: np.ndarray, shift: Record, load: float, size: int) -> float:
    return (
        shift.day_cost
        + penalties[LOAD].price * _bent(max(0.0, load - shift.capacity), shift.load_bend)
        + penalties[STOPS].price * _stops_off(shift, size)
    )


@inlined
def _bent(fault: float, bend: float) -> float:
    """A large fault counts more than in proportion, or a low price would melt many routes into one."""
    return fault * (1 + min(fault * bend, _MOST_BEND))


@inlined
def _stops_off(shift: Record, size: int) -> int:
    return max(0, shift.min_stops - size, size - shift.max_stops)


@inlined
def price(facts: Record, settings: Record, penalties: np.ndarray, shift: Record, route: Record) -> None:
    if route.size == 0:
        route.value = route.time_cost = route.size_cost = route.cost = route.duration = route.last_start = 0.0
        route.work, route.broken = 0.0, 0
        return
    span = span_of(facts, route.duration, route.last_start)
    route.value = shift.day_cost + shift.travel_cost * route.travel + shift.time_cost * route.duration
    route.time_cost = time_cost(settings, penalties, shift, route.duration, span, route.late)
    route.size_cost = size_cost(penalties, shift, route.load, route.size)
    route.cost = (
        travel_weight(settings, shift) * route.travel + route.time_cost + route.size_cost + route.swing
    )
    late = route.late + route.held_late
    if facts.has_spread:
        span, duration = held_span(facts, route), route.duration + route.held_duration
        route.held_cost = time_cost(settings, penalties, shift, duration, span, late) - route.time_cost
        route.value, route.cost = (
            route.value + shift.time_cost * route.held_duration,
            route.cost + route.held_cost,
        )
    route.broken = (
        (late > NOISE) << LATE
        | (route.load > shift.capacity + NOISE) << LOAD
        | (_stops_off(shift, route.size) > 0) << STOPS
        | (span > settings.cap) << OVER
    )


@kernel
def refresh(state: State, row: int, index: int) -> None:
    """Recompute the sums, times and cost of the route in `row`, which fills shift `index`."""
    facts, settings, shift = state.facts[0], state.settings[0], state.shifts[index]
    route, stops = state.routes[row], state.stops[row]
    if route.size == 0:
        stops[0].leg = 0.0
    travel = service = load = 0.0
    for position in range(route.size + 1):
        window = state.windows[stops[position].window]
        travel, service, load = travel + stops[position].leg, service + window.service, load + window.demand
    route.travel, route.service, route.load = travel, service, load
    if facts.is_timed:
        schedule(state, shift, row, hurries(state, shift))
    else:
        route.duration = route.busy = travel + service
        route.opens, route.end, route.break_leg = shift.opens, shift.opens + route.busy, NONE
        route.last_start = route.end - stops[route.size].leg - state.windows[stops[route.size].window].service
        route.late = overrun(shift, route.end, route.duration, 0.0)
    route.work = route.busy - (0.0 if route.break_leg == NONE else shift.break_length)
    route.held_late = route.held_duration = route.held_start = route.held_cost = route.swing = 0.0
    price(facts, settings, state.penalties, shift, route)


@inlined
def put(state: State, row: int, position: int, node: int, window: int) -> None:
    """Make `node` the stop after `position`. The route is not refreshed."""
    route, stops = state.routes[row], state.stops[row]
    for later in range(route.size + 1, position, -1):
        stops[later + 1] = stops[later]
    stops[position + 1].node, stops[position + 1].window = node, window
    route.size += 1
    relink(state, row, position, position + 1)


@inlined
def relink(state: State, row: int, first: int, last: int) -> None:
    """Measure the legs that leave positions `first` to `last`, which are new."""
    route, stops = state.routes[row], state.stops[row]
    route.sound_heads = min(route.sound_heads, first + 1 if first else 0)
    route.sound_tails = min(route.sound_tails, route.size + 1 - last)
    for position in range(first, last + 1):
        stops[position].leg = distance(state, stops[position].node, stops[position + 1].node)


@inlined
def first_window(state: State, index: int, node: int) -> int:
    """NONE if the customer is closed on that shift's day."""
    return state.first_windows[state.nodes[node].hours, state.shifts[index].day]
