"""The rule `balance`: work beyond its tolerance, above or below, pays a penalty.

The fleet's load moves with every change, so insertions are only guided by it, and `price_balance` is exact.
"""

from __future__ import annotations

from conpvrp.kernels.jit import inlined, kernel
from conpvrp.search.kernels.layout import BALANCE, FLEET, NEVER, NOISE, State


@kernel
def price_balance(state: State) -> None:
    """Measure the plan as it stands, and add the change of its penalty to `spent`."""
    facts, settings, tally, now = state.facts[0], state.settings[0], state.tally[0], state.balances[0]
    now.work, now.excess, now.broken = fleet_work(state), 0.0, 0
    now.load = (now.work + tally.outside_work) / facts.total_size
    for entry in range(settings.fleet_count):
        first, work, size = state.lists[FLEET, entry] * facts.days, 0.0, 0.0
        for index in range(first, first + facts.days):
            work, size = work + state.routes[index].work, size + state.shifts[index].due_size
            excess = _excess(
                state.routes[index].work, now.load * state.shifts[index].due_size, settings.day_tolerance
            )
            now.excess, now.broken = now.excess + excess, now.broken + (excess > 0)
        excess = _excess(work, now.load * size, settings.vehicle_tolerance)
        now.excess, now.broken = now.excess + excess, now.broken + (excess > 0)
    tally.spent += state.penalties[BALANCE].price * (now.excess - state.balances[1].excess)


@inlined
def fleet_work(state: State) -> float:
    work, days = 0.0, state.facts[0].days
    for entry in range(state.settings[0].fleet_count):
        for day in range(days):
            work += state.routes[state.lists[FLEET, entry] * days + day].work
    return work


@inlined
def most_relief(state: State) -> float:
    """The most that `price_balance` can take off `spent`."""
    return state.penalties[BALANCE].price * state.balances[1].excess


@kernel
def balance_guide(state: State, node: int, vehicle: int, pattern: int) -> float:
    """The likely change of the penalty. It counts on a typical detour, so that a long one earns nothing."""
    facts, settings, load = state.facts[0], state.settings[0], state.balances[1].load
    added, first, visits = (
        state.nodes[node].service + facts.typical_detour,
        vehicle * facts.days,
        state.patterns[pattern, 0],
    )
    change = work = size = 0.0
    for visit in range(1, visits + 1 if settings.day_tolerance < NEVER else 1):
        index = first + state.patterns[pattern, visit]
        change += _rise(
            state.routes[index].work, added, load * state.shifts[index].due_size, settings.day_tolerance
        )
    for index in range(first, first + facts.days if settings.vehicle_tolerance < NEVER else first):
        work, size = work + state.routes[index].work, size + state.shifts[index].due_size
    change += _rise(work, added * visits, load * size, settings.vehicle_tolerance)
    return change * state.penalties[BALANCE].price * state.tally[0].guide_weight


@inlined
def settle_balance(state: State) -> None:
    state.balances[1] = state.balances[0]
    state.penalties[BALANCE].broken = state.balances[0].broken


@inlined
def _rise(work: float, added: float, due: float, tolerance: float) -> float:
    return _excess(work + added, due, tolerance) - _excess(work, due, tolerance)


@inlined
def _excess(work: float, due: float, tolerance: float) -> float:
    excess = abs(work - due) - tolerance * due
    return excess if excess > NOISE * due and tolerance < NEVER else 0.0
