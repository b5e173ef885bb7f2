"""The arrays on which the kernels work. Days and vehicles count from 0.

Nodes are the depot, the customers, the bases, and last a place from which every leg is free.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from conpvrp.kernels.records import record

NONE = -1
SKIPPED = -2  # in place of a vehicle
NEVER = 1e18  # stands for "no limit", and unlike infinity survives subtraction
NOISE = 2e-8  # lateness or overload below this is rounding; the checker allows five times as much

# A stored plan has a row per node: vehicle, pattern, then the position of each visit on its route.
VEHICLE, PATTERN, POSITIONS = 0, 1, 2

# The rules that have a penalty. A route can break the first four; OVER is passing a min-max objective's cap.
# LATE takes in a spread that is too wide. CHANGES is never broken, but is priced while its limit is reached.
LATE, LOAD, STOPS, OVER, BALANCE, CHANGES = range(6)
ROUTE_RULES, HARD_RULES, RULE_COUNT = 4, 5, 6


# What is fixed. Costs are those of the objective, in units of time.
FACTS = record(
    f8="mean_removed splice_rate hand_over_rate wide_rate wild_rate visit_margin"
    " distance_scale typical_detour total_size",
    i4="days week spread_rounds route_count longest_route kinds neighbours_asked max_changes begin_tries",
    b1="is_timed has_windows has_speeds is_step has_choices may_begin_late prices_by_trial"
    " is_symmetric insertions_only_cost"
    " values_last_start has_homes has_skips has_spread has_balance is_on_sphere",
)
# An instance with none of these gets kernels of its own, which compile sooner and run faster.
RARE_FLAGS: tuple[str, ...] = (
    "has_speeds",
    "has_choices",
    "has_break",
    "prices_by_trial",
    "has_spread",
    "has_balance",
)
NODE = record(
    f8="service demand skip_cost opens latest max_spread",
    i4="hours ability only_vehicle first_pattern pattern_count home_vehicle home_pattern",
)
POINT = record(f8="x y z is_fixed")  # `is_fixed` is 0 for the open place, and else 1
WINDOW = record(f8="opens latest service demand", b1="is_last")  # `latest` is the last start of service
SHIFT = record(
    f8="opens closes max_duration size due_size capacity break_length break_opens break_latest"
    " late_bend load_bend fixed_cost day_cost travel_cost time_cost",
    i4="start end start_window day kind min_stops max_stops",
    b1="is_off has_break",
)

# What the strategy sets. Under a min-max objective a route pays for its span above `target`, and breaks
# OVER once that passes `cap`. The guides add to what the objective sees. `total_work` is that of all
# threads' vehicles, or 0 if this one has them all. A penalty's price is steady while its rule is broken on
# more than `broken_share` of the routes for `broken_time` of the iterations.
SETTINGS = record(
    f8="value_weight travel_guide span_guide target cap margin value_step broken_share broken_time blink_rate"
    " sibling_rate swing_price free_swing vehicle_tolerance day_tolerance total_work",
    i4="member_count fleet_count penalty_period",
    b1="minimises_max",
)
PENALTY = record(f8="price lowest highest", i4="broken spell")  # `broken` counts routes or vehicles

# What moves. `total` is the value of the routes, and `charges` that of the vehicles used and the skips.
TALLY = record(
    f8="total charges swing best_value best_swing best_work spent outside_work"
    " guide_weight guide_slack usual_after usual_before",
    i8="random clock iterations pricings",
    i4="used_routes visits changes scout removed_count changed_count touched_count unsaved_count",
)
CUSTOMER = record(
    f8="sort_key",
    i4="vehicle pattern old_vehicle old_pattern wished_vehicle wished_day",
    b1="is_out is_changed",
)
STOP = record(f8="leg", i4="node window")  # `leg` leads to the next stop
# A head sums up a route up to a stop. `warp` is lateness, booked as a jump back in time (Vidal et al. 2013),
# `busy` the time without waiting, and `last_begin` the latest beginning that keeps the windows.
HEAD = record(f8="leave warp busy last_begin")
# A tail sums it up from a stop on: arriving at t, it ends at clip(t, earliest, latest) + time.
TAIL = record(f8="time warp earliest latest")
ROUTE = record(
    f8="travel service load opens end warp busy last_begin duration last_start late time_cost"
    " size_cost value cost work held_late held_duration held_start held_cost swing",
    i4="size break_leg broken sound_heads sound_tails",
)
START = record(f8="floor ceiling earliest latest usual old_usual", i8="seen_at")  # of a customer's services
BALANCE_NOW = record(f8="work load excess", i4="broken")
ROUTE_MARKS = record(f8="begin", i8="ruined_at aligned_at swung_at", b1="is_touched is_unsaved")
VEHICLE_MARKS = record(i8="customers listed_at near_days")
OFFER = record(f8="cost", i8="priced_at", i4="position best_position")  # an insertion into one day's route


class State(NamedTuple):
    """Route `vehicle * days + day` has its shift's places at positions 0 and `size + 1`.

    `routes`, `stops`, `heads` and `tails` hold each route twice: as it is, and `route_count` rows further as
    it was before this iteration. Their last row is for trials.
    """

    facts: np.ndarray
    matrix: np.ndarray
    points: np.ndarray
    nodes: np.ndarray
    shifts: np.ndarray
    patterns: np.ndarray  # per row: the number of days, then the days
    day_bits: np.ndarray  # per pattern; days 63 apart share a bit
    neighbours: np.ndarray
    first_windows: np.ndarray  # by a node's `hours` and the day; NONE if it is closed
    is_able: np.ndarray  # by a node's `ability` and the vehicle
    windows: np.ndarray  # those of one customer on one day follow each other, up to one that `is_last`
    intervals: np.ndarray

    settings: np.ndarray
    penalties: np.ndarray

    tally: np.ndarray
    customers: np.ndarray
    starts: np.ndarray
    balances: np.ndarray  # as it is, and as it was before this iteration
    routes: np.ndarray
    stops: np.ndarray
    heads: np.ndarray
    tails: np.ndarray  # counted from the end, so that an insertion moves none
    marks: np.ndarray
    vehicles: np.ndarray
    offers: np.ndarray
    legs: np.ndarray
    lists: np.ndarray


# The rows of `lists`: this thread's customers and vehicles, an idle vehicle of each kind, and what the
# current iteration changed.
MEMBERS, FLEET, SPARES, REMOVED, CHANGED, TOUCHED, UNSAVED, CANDIDATES, TIED = range(9)
LIST_COUNT = 9
