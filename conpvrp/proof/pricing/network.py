"""A profile as the kernels see it, forwards and backwards in time. Node 0 is both ends of its routes."""

from __future__ import annotations

import math

import numpy as np

from conpvrp.kernels.traffic import INTERVAL, interval_table
from conpvrp.problem.fleet import OPEN, Shift
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.proof.kernels import layout
from conpvrp.proof.kernels.layout import DURATION, LAST_START, Network
from conpvrp.proof.model.profiles import Profile
from conpvrp.proof.model.routes import BITS


def travel_of(instance: Instance, shift: Shift) -> np.ndarray:
    size = len(instance.customers) + 1
    travel = np.array(instance.matrix[:size, :size])
    travel[0] = 0 if shift.start == OPEN else instance.matrix[shift.start, :size]
    travel[:, 0] = 0 if shift.end == OPEN else instance.matrix[:size, shift.end]
    return travel


def forward_network(instance: Instance, profile: Profile, limit: float) -> Network:
    """The network of the routes whose value is at most `limit`."""
    shift, size = profile.shift, len(instance.customers) + 1
    network = Network(
        np.zeros(size, layout.NODE),
        np.zeros(1, layout.RULES),
        travel_of(instance, shift),
        _intervals(instance),
        np.zeros((size, size)),
        np.tile(np.arange(1, size), (size, 1)),
        np.zeros(2 * size),
        np.zeros((8, 256)),
        np.zeros((size, max(1, *map(len, profile.windows))), layout.WINDOW),
        np.zeros(layout.MAX_WAYS, layout.SPAN),
    )
    nodes, rules = network.nodes, network.rules
    nodes["low"], nodes["high"] = BITS[:size].T
    nodes["service"][1:] = instance.nodes.service[1:]
    rules["has_speeds"] = bool(instance.speeds)
    rules["is_step"] = bool(instance.speeds) and instance.traffic == "step"
    _set_windows(network, profile)
    _set_loads(network, instance, shift)
    _set_hours(network, profile, limit)
    if (
        not shift.time_cost
        and math.isinf(shift.size)
        and not shift.break_
        and np.isinf(nodes["closes"][1:]).all()
    ):
        _count_load_as_time(network)
    _set_latest_times(network)
    return network


def backward_network(forward: Network) -> Network:
    """Paths that grow from the end of the route. Their time is minus the latest end of service.

    It drives at the top speed, takes no break and sees no gap between windows, so it allows every true path.
    """
    nodes, rules = forward.nodes.copy(), forward.rules.copy()
    fastest = forward.legs / forward.intervals["speed"].max()
    service = forward.nodes["service"]
    arrival = forward.rules["departure"] + _quickest_times(forward)[0] - service
    earliest = np.maximum(arrival, forward.nodes["opens"]) + service
    margin = _rounding(forward)
    nodes["service"], nodes["opens"], nodes["latest"] = (
        0,
        -forward.nodes["latest"] - margin,
        margin - earliest,
    )
    rules["departure"] = -_latest_return(forward) - margin
    rules["has_speeds"], rules["has_spans"], rules["min_stops"], rules["end_weight"] = False, False, 1, 0
    rules["equal_low"] = rules["equal_high"] = 0
    legs = np.ascontiguousarray((fastest + service).T)
    return forward._replace(
        nodes=nodes, rules=rules, legs=legs, arcs=np.zeros_like(legs), successors=forward.successors.copy()
    )


def _intervals(instance: Instance) -> np.ndarray:
    """At least `lasting_rate` of a lead in time lasts to the end of the route; `lasting` is its integral.

    A leg multiplies a lead by the speed at its start over that at its end, so only rises shrink it.
    """
    given = interval_table(instance)
    table = np.zeros(
        len(given), INTERVAL.descr + [(it, "f8") for it in ("reading", "lasting", "lasting_rate")]
    )
    table[list(INTERVAL.names or ())] = given
    lengths, speeds = np.diff(given["start"]), given["speed"]
    table["reading"][1:] = np.cumsum(lengths * speeds[:-1])
    table["lasting_rate"] = np.cumprod(np.r_[np.minimum(speeds[:-1] / speeds[1:], 1), 1][::-1])[::-1]
    table["lasting"][1:] = np.cumsum(lengths * table["lasting_rate"][:-1])
    return table


def _set_windows(network: Network, profile: Profile) -> None:
    nodes = network.nodes
    nodes["closes"] = -1  # no waiting at the start, and no visit on a closed day
    for node, hours in enumerate(profile.windows, 1):
        if hours:
            network.windows[node, : len(hours)], nodes["window_count"][node] = list(hours), len(hours)
            nodes["opens"][node], nodes["closes"][node] = hours[0][0], hours[-1][1]
    last_step = network.intervals["start"][-1] if network.rules["is_step"][0] else 0
    network.rules["waits_until"] = max(last_step, nodes["opens"].max())


