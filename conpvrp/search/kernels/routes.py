"""What a route costs and which rules it breaks. No other kernel knows a route's rules by name."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import Record, inlined, kernel
from conpvrp.search.kernels.layout import LATE, LOAD, NOISE, NONE, OVER, STOPS, State, Timetable
from conpvrp.search.kernels.timing import overrun, schedule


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
        + penalties[LATE].price * late
        + penalties[OVER].price * max(0.0, span - settings.target)
    )


@inlined
def size_cost(penalties: np.ndarray, shift: Record, load: float, size: int) -> float:
    if size == 0:
        return 0.0
    excess_load = max(0.0, load - shift.capacity)
    return (
        shift.day_cost
        + penalties[LOAD].price * excess_load
        + penalties[STOPS].price * _stops_off(shift, size)
    )


@inlined
def _stops_off(shift: Record, size: int) -> int:
    return max(0, shift.min_stops - size, size - shift.max_stops)


@inlined
def price(facts: Record, settings: Record, penalties: np.ndarray, shift: Record, route: Record) -> None:
    if route.size == 0:
        route.value = route.time_cost = route.cost = route.duration = route.last_start = 0.0
        route.broken = 0
        return
    span = span_of(facts, route.duration, route.last_start)
    route.value = shift.day_cost + shift.travel_cost * route.travel + shift.time_cost * route.duration
    route.time_cost = time_cost(settings, penalties, shift, route.duration, span, route.late)
    route.cost = (
        travel_weight(settings, shift) * route.travel
        + route.time_cost
        + size_cost(penalties, shift, route.load, route.size)
    )
    route.broken = (
        (route.late > NOISE) << LATE
        | (route.load > shift.capacity + NOISE) << LOAD
        | (_stops_off(shift, route.size) > 0) << STOPS
        | (span > settings.cap) << OVER
    )


@inlined
def refresh(state: State, row: int, index: int) -> None:
    """Recompute the sums, times and cost of the route in `row`, which fills shift `index`."""
    _refresh(
        state.facts[0],
        state.settings[0],
        state.penalties,
        state.timetable,
        state.shifts[index],
        state.routes[row],
        state.stops[row],
        state.times[row],
    )


@kernel
def _refresh(
    facts: Record,
    settings: Record,
    penalties: np.ndarray,
    table: Timetable,
    shift: Record,
    route: Record,
    stops: np.ndarray,
    times: np.ndarray,
) -> None:
    if route.size == 0:
        stops[0].leg = 0.0
    travel = service = load = 0.0
    for position in range(route.size + 1):
        window = table.windows[stops[position].window]
        travel, service, load = travel + stops[position].leg, service + window.service, load + window.demand
    route.travel, route.service, route.load = travel, service, load
    if facts.is_timed:
        hurries = shift.time_cost > 0 or settings.target < 1e17 or settings.minimises_max
        schedule(facts, table, shift, route, stops, times, hurries)
    else:
        route.duration, route.end, route.break_leg = travel + service, shift.opens + travel + service, NONE
        route.last_start = route.end - stops[route.size].leg - table.windows[stops[route.size].window].service
        route.late = overrun(shift, route.end, route.duration, 0.0)
    price(facts, settings, penalties, shift, route)


@inlined
def put(state: State, row: int, position: int, node: int, window: int) -> None:
    """Make `node` the stop after `position`. The route is not refreshed."""
    route, stops = state.routes[row], state.stops[row]
    for later in range(route.size + 1, position, -1):
        stops[later + 1] = stops[later]
    stops[position + 1].node, stops[position + 1].window = node, window
    relink(state, row, position, position + 1)
    route.size += 1


@inlined
def relink(state: State, row: int, first: int, last: int) -> None:
    """Measure the legs that leave positions `first` to `last`."""
    stops = state.stops[row]
    for position in range(first, last + 1):
        stops[position].leg = distance(state, stops[position].node, stops[position + 1].node)


@inlined
def distance(state: State, origin: int, destination: int) -> float:
    return state.matrix[origin, destination]


@inlined
def first_window(state: State, index: int, node: int) -> int:
    """NONE if the customer is closed on that shift's day."""
    return state.first_windows[state.nodes[node].hours, state.shifts[index].day]
