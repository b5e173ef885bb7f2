"""The records that the kernels work on. A set of nodes is two 64-bit words, `low` and `high`.

Each region and each cut with a toll has one bit of a label's `marks`. A region's bit is set, and its
toll paid, on first entering it. A cut's bit flips at each of its three customers, its toll is paid as
the bit clears, and the bit is dropped at a node that does not `recall` it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

MAX_NODES = 128  # the depot included
MAX_MARKS = 63
DONE, OUT_OF_ROOM, HALTED, RUNAWAY = range(4)  # RUNAWAY: a cycle that takes next to no time
TRAVEL, END, LAST_START = range(3)  # what a route's value is


def _record(**fields: str) -> np.dtype:
    return np.dtype([(name, kind) for kind, names in fields.items() for name in names.split()], align=True)


NODE = _record(
    f8="service opens closes demand latest",  # `latest` is the last useful end of service; `kept`, its ng-set
    i8="low high kept_low kept_high apart_low apart_high needs_low needs_high regions cuts recalls",
    b1="allowed",
)
RULES = _record(
    f8="departure day_length limit capacity end_weight least_fee",
    i8="equal_low equal_high cuts rewarded",  # labels compare only if they agree on the `equal` nodes
    i4="value_kind min_stops",
    b1="has_speeds is_step counts_stops fees_differ",
)
LABEL = _record(
    f8="time cost load floor closed",  # `floor`: least cost so far at the node; `closed`: as a whole route
    i8="low high marks",  # the set is what it remembers
    i4="parent",
    i2="node stops",
)
RIVAL = _record(f8="cost load", i8="low high marks stops")
WAITING = _record(f8="time", i4="parent", i2="node stops")


class Network(NamedTuple):
    nodes: np.ndarray
    rules: np.ndarray  # one record
    legs: np.ndarray  # what driving is timed on
    intervals: np.ndarray
    arcs: np.ndarray  # reduced costs
    successors: np.ndarray  # by node, the customers to try next, padded with the depot
    fees: np.ndarray  # by the number of stops of the whole route
    tolls: np.ndarray  # by mark; the rules list the negative ones as `rewarded`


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