def _set_loads(network: Network, instance: Instance, shift: Shift) -> None:
    rules, demand = network.rules, instance.nodes.demand
    rules["min_stops"], rules["max_stops"] = shift.min_stops, min(shift.max_stops, len(demand))
    rules["capacity"] = math.inf
    if demand.sum() > shift.capacity:
        network.nodes["demand"], rules["capacity"] = demand, shift.capacity + TOLERANCE


def _set_hours(network: Network, profile: Profile, limit: float) -> None:
    """The beginning is a choice only where the duration counts, or where it can spare the break."""
    rules, shift, rest = network.rules, profile.shift, profile.shift.break_
    rules["value_kind"] = LAST_START if profile.by_last_start else DURATION
    rules["limit"] = (limit - shift.day_cost) / shift.time_cost if shift.time_cost else math.inf
    rules["longest"] = min(shift.max_duration, math.inf if profile.by_last_start else rules["limit"][0])
    if rest and (shift.opens >= rest.spared_from - TOLERANCE or shift.closes <= rest.latest):
        rest = None
    if rest:
        rules["break_from"], rules["break_by"], rules["break_length"] = (
            rest.earliest,
            rest.latest,
            rest.duration,
        )
    spared, last = rest.spared_from if rest else shift.opens, shift.opens
    is_timed = math.isfinite(shift.max_duration) or (shift.time_cost and not profile.by_last_start)
    if shift.may_begin_late and is_timed:  # after the last change, beginning later changes nothing
        last = min(shift.closes, max(spared, network.windows["opens"].max(), network.intervals["start"][-1]))
    early_last = min(last, spared) if rest else last
    rules["first_span"] = (
        shift.opens,
        early_last,
        shift.opens + shift.loading,
        early_last + shift.loading,
        not rest,
    )
    rules["late_span"] = 0, -1, 0, 0, True  # none
    if rest and shift.may_begin_late:
        begins = (spared, max(spared, last)) if is_timed else (shift.opens, shift.opens)
        rules["late_span"] = *begins, spared + shift.loading, max(spared, last) + shift.loading, True
    rules["begin"], rules["departure"] = shift.opens, shift.opens + shift.loading
    rules["last_begin"] = max(last, spared) if shift.may_begin_late else shift.opens
    rules["day_length"] = min(shift.closes, rules["last_begin"][0] + shift.max_duration)
    rules["has_spans"] = bool(rest) or last > shift.opens or network.windows.shape[1] > 1


def _count_load_as_time(network: Network) -> None:
    """Where the clock does not matter, labels are ordered by load, or else by stops."""
    nodes, rules = network.nodes, network.rules
    has_capacity = math.isfinite(rules["capacity"][0])
    nodes["service"][1:] = nodes["demand"][1:] if has_capacity else 1
    rules["day_length"] = rules["capacity"] - TOLERANCE if has_capacity else len(nodes) - 1
    nodes["demand"], nodes["opens"], network.legs[:], rules["departure"] = 0, 0, 0, 0
    rules["begin"], rules["has_spans"] = 0, False


def _set_latest_times(network: Network) -> None:
    nodes, rules = network.nodes, network.rules[0]
    home = _quickest_times(network)[:, 0]
    nodes["home"] = home - _rounding(network)
    nodes["latest"] = np.minimum(nodes["closes"] + TOLERANCE, _latest_return(network) - nodes["home"])
    if rules["value_kind"] == LAST_START:
        nodes["latest"] = np.minimum(nodes["latest"], rules["limit"] + nodes["service"] + _rounding(network))


def _quickest_times(network: Network) -> np.ndarray:
    """From the end of one service to the end of another. A detour can be quicker than the direct leg."""
    times = network.legs / network.intervals["speed"].max() + network.nodes["service"]
    np.fill_diagonal(times, 0)
    for via in range(len(times)):  # Floyd and Warshall; scipy's csgraph is slow to import
        np.minimum(times, times[:, via, None] + times[via], out=times)
    return times


def _latest_return(network: Network) -> float:
    nodes, rules, intervals = network.nodes, network.rules[0], network.intervals
    leaving = rules["departure"] + rules["last_begin"] - rules["begin"]
    waits = max(leaving, network.windows["opens"].max(), intervals["start"].max(), rules["break_by"])
    work = nodes["service"].sum() + network.legs.max(axis=1).sum() / intervals["speed"].min()
    limit = rules["last_begin"] + rules["limit"] if rules["value_kind"] == DURATION else math.inf
    return float(min(waits + work + rules["break_length"], limit, rules["day_length"] + TOLERANCE))


def _rounding(network: Network) -> float:
    """More than adding the same times in another order can change."""
    return 1e-12 * max(1.0, _latest_return(network))
