"""What the outputs say of uneven work and unsteady times."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from statistics import median

from conpvrp.problem.balance import Workloads
from conpvrp.problem.evenness import share_text, spreads
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import TOLERANCE
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.wording import wording

_LOPSIDED = 0.25  # from a vehicle's fair share
_WIDE_MINUTES = 120
_WIDE_SHARE = 0.25  # of the day, where times have no unit


def has_fair_shares(instance: Instance) -> bool:
    """A shift with a limit cannot be weighed against one without."""
    return len({math.isinf(it.size) for shifts in instance.shifts for it in shifts if not it.is_off}) == 1


def fairness_rows(instance: Instance, routes: Sequence[TimedRoute]) -> Iterator[list[str]]:
    """For the summary. Over one day they are left out, unless a rule asks."""
    say = wording(instance)
    if routes and (instance.balance or _is_shared(instance)):
        loads = Workloads.of(instance, routes)
        work = loads.work.sum(axis=1)[loads.sizes.any(axis=1) | loads.work.any(axis=1)]
        vehicles, days = (
            share_text(abs(it).max()) for it in (loads.vehicle_deviations, loads.shift_deviations)
        )
        used = f"{len(routes):,} of {(loads.sizes > 0).sum():,} vehicle-days used"
        yield ["work", f"{say.span(work.min())} to {say.span(work.max())} a vehicle; {used}"]
        yield ["balance", f"vehicles within {vehicles} of their fair share, days within {days}"]
    if swings := list(spreads(routes).values()):
        yield ["spread", f"at most {say.span(max(swings))} a customer; median {say.span(median(swings))}"]


def fairness_hints(instance: Instance, routes: Sequence[TimedRoute]) -> Iterator[str]:
    """Names the option for what is lopsided, unless it is set."""
    if routes and instance.balance is None and _is_shared(instance):
        yield from _balance_hint(instance, Workloads.of(instance, routes))
    if routes and instance.max_spread is None:
        yield from _spread_hint(instance, routes)


def _is_shared(instance: Instance) -> bool:
    return instance.vehicles > 1 and instance.days > 1 and has_fair_shares(instance)


def _balance_hint(instance: Instance, loads: Workloads) -> Iterator[str]:
    deviations = loads.vehicle_deviations
    if abs(deviation := deviations[worst := abs(deviations).argmax()]) > _LOPSIDED:
        amount = f"{share_text(abs(deviation))} {'more' if deviation > 0 else 'less'} than its fair share"
        yield (
            f"Work is uneven: {wording(instance).vehicle(int(worst) + 1)} has"
            f" {amount if loads.work[worst].any() else 'none'}. See --balance and --balance-days."
        )


def _spread_hint(instance: Instance, routes: Sequence[TimedRoute]) -> Iterator[str]:
    wide = _WIDE_MINUTES if instance.calendar else _WIDE_SHARE * max(route.end for route in routes)
    swings = spreads(routes)
    count = sum(swings.get(it.id, 0) > wide + TOLERANCE for it in instance.customers if it.max_spread is None)
    if count:
        yield (
            f"Times swing by more than {wording(instance).span(wide)} for {count:,} of {len(swings):,}"
            " customers with several visits. See --max-spread."
        )
