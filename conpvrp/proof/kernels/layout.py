"""The records that the kernels work on. A set of nodes is two 64-bit words, `low` and `high`.

Each region and each cut with a toll has one bit of a label's `marks`. A region's bit is set, and its
toll paid, on first entering it. A cut's bit flips at each of its three customers, its toll is paid as
the bit clears, and the bit is dropped at a node that does not `recall` it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from conpvrp.kernels.records import record

MAX_NODES = 128  # the depot included
MAX_MARKS = 63
MAX_WAYS = 4096  # from one label to one node
DONE, OUT_OF_ROOM, HALTED, RUNAWAY = range(4)  # RUNAWAY: a cycle that takes next to no time
DURATION, LAST_START = range(2)  # which time counts in a route's value


SPAN = record(f8="first last soonest latest", b1="rested")  # `rested`: it owes no break
WINDOW = record(f8="opens closes")
NODE = record(
    # `latest` is the last useful end of service; `home`, the least time from then on; `kept`, its ng-set
    f8="service opens closes demand latest home",
    i8="low high kept_low kept_high apart_low apart_high needs_low needs_high regions cuts recalls",
    i4="window_count",
    b1="allowed",
)
RULES = record(
    ("first_span", SPAN),
    ("late_span", SPAN),  # the beginnings that spare the break
    f8="begin last_begin departure day_length longest limit capacity end_weight least_fee break_from break_by"
    " break_length waits_until",
    i8="equal_low equal_high cuts rewarded",  # labels compare only if they agree on the `equal` nodes
    i4="value_kind min_stops max_stops",
    b1="has_speeds is_step has_spans counts_stops fees_differ",
)
LABEL = record(
    f8="time cost load floor closed",  # `floor`: least cost so far in its group; `closed`: as a whole route
    i8="low high marks",  # the set is what it remembers
    i4="parent",
    i2="node stops",
)
RIVAL = record(f8="rank cost load", i8="low high marks", i4="stops label")
WAITING = record(f8="time", i4="parent next", u2="way", u1="node stops")
LINE = record(f8="start rate", i8="count heap_size present free used")  # `rate`: slices per unit of time


class Network(NamedTuple):
    nodes: np.ndarray
    rules: np.ndarray  # one record
    legs: np.ndarray  # what driving is timed on
    intervals: np.ndarray
    arcs: np.ndarray  # reduced costs
    successors: np.ndarray  # by node, the customers to try next, padded with the depot
    fees: np.ndarray  # by the number of stops of the whole route
    tolls: np.ndarray  # by byte of the marks and its value; negative ones are `rewarded`
    windows: np.ndarray  # by node and rank
    ways: np.ndarray  # room for the spans of one step


class Completions(NamedTuple):
    """Labels grown backwards from the depot, in groups and then by time. Their time is negated.

    Those of a group are at one node, and have entered the same regions.
    """

    labels: np.ndarray
    starts: np.ndarray  # by group
    first_groups: np.ndarray  # by node
    known_from: np.ndarray  # one time; they cover every path that is ready at this time or later


class Workspace(NamedTuple):
    labels: np.ndarray
    spans: np.ndarray  # by label; untouched unless the rules have spans
    line: np.ndarray  # one record; this and the next three belong to `waiting`
    heap: np.ndarray
    later: np.ndarray
    slices: np.ndarray
    rivals: np.ndarray  # per node, by rank: the labels that may still dominate a later one
    rival_counts: np.ndarray
    is_driven: np.ndarray  # by two nodes: whether a hopeful label took that leg
    is_overdue: np.ndarray  # one flag, which ends a listing as if it had no room
    halt: np.ndarray
