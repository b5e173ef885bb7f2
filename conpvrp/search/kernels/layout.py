"""The arrays on which the kernels work. Node 0 is the depot; days and vehicles count from 0."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

NONE = -1
NEVER = 1e18  # stands for "no limit", and unlike infinity survives subtraction
NOISE = 2e-8  # lateness or overload below this is rounding; the checker allows five times as much

# A stored plan has a row per node: vehicle, pattern, then the position of each visit on its route.
VEHICLE, PATTERN, POSITIONS = 0, 1, 2


def _record(floats: str = "", ints: str = "", flags: str = "") -> np.dtype:
    kinds = ((floats, "f8"), (ints, "i8"), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


NODE = _record(
    "service opens latest demand", "fixed_vehicle first_pattern pattern_count home_vehicle home_pattern"
)
CUSTOMER = _record("sort_key", "vehicle pattern old_vehicle old_pattern wished_vehicle wished_day", "is_out")
STOP = _record("leg", "node")  # `leg` leads to the next stop

# `warp` is lateness, booked as a jump back in time (Vidal et al. 2013). The `rest` fields sum up the
# route from this stop on: arriving at t, it ends at clip(t, rest_earliest, rest_latest) + rest_time.
TIMES = _record("arrival leave warp rest_time rest_warp rest_earliest rest_latest")

ROUTE = _record("travel service load end warp last_start cost", "size", "is_late is_heavy is_short is_over")
ROUTE_MARKS = _record("", "ruined_at", "is_touched is_unsaved")
VEHICLE_MARKS = _record("", "customers listed_at near_days")
OFFER = _record("cost", "position best_position priced_at")  # an insertion into one day's route

# A route costs its weighted travel and value, plus a penalty per unit of each broken rule. Under a
# min-max objective it also pays for its value above `target`, and `is_over` once that passes `cap`.
CONTROL = _record(
    "day_length capacity travel_weight value_weight late_penalty load_penalty stops_penalty over_penalty"
    " penalty_unit load_unit target cap margin value_step best_value total"
    " change_penalty broken_share blink_rate mean_removed",
    "days route_count longest_route min_stops random clock iterations spare_vehicle"
    " member_count fleet_count removed_count touched_count unsaved_count"
    " late_routes heavy_routes short_routes over_routes used_routes visits"
    " late_spell heavy_spell short_spell changes max_changes change_spell",
    "has_windows has_speeds is_step is_symmetric insertions_only_cost"
    " values_last_start minimises_max sums_ends has_homes",
)


class State(NamedTuple):
    """Route `vehicle * days + day` has the depot at positions 0 and `size + 1`.

    `routes`, `stops` and `times` hold each route twice: as it is, and `route_count` rows further as
    it was before this iteration.
    """

    matrix: np.ndarray
    nodes: np.ndarray
    patterns: np.ndarray  # per row: the number of days, then the days
    day_bits: np.ndarray  # per pattern; days 63 apart share a bit
    neighbours: np.ndarray
    intervals: np.ndarray
    control: np.ndarray
    customers: np.ndarray
    routes: np.ndarray
    stops: np.ndarray
    times: np.ndarray
    marks: np.ndarray
    vehicles: np.ndarray
    offers: np.ndarray
    lists: np.ndarray


# The rows of `lists`: this thread's customers and vehicles, and what the current iteration changed.
MEMBERS, FLEET, REMOVED, TOUCHED, UNSAVED, CANDIDATES = range(6)
LIST_COUNT = 6
