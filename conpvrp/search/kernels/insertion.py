"""Finds a customer's best vehicle, pattern and positions, all together."""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.chance import below, uniform
from conpvrp.search.kernels.costs import size_cost, time_cost, time_cost_with
from conpvrp.search.kernels.homes import change_price
from conpvrp.search.kernels.layout import CANDIDATES, FLEET, NEVER, NONE, State

_FEW_ROUTES = 10  # are all tried
_NEIGHBOURS_ASKED = 20
_WIDE_RATE = 0.1  # of the insertions that also try days and vehicles which no neighbour uses
_ANY_DAY = -1  # all bits set


@inlined
def cheapest_position(state: State, index: int, node: int, cutoff: float) -> tuple[float, int]:
    """The least rise in a route's cost, and the position after which to insert.

    Gives NEVER if that is not below `cutoff`. A would-be best position is overlooked at the blink rate.
    """
    control, route, stops = state.control[0], state.routes[index], state.stops[index]
    service, load = state.nodes[node].service, route.load + state.nodes[node].demand
    fixed = size_cost(control, load, route.size + 1) - size_cost(control, route.load, route.size)
    if fixed >= cutoff or route.size >= control.longest_route:
        return NEVER, NONE
    old_time_cost = time_cost(control, route.end, route.warp, route.last_start)
    if control.insertions_only_cost and not control.has_speeds:  # the service alone may overfill the day
        overtime = route.travel + route.service + service - control.day_length
        if overtime > 0 and fixed + control.late_penalty * overtime - old_time_cost >= cutoff:
            return NEVER, NONE
    by_detour_alone = not (control.has_windows or control.has_speeds)
    weight, is_symmetric, may_prune = (
        control.travel_weight,
        control.is_symmetric,
        control.insertions_only_cost,
    )
    best, best_position, best_detour = cutoff - fixed, NONE, NEVER
    onward = state.matrix[node, 0]
    for position in range(route.size + 1):
        there = onward if is_symmetric else state.matrix[stops[position].node, node]
        onward = state.matrix[node, stops[position + 1].node]
        detour = there + onward - stops[position].leg
        if by_detour_alone and detour >= best_detour and position < route.size:
            continue
        if weight * detour >= best and may_prune and detour + service >= 0:
            continue
        rise = weight * detour + time_cost_with(state, index, position, node, there, onward) - old_time_cost
        if rise >= best:
            best_detour = min(best_detour, detour)
        elif uniform(control) >= control.blink_rate:
            best, best_position, best_detour = rise, position, detour
    return (NEVER, NONE) if best_position == NONE else (best + fixed, best_position)


@kernel
def best_insertion(state: State, node: int, cutoff: float, whole_fleet: bool) -> tuple[float, int, int]:
    """The predicted rise in cost, the vehicle and the pattern. The positions are left in `offers`."""
    control, facts = state.control[0], state.nodes[node]
    wished_day = state.customers[node].wished_day
    if wished_day != NONE and not _may_come_on(state, node, wished_day):
        wished_day = NONE
    best, best_vehicle, best_pattern = cutoff, NONE, NONE
    offset = below(control, facts.pattern_count)  # ties must not always go to the first pattern
    for candidate in range(_list_candidates(state, node, whole_fleet)):
        vehicle = state.lists[CANDIDATES, candidate]
        control.clock += 1
        for number in range(offset, offset + facts.pattern_count):
            pattern = facts.first_pattern + (
                number if number < facts.pattern_count else number - facts.pattern_count
            )
            if not state.day_bits[pattern] & state.vehicles[vehicle].near_days:
                continue
            if wished_day != NONE and not _has_day(state, pattern, wished_day):
                continue
            price = change_price(state, node, vehicle, pattern)
            if price == NEVER:
                continue
            rise = price + _pattern_rise(
                state, node, vehicle, pattern, best - price if control.insertions_only_cost else NEVER
            )
            if rise < best:
                best, best_vehicle, best_pattern = rise, vehicle, pattern
                for visit in range(1, state.patterns[pattern, 0] + 1):
                    offer = state.offers[state.patterns[pattern, visit]]
                    offer.best_position = offer.position
    return best, best_vehicle, best_pattern


@inlined
def _pattern_rise(state: State, node: int, vehicle: int, pattern: int, cutoff: float) -> float:
    """Patterns share days, so each day's route is priced once per vehicle."""
    control, rise = state.control[0], 0.0
    for visit in range(1, state.patterns[pattern, 0] + 1):
        day = state.patterns[pattern, visit]
        offer = state.offers[day]
        if offer.priced_at != control.clock:
            offer.priced_at = control.clock
            offer.cost, offer.position = cheapest_position(state, vehicle * control.days + day, node, cutoff)
        rise += offer.cost
        if offer.position == NONE or rise >= cutoff:
            return NEVER
    return rise


@inlined
def _has_day(state: State, pattern: int, day: int) -> bool:
    for visit in range(1, state.patterns[pattern, 0] + 1):  # noqa: SIM110 (numba has no generators)
        if state.patterns[pattern, visit] == day:
            return True
    return False


@inlined
def _may_come_on(state: State, node: int, day: int) -> bool:
    facts, found = state.nodes[node], False
    for pattern in range(facts.first_pattern, facts.first_pattern + facts.pattern_count):
        found = found or _has_day(state, pattern, day)
    return found


@inlined
def _list_candidates(state: State, node: int, whole_fleet: bool) -> int:
    """The vehicles worth trying, each with the days on which it passes near."""
    control, customer, fixed = state.control[0], state.customers[node], state.nodes[node].fixed_vehicle
    control.clock += 1
    if fixed != NONE:
        return _add_candidate(state, fixed, _ANY_DAY, 0)
    count = _add_candidate(state, state.nodes[node].home_vehicle, _ANY_DAY, 0)
    if customer.wished_vehicle != NONE:
        return _add_candidate(state, customer.wished_vehicle, _ANY_DAY, count)
    first = below(control, control.fleet_count)
    if whole_fleet or control.fleet_count * control.days <= _FEW_ROUTES:
        for entry in range(first, first + control.fleet_count):
            count = _add_candidate(state, state.lists[FLEET, entry % control.fleet_count], _ANY_DAY, count)
        return count
    further_days = _ANY_DAY if uniform(control) < _WIDE_RATE else 0
    asked = _NEIGHBOURS_ASKED
    for neighbour in state.neighbours[node]:
        other = state.customers[neighbour]
        count = _add_candidate(state, other.vehicle, state.day_bits[other.pattern] | further_days, count)
        asked -= other.vehicle != NONE
        if asked == 0:
            break
    count = _add_candidate(
        state, customer.old_vehicle, state.day_bits[customer.old_pattern] | further_days, count
    )
    if further_days or control.days == 1:
        spare = state.lists[FLEET, control.spare_vehicle]
        count = _add_candidate(state, NONE if state.vehicles[spare].customers else spare, _ANY_DAY, count)
        count = _add_candidate(state, state.lists[FLEET, first], _ANY_DAY, count)
    return count


@inlined
def _add_candidate(state: State, vehicle: int, day_bits: int, count: int) -> int:
    if vehicle == NONE:
        return count
    marks, clock = state.vehicles[vehicle], state.control[0].clock
    if marks.listed_at == clock:
        marks.near_days |= day_bits
        return count
    marks.listed_at, marks.near_days = clock, day_bits
    state.lists[CANDIDATES, count] = vehicle
    return count + 1
