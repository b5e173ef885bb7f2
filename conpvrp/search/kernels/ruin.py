"""Chooses the customers that an iteration takes out, and where some of them wish to go."""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.chance import below, uniform
from conpvrp.search.kernels.edits import mark_for_removal, reverse, route_of
from conpvrp.search.kernels.handing_over import hand_over
from conpvrp.search.kernels.layout import FLEET, MEMBERS, NEVER, NONE, ROUTE_RULES, SKIPPED, SPARES, State
from conpvrp.search.kernels.siblings import copy_order, reverse_with_siblings
from conpvrp.search.kernels.splicing import splice, splice_estimate

_LONGEST_STRING = 12
_SPLICE_NEIGHBOURS = 4
_LONGEST_CLUSTER = 40


@kernel
def ruin(state: State) -> None:
    seed = _choose_seed(state)
    if state.customers[seed].vehicle == SKIPPED or not _reshape(state, seed):
        _remove_strings(state, seed)


@inlined
def _reshape(state: State, seed: int) -> bool:
    """Now and then, a move larger than a string. Says whether that is all for this iteration."""
    facts, tally, sibling_rate = state.facts[0], state.tally[0], state.settings[0].sibling_rate
    draw = uniform(tally)
    if sibling_rate and uniform(tally) < sibling_rate:
        copy_order(state, _some_route_of(state, seed), seed)
    elif draw < 0.04:
        _send_cluster(state, seed)
    elif draw < 0.06:
        _exchange_tails(state, seed)
    elif draw < 0.07:
        _exchange_routes(state, seed)
    elif draw < 0.10:
        _reverse_to_neighbour(state, seed)
    elif draw < 0.10 + facts.splice_rate:
        return _splice_near(state, seed) and uniform(tally) < 0.3
    else:
        if draw < 0.10 + facts.splice_rate + facts.hand_over_rate:
            index = _some_route_of(state, seed)
            hand_over(state, index, _other_route(state, index, seed) // facts.days)
        return False
    return uniform(tally) < 0.5


@kernel
def _splice_near(state: State, seed: int) -> bool:
    """The likeliest of a few splices that join the seed to a neighbour. Says whether there was one."""
    index = _some_route_of(state, seed)
    here, least, best = _position_of(state, index, seed), NEVER, (0, 0, 0, False)
    for _ in range(_SPLICE_NEIGHBOURS):
        neighbour = _some_neighbour(state, seed, 20)
        other = _some_route_of(state, neighbour)
        there = _position_of(state, other, neighbour)
        for way in range(0 if other == index else 2 if state.facts[0].has_windows else 4):
            is_turned, before = way > 1, way % 2
            cut, other_cut = here - before, there - (before if is_turned else 1 - before)
            cost = splice_estimate(state, index, cut, other, other_cut, is_turned)
            if cost < least:
                least, best = cost, (cut, other, other_cut, is_turned)
    if least < NEVER:
        splice(state, index, *best)
    return least < NEVER


@inlined
def _choose_seed(state: State) -> int:
    """A random customer, leaning to those on routes that break a rule or set the maximum."""
    tally, troubled, seed = state.tally[0], 0, 0
    for rule in range(ROUTE_RULES):
        troubled += state.penalties[rule].broken
    for _ in range(20 if troubled and uniform(tally) < 0.2 else 1):
        seed = state.lists[MEMBERS, below(tally, state.settings[0].member_count)]
        if state.customers[seed].vehicle != SKIPPED and state.routes[_some_route_of(state, seed)].broken:
            break
    return seed


@inlined
def _some_route_of(state: State, node: int) -> int:
    customer = state.customers[node]
    visit = below(state.tally[0], state.patterns[customer.pattern, 0])
    return route_of(state, customer.vehicle, customer.pattern, visit)


@inlined
def _position_of(state: State, index: int, node: int) -> int:
    for position in range(1, state.routes[index].size + 1):
        if state.stops[index, position].node == node:
            return position
    return NONE


@inlined
def _some_neighbour(state: State, node: int, among: int) -> int:
    """One of the nearest customers, or `node` itself if that one is on no route of this thread."""
    neighbour = state.neighbours[node, below(state.tally[0], min(among, len(state.neighbours[0])))]
    return node if state.customers[neighbour].vehicle < 0 else neighbour


@kernel
def _mark_stretch(state: State, index: int, first: int, last: int, wished_route: int) -> None:
    days = state.facts[0].days
    vehicle, day = (NONE, NONE) if wished_route == NONE else (wished_route // days, wished_route % days)
    for position in range(first, last + 1):
        mark_for_removal(state, state.stops[index, position].node, vehicle, day)


@inlined
def _string_start(state: State, index: int, node: int, length: int) -> int:
    """The first position of a random stretch of `length` stops that holds `node`."""
    position = _position_of(state, index, node)
    lowest, highest = max(1, position - length + 1), min(position, state.routes[index].size - length + 1)
    return lowest + below(state.tally[0], highest - lowest + 1)


@kernel
def _remove_strings(state: State, seed: int) -> None:
    """Strings from routes that pass near the seed (Christiaens and Vanden Berghe 2020)."""
    tally = state.tally[0]
    tally.clock += 1
    draw = uniform(tally)
    longest = min(_LONGEST_STRING * (3 if draw < 0.05 else 1), tally.visits / max(1, tally.used_routes))
    one_per_route = draw < 0.75
    if draw > 0.87:
        longest = 1.0  # simply the nearest customers, whatever their days
    strings = 1 + int(uniform(tally) * max(1.0, 4 * state.facts[0].mean_removed / (1 + longest) - 1))
    for rank in range(-1, len(state.neighbours[0])):
        node = seed if rank < 0 else state.neighbours[seed, rank]
        if state.customers[node].vehicle == NONE or state.customers[node].is_out:
            continue
        if state.customers[node].vehicle == SKIPPED:
            if tally.removed_count < state.facts[0].mean_removed * 2 and (rank < 0 or uniform(tally) < 0.5):
                mark_for_removal(state, node, NONE, NONE)
            continue
        index = _some_route_of(state, node)
        if one_per_route and state.marks[index].ruined_at == tally.clock:
            continue
        state.marks[index].ruined_at = tally.clock
        _remove_string(state, index, node, 1 + int(uniform(tally) * min(state.routes[index].size, longest)))
        strings -= 1
        if strings == 0:
            return


@inlined
def _remove_string(state: State, index: int, node: int, length: int) -> None:
    """Half the time, some stops in the middle of the string stay."""
    tally, size, staying = state.tally[0], state.routes[index].size, 0
    if 1 < length < size and uniform(tally) < 0.5:
        staying = 1
        while length + staying < size and uniform(tally) < 0.8:
            staying += 1
    first, before = _string_start(state, index, node, length + staying), 1 + below(tally, length - 1)
    for step in range(length):
        position = first + step + (staying if step >= before else 0)
        mark_for_removal(state, state.stops[index, position].node, NONE, NONE)


@inlined
def _other_route(state: State, index: int, seed: int) -> int:
    """A neighbour's route, the same vehicle on another day, an idle vehicle, or any at all."""
    tally = state.tally[0]
    draw, day = uniform(tally), below(tally, state.facts[0].days)
    if draw < 0.4:
        return _some_route_of(state, _some_neighbour(state, seed, 20))
    if draw < 0.6:
        return index - index % state.facts[0].days + day
    vehicle = state.lists[SPARES, below(tally, state.facts[0].kinds)]
    if draw >= 0.8 or vehicle == NONE:
        vehicle = state.lists[FLEET, below(tally, state.settings[0].fleet_count)]
    return vehicle * state.facts[0].days + (state.shifts[index].day if uniform(tally) < 0.5 else day)


@kernel
def _send_cluster(state: State, seed: int) -> None:
    """A stretch, up to a whole route, goes to another day or vehicle together, or is scattered."""
    tally, index = state.tally[0], _some_route_of(state, seed)
    longest = min(state.routes[index].size, _LONGEST_CLUSTER)
    length = longest if uniform(tally) < 0.3 else 1 + below(tally, longest)
    first, target = _string_start(state, index, seed, length), _other_route(state, index, seed)
    if uniform(tally) < 0.4:  # one leads the way and the rest are free to follow
        mark_for_removal(state, seed, target // state.facts[0].days, target % state.facts[0].days)
        target = NONE
    _mark_stretch(state, index, first, first + length - 1, NONE if target == index else target)


@kernel
def _exchange_tails(state: State, seed: int) -> None:
    """Two routes that pass each other swap the stops on one side of that point."""
    tally, neighbour = state.tally[0], _some_neighbour(state, seed, 10)
    ours, theirs = _some_route_of(state, seed), _some_route_of(state, neighbour)
    if ours == theirs:
        return
    for index, node, target in ((ours, seed, theirs), (theirs, neighbour, ours)):
        position, size = _position_of(state, index, node) + below(tally, 2), state.routes[index].size
        first, last = (position, size) if uniform(tally) < 0.5 else (1, position - 1)
        if last - first < _LONGEST_CLUSTER:
            _mark_stretch(state, index, first, last, target)


@kernel
def _exchange_routes(state: State, seed: int) -> None:
    ours = _some_route_of(state, seed)
    theirs = _other_route(state, ours, seed)
    if max(state.routes[ours].size, state.routes[theirs].size) <= _LONGEST_CLUSTER:
        _mark_stretch(state, ours, 1, state.routes[ours].size, theirs)
        _mark_stretch(state, theirs, 1, state.routes[theirs].size, ours)


@kernel
def _reverse_to_neighbour(state: State, seed: int) -> None:
    """A 2-opt move that joins the seed to a neighbour on its route, or else to the depot."""
    tally, index = state.tally[0], _some_route_of(state, seed)
    here, there = (
        _position_of(state, index, seed),
        _position_of(state, index, _some_neighbour(state, seed, 8)),
    )
    shift, size = below(tally, 2), state.routes[index].size
    first, last = min(here, there) + shift, max(here, there) + shift - 1
    if uniform(tally) < 0.1:
        first, last = 1, size
    elif there == NONE:
        first, last = here if shift else 1, size if shift else here
    if state.settings[0].sibling_rate and uniform(tally) < 0.7:
        reverse_with_siblings(state, index, seed, first, last)
    else:
        reverse(state, index, first, last)
