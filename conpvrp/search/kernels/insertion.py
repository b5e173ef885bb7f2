"""Finds a customer's best vehicle, pattern and positions, all together."""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.assignments import assignment_price, is_able
from conpvrp.search.kernels.balance import balance_guide
from conpvrp.search.kernels.chance import below, uniform
from conpvrp.search.kernels.detours import cheapest_position
from conpvrp.search.kernels.layout import CANDIDATES, FLEET, NEVER, NONE, SPARES, State
from conpvrp.search.kernels.usual_times import narrow, take_usual_time

_MOST_SPARES = 6  # kinds of idle vehicle that one insertion tries
_FEW_ROUTES = 10  # are all tried
_ANY_DAY = -1  # all bits set


@kernel
def best_insertion(state: State, node: int, cutoff: float, whole_fleet: bool) -> tuple[float, int, int]:
    """The predicted rise in cost, the vehicle and the pattern. The positions are left in `offers`."""
    tally, facts = state.tally[0], state.nodes[node]
    wished_day = state.customers[node].wished_day
    if wished_day != NONE and not _may_come_on(state, node, wished_day):
        wished_day = NONE
    best, best_vehicle, best_pattern = cutoff, NONE, NONE
    offset = below(tally, facts.pattern_count)  # ties must not always go to the first pattern
    for candidate in range(_list_candidates(state, node, whole_fleet)):
        vehicle = state.lists[CANDIDATES, candidate]
        tally.clock += 1
        for number in range(offset, offset + facts.pattern_count):
            pattern = facts.first_pattern + (
                number if number < facts.pattern_count else number - facts.pattern_count
            )
            if not state.day_bits[pattern] & state.vehicles[vehicle].near_days:
                continue
            if wished_day != NONE and not _has_day(state, pattern, wished_day):
                continue
            price = assignment_price(state, node, vehicle, pattern)
            if price == NEVER:
                continue
            if state.facts[0].has_balance:
                price += balance_guide(state, node, vehicle, pattern)
            most = best - price if state.facts[0].insertions_only_cost else NEVER
            rise = _pattern_rise(state, node, vehicle, pattern, most)
            if rise < NEVER and price + rise < best:  # a price may be negative
                best, best_vehicle, best_pattern = price + rise, vehicle, pattern
                if state.facts[0].has_spread:
                    take_usual_time(state, node)
                for visit in range(1, state.patterns[pattern, 0] + 1):
                    offer = state.offers[state.patterns[pattern, visit]]
                    offer.best_position = offer.position
    return best, best_vehicle, best_pattern


@inlined
def _pattern_rise(state: State, node: int, vehicle: int, pattern: int, cutoff: float) -> float:
    """Patterns share days, so each day's route is priced once per vehicle.

    A pattern is given up as soon as its visits so far cost `visit_margin` times their share of `cutoff`.
    """
    tally, rise, visits = state.tally[0], 0.0, state.patterns[pattern, 0]
    most = cutoff * min(1.0, state.facts[0].visit_margin / visits)
    has_spread = state.facts[0].has_spread
    leader = below(tally, visits) if has_spread else 0
    tally.usual_after, tally.usual_before = 0.0, NEVER
    for visit in range(1, visits + 1):
        day = state.patterns[pattern, visit + leader - (visits if visit + leader > visits else 0)]
        offer = state.offers[day]
        if offer.priced_at != tally.clock or has_spread:
            offer.priced_at = tally.clock
            offer.cost, offer.position = cheapest_position(
                state, vehicle * state.facts[0].days + day, node, most
            )
        rise += offer.cost
        if offer.position == NONE or rise >= cutoff or rise >= most * visit:
            return NEVER
        if has_spread:
            narrow(state, vehicle * state.facts[0].days + day, offer.position)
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
    facts, tally, customer = state.facts[0], state.tally[0], state.customers[node]
    fleet_count = state.settings[0].fleet_count
    tally.clock += 1
    if state.nodes[node].only_vehicle != NONE:
        return _add_candidate(state, node, state.nodes[node].only_vehicle, _ANY_DAY, 0)
    count = _add_candidate(state, node, state.nodes[node].home_vehicle, _ANY_DAY, 0)
    if customer.wished_vehicle != NONE and is_able(state, node, customer.wished_vehicle):
        return _add_candidate(state, node, customer.wished_vehicle, _ANY_DAY, count)
    first = below(tally, fleet_count)
    if whole_fleet or fleet_count * facts.days <= _FEW_ROUTES:
        for entry in range(first, first + fleet_count):
            count = _add_candidate(state, node, state.lists[FLEET, entry % fleet_count], _ANY_DAY, count)
        return count
    further_days = _ANY_DAY if uniform(tally) < facts.wide_rate else 0
    asked = facts.neighbours_asked
    for rank in range(len(state.neighbours[node])):
        other = state.customers[state.neighbours[node, rank]]
        count = _add_candidate(
            state, node, other.vehicle, state.day_bits[other.pattern] | further_days, count
        )
        asked -= other.vehicle >= 0
        if asked == 0:
            break
    days = state.day_bits[customer.old_pattern] | further_days
    count = _add_candidate(state, node, customer.old_vehicle, days, count)
    if further_days or facts.days == 1:
        for kind in range(first, first + min(facts.kinds, _MOST_SPARES)):
            spare = state.lists[SPARES, kind % facts.kinds]
            if spare != NONE and not state.vehicles[spare].customers:
                count = _add_candidate(state, node, spare, _ANY_DAY, count)
        count = _add_candidate(state, node, state.lists[FLEET, first], _ANY_DAY, count)
    return count


@inlined
def _add_candidate(state: State, node: int, vehicle: int, day_bits: int, count: int) -> int:
    if vehicle < 0:
        return count
    marks, clock = state.vehicles[vehicle], state.tally[0].clock
    if marks.listed_at == clock:
        marks.near_days |= day_bits
        return count
    marks.listed_at, marks.near_days = clock, day_bits
    state.lists[CANDIDATES, count] = vehicle
    return count + is_able(state, node, vehicle)
