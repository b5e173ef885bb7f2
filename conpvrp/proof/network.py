"""An instance as the kernels see it, forwards and backwards in time."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from conpvrp.kernels.traffic import interval_table
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.objective import Objective
from conpvrp.proof.kernels.layout import END, LAST_START, MAX_MARKS, NODE, RULES, TRAVEL, Network
from conpvrp.proof.routes import BITS

_VALUE_KINDS = {Objective.TOTAL_TRAVEL: TRAVEL, Objective.LAST_VISIT: LAST_START}


def forward_network(instance: Instance, objective: Objective, limit: float) -> Network:
    """The network of the routes whose value is at most `limit`."""
    given, size = instance.nodes, len(instance.places)
    nodes, rules = np.zeros(size, NODE), np.zeros(1, RULES)
    nodes["low"], nodes["high"] = BITS[:size].T
    nodes["service"], nodes["opens"], nodes["closes"] = given.service, given.opens, given.closes
    nodes["closes"][0] = -1  # no waiting at the depot
    rules["value_kind"], rules["min_stops"] = _VALUE_KINDS.get(objective, END), instance.min_stops
    rules["limit"] = math.inf if objective is Objective.TOTAL_TRAVEL else limit
    rules["departure"], rules["capacity"] = instance.depot.service, math.inf
    rules["day_length"] = math.inf if instance.day_length is None else instance.day_length
    rules["has_speeds"], rules["is_step"] = bool(instance.speeds), instance.traffic == "step"
    if instance.capacity is not None and given.demand.sum() > instance.capacity:
        nodes["demand"], rules["capacity"] = given.demand, instance.capacity + TOLERANCE
    everyone = np.tile(np.arange(1, size), (size, 1))
    legs, arcs = np.array(instance.matrix), np.zeros((size, size))
    network = Network(
        nodes, rules, legs, interval_table(instance), arcs, everyone, np.zeros(2 * size), np.zeros(MAX_MARKS)
    )
    if objective is Objective.TOTAL_TRAVEL and instance.day_length is None and np.isinf(given.closes).all():
        _count_load_as_time(network)
    _set_latest_times(network)
    return network


def backward_network(forward: Network) -> Network:
    """Paths that grow from the return to the depot. Their time is minus the latest end of service.

    It drives at the top speed, so it allows every path that the true speeds allow.
    """
    nodes, rules = forward.nodes.copy(), forward.rules.copy()
    fastest = forward.legs / forward.intervals["speed"].max()
    service = np.concatenate([[0], forward.nodes["service"][1:]])
    arrival = forward.rules["departure"] + _quickest_times(forward)[0] - service
    earliest = np.maximum(arrival, forward.nodes["opens"]) + service
    margin = _rounding(forward)
    nodes["service"], nodes["opens"], nodes["latest"] = (
        0,
        -forward.nodes["latest"] - margin,
        margin - earliest,
    )
    rules["departure"] = -_latest_return(forward) - margin
    rules["has_speeds"], rules["min_stops"], rules["end_weight"] = False, 1, 0
    rules["equal_low"] = rules["equal_high"] = 0
    legs = np.ascontiguousarray((fastest + service).T)
    return forward._replace(nodes=nodes, rules=rules, legs=legs, arcs=np.zeros_like(legs))


def _count_load_as_time(network: Network) -> None:
    """Where the clock does not matter, labels are ordered by load, or else by stops."""
    nodes, rules = network.nodes, network.rules
    has_capacity = math.isfinite(rules["capacity"][0])
    nodes["service"] = nodes["demand"] if has_capacity else 1
    rules["day_length"] = rules["capacity"] - TOLERANCE if has_capacity else len(nodes) - 1
    nodes["demand"], nodes["opens"], network.legs[:], rules["departure"] = 0, 0, 0, 0


def _set_latest_times(network: Network) -> None:
    nodes, rules = network.nodes, network.rules[0]
    home = _quickest_times(network)[:, 0]
    nodes["latest"] = np.minimum(
        nodes["closes"] + TOLERANCE, _latest_return(network) - home + _rounding(network)
    )
    if rules["value_kind"] == LAST_START:
        nodes["latest"] = np.minimum(nodes["latest"], rules["limit"] + nodes["service"] + _rounding(network))


def _quickest_times(network: Network) -> np.ndarray:
    """From the end of one service to the end of another. A detour can be quicker than the direct leg."""
    service = np.concatenate([[0], network.nodes["service"][1:]])
    times = network.legs / network.intervals["speed"].max() + service
    return floyd_warshall(csgraph_from_dense(times, null_value=np.inf))


def _latest_return(network: Network) -> float:
    nodes, rules, intervals = network.nodes, network.rules[0], network.intervals
    waits = max(rules["departure"], nodes["opens"].max(), intervals["start"].max())
    slowest = waits + nodes["service"].sum() + network.legs.max(axis=1).sum() / intervals["speed"].min()
    limit = rules["limit"] if rules["value_kind"] == END else math.inf
    return float(min(slowest, limit, rules["day_length"] + TOLERANCE))


def _rounding(network: Network) -> float:
    """More than adding the same times in another order can change."""
    return 1e-12 * max(1.0, _latest_return(network))
