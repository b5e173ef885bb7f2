"""What a route costs, and what it would cost with one more stop."""

from __future__ import annotations

import numpy as np

from conpvrp.kernels.jit import Record, inlined, kernel
from conpvrp.kernels.traffic import drive
from conpvrp.search.kernels.layout import NEVER, NOISE, State


@inlined
def time_cost(control: Record, end: float, warp: float, last_start: float) -> float:
    value = last_start if control.values_last_start else end
    late = warp + max(0.0, end - control.day_length)
    over = max(0.0, value - control.target)
    return control.value_weight * value + control.late_penalty * late + control.over_penalty * over


@inlined
def size_cost(control: Record, load: float, size: int) -> float:
    missing = max(0, control.min_stops - size) if size else 0
    return control.load_penalty * max(0.0, load - control.capacity) + control.stops_penalty * missing


@inlined
def route_value(control: Record, route: Record) -> float:
    return route.last_start if control.values_last_start else route.end


@inlined
def price(control: Record, route: Record) -> None:
    route.cost = (
        control.travel_weight * route.travel
        + time_cost(control, route.end, route.warp, route.last_start)
        + size_cost(control, route.load, route.size)
    )
    route.is_late = route.warp > NOISE or route.end > control.day_length + NOISE
    route.is_heavy = route.load > control.capacity + NOISE
    route.is_short = 0 < route.size < control.min_stops
    route.is_over = route_value(control, route) > control.cap


@inlined
def serve(
    control: Record, intervals: np.ndarray, node: Record, arrival: float, leg: float, is_last: bool
) -> tuple[float, float, float]:
    """Under speeds: the start of service, the warp and the arrival at the next stop."""
    start = max(arrival, node.opens)
    warp = max(0.0, start - node.latest)
    soon_enough = control.day_length if is_last and control.values_last_start else -NEVER
    ready, closes = start - warp + node.service, node.latest + node.service
    leave, following = drive(intervals, control.is_step, ready, closes, leg, soon_enough)
    return leave - node.service, warp, following


@kernel
def refresh(
    control: Record,
    nodes: np.ndarray,
    intervals: np.ndarray,
    route: Record,
    stops: np.ndarray,
    times: np.ndarray,
) -> None:
    """Recompute a route's sums, times and cost from its stops."""
    travel = service = load = 0.0
    for position in range(route.size + 1):
        node = nodes[stops[position].node]
        travel, service, load = travel + stops[position].leg, service + node.service, load + node.demand
    route.travel, route.service, route.load = travel, service, load
    route.end, route.warp = travel + service, 0.0
    if control.has_speeds:
        _time_under_speeds(control, nodes, intervals, route, stops, times)
    else:
        if control.has_windows:
            _time_forward(nodes, route, stops, times)
            _sum_up_backward(nodes, route, stops, times)
        route.last_start = route.end - stops[route.size].leg - nodes[stops[route.size].node].service
    if route.size == 0:
        route.travel = route.end = route.last_start = 0.0
    price(control, route)


@inlined
def _time_forward(nodes: np.ndarray, route: Record, stops: np.ndarray, times: np.ndarray) -> None:
    clock = warp = 0.0
    for position in range(route.size + 1):
        node = nodes[stops[position].node]
        start = max(clock, node.opens)
        warp += max(0.0, start - node.latest)
        leave = min(start, node.latest) + node.service
        times[position].leave, times[position].warp = leave, warp
        clock = leave + stops[position].leg
    route.end, route.warp = clock, warp


@inlined
def _sum_up_backward(nodes: np.ndarray, route: Record, stops: np.ndarray, times: np.ndarray) -> None:
    time, warp, earliest, latest = 0.0, 0.0, 0.0, NEVER
    for position in range(route.size + 1, 0, -1):
        rest = times[position]
        rest.rest_time, rest.rest_warp, rest.rest_earliest, rest.rest_latest = time, warp, earliest, latest
        node = nodes[stops[position - 1].node]
        step = node.service + stops[position - 1].leg
        forced_wait = max(0.0, earliest - step - node.latest)
        forced_warp = max(0.0, node.opens + step - latest)
        time, warp = time + step + forced_wait - forced_warp, warp + forced_warp
        earliest = max(earliest - step, node.opens) - forced_wait
        latest = min(latest - step, node.latest) + forced_warp


@inlined
def _time_under_speeds(
    control: Record,
    nodes: np.ndarray,
    intervals: np.ndarray,
    route: Record,
    stops: np.ndarray,
    times: np.ndarray,
) -> None:
    clock = warp = start = 0.0
    for position in range(route.size + 1):
        times[position].arrival, times[position].warp = clock, warp
        node, leg = nodes[stops[position].node], stops[position].leg
        start, late, clock = serve(control, intervals, node, clock, leg, position == route.size)
        warp += late
    route.end, route.warp, route.last_start = clock, warp, start


@inlined
def time_cost_with(
    state: State, index: int, position: int, customer: int, there: float, onward: float
) -> float:
    """The time cost of a route with `customer` after `position`, over legs `there` and `onward`."""
    control, route, node = state.control[0], state.routes[index], state.nodes[customer]
    if control.has_speeds:
        stops, times = state.stops[index], state.times[index]
        return _simulate(
            control, state.nodes, state.intervals, route, stops, times, position, node, there, onward
        )
    if control.has_windows:
        before, rest = state.times[index, position], state.times[index, position + 1]
        start = max(before.leave + there, node.opens)
        arrival = min(start, node.latest) + node.service + onward
        warp = (
            before.warp
            + max(0.0, start - node.latest)
            + max(0.0, arrival - rest.rest_latest)
            + rest.rest_warp
        )
        end = max(min(arrival, rest.rest_latest), rest.rest_earliest) + rest.rest_time
    else:
        end = route.travel + route.service + there + node.service + onward - state.stops[index, position].leg
        warp = 0.0
    homeward = onward + node.service if position == route.size else route.end - route.last_start
    return time_cost(control, end, warp, end - homeward)


@kernel
def _simulate(
    control: Record,
    nodes: np.ndarray,
    intervals: np.ndarray,
    route: Record,
    stops: np.ndarray,
    times: np.ndarray,
    position: int,
    node: Record,
    there: float,
    onward: float,
) -> float:
    """Speeds allow no constant-time test, so drive on until the old schedule is met again."""
    before = times[position]
    _, warp, clock = serve(control, intervals, nodes[stops[position].node], before.arrival, there, False)
    start, late, clock = serve(control, intervals, node, clock, onward, position == route.size)
    warp += before.warp + late
    for later in range(position + 1, route.size + 1):
        if clock == times[later].arrival:
            return time_cost(control, route.end, warp + route.warp - times[later].warp, route.last_start)
        stop = stops[later]
        start, late, clock = serve(control, intervals, nodes[stop.node], clock, stop.leg, later == route.size)
        warp += late
    return time_cost(control, clock, warp, start)
