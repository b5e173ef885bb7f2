"""The records that the kernels work on. A set of nodes is two 64-bit words, `low` and `high`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

MAX_NODES = 128  # the depot included
DONE, OUT_OF_ROOM, HALTED, RUNAWAY = range(4)  # RUNAWAY: a cycle that takes next to no time
TRAVEL, END, LAST_START = range(3)  # what a route's value is


def _record(**fields: str) -> np.dtype:
    return np.dtype([(name, kind) for kind, names in fields.items() for name in names.split()], align=True)


NODE = _record(
    f8="service opens closes demand latest",  # `latest` is the last useful end of service
    i8="low high kept_low kept_high apart_low apart_high needs_low needs_high",  # `kept`: its ng-set
    b1="allowed",
)
RULES = _record(
    f8="departure day_length limit capacity end_weight",
    i8="equal_low equal_high",  # labels compare only if they agree on these nodes
    i4="value_kind min_stops",
    b1="has_speeds is_step counts_stops",
)
LABEL = _record(
    f8="time cost load floor closed",  # `floor`: least cost so far at the node; `closed`: as a whole route
    i8="low high",
    i4="parent",
    i2="node stops",
)
RIVAL = _record(f8="cost load", i8="low high stops")
WAITING = _record(f8="time", i4="parent", i2="node stops")


class Network(NamedTuple):
    nodes: np.ndarray
    rules: np.ndarray  # one record
    legs: np.ndarray  # what driving is timed on
    intervals: np.ndarray
    arcs: np.ndarray  # reduced costs


class Completions(NamedTuple):
    """Labels grown backwards from the depot, by node and then by time. Their time is negated."""

    labels: np.ndarray
    starts: np.ndarray
    known_from: float  # they cover every path that is ready at this time or later


class Workspace(NamedTuple):
    labels: np.ndarray
    queue: np.ndarray
    rivals: np.ndarray  # per node, by cost: the labels that may still dominate a later one
    rival_counts: np.ndarray
    halt: np.ndarray
