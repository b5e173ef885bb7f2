"""The price of a rule: a plan without it, and then one for each of a few levels, each from the last."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from conpvrp.formats.rule_options import NO_LIMIT, with_rules
from conpvrp.problem.balance import Balance
from conpvrp.problem.checker import check
from conpvrp.problem.errors import number_within
from conpvrp.problem.evenness import Evenness
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route
from conpvrp.problem.result import Result, Status, vehicle_names
from conpvrp.solving.api import solve
from conpvrp.solving.interrupts import stop_on_ctrl_c
from conpvrp.solving.planning.padding import padding_notes
from conpvrp.solving.settings import MAX_SECONDS

_USUAL_SHARES = {"balance": ["30%", "20%", "10%", "5%"], "balance_days": ["75%", "50%", "30%", "20%"]}
_USUAL_SPREADS = ["3h", "2h", "1h", "30min"]
_SPREAD_SHARES = (0.4, 0.2, 0.1, 0.05)  # of the day, where times have no unit
_FIRST_WEIGHT, _SIZING_WEIGHT = 2, 4  # time for the plan without the rule, against one level's


@dataclass(frozen=True)
class Level:
    """`rule` is a field of `Evenness`, and `limit` is None for the plan without it."""

    rule: str
    instance: Instance
    result: Result
    lender: Level | None = None  # a tighter level, whose plan was the better

    @property
    def limit(self) -> float | None:
        return _limit(self.instance, self.rule)

    @property
    def achieved(self) -> float | None:
        if self.result.value is None:
            return None
        return float(getattr(Evenness.of(self.instance, self.result.routes), self.rule))


def trade_off(
    instance: Instance,
    rule: str,
    limits: Sequence[object] = (),
    *,
    time_limit: float = 60,
    smallest_fleet: bool = False,
    start: Sequence[Route] | None = None,
    announce: Callable[[Level], None] = lambda _: None,
    **options: Any,
) -> list[Level]:
    """From no rule to the tightest. `limits` are as the option takes them, and `options` are `solve`'s."""
    instance = with_rules(instance, {rule: NO_LIMIT})
    given = _loosest_first(instance, rule, limits or _usual_limits(instance, rule))  # faults show at once
    count = len(given) or len(_SPREAD_SHARES)
    run = _Run(number_within("time limit", time_limit, 0, MAX_SECONDS), options)
    with stop_on_ctrl_c(run.stop):
        weight = _SIZING_WEIGHT if smallest_fleet else _FIRST_WEIGHT
        first = run.solve(instance, weight / (weight + count), start, smallest_fleet)
        if smallest_fleet and first.value is not None:
            instance, first = _sized(instance, first)
        announce((levels := [Level(rule, instance, first)])[0])
        if first.value is None:
            return levels
        given = given or _spread_limits(first)
        for left, limit in zip(range(len(given), 0, -1), given, strict=True):
            if not run.stop.is_set():
                last = next(it.result for it in reversed(levels) if it.result.value is not None)
                ruled = with_rules(instance, {rule: limit})
                levels.append(Level(rule, ruled, run.solve(ruled, 1 / left, last.routes)))
                announce(levels[-1])
    return _with_looser_bounds(with_better_plans(levels))


def with_better_plans(levels: Sequence[Level]) -> list[Level]:
    """A plan that keeps a tighter limit keeps the looser ones too."""
    improved, best = [], None
    for level in reversed(levels):
        own = level.result.value
        if (
            best
            and (lent := _borrowed(level, best))
            and (own is None or (lent.result.value or 0) < own * (1 - 1e-9))
        ):
            level = lent
        improved.append(level)
        best = best if level.result.value is None else level
    return improved[::-1]


def _with_looser_bounds(levels: Sequence[Level]) -> list[Level]:
    """A bound under a looser limit holds under the tighter ones too."""
    bounded = list(levels[:1])
    for level in levels[1:]:
        looser, own = bounded[-1].result, level.result
        if own.value is not None and looser.bound is not None and looser.bound > (own.bound or 0.0):
            own = replace(own, bound=min(looser.bound, own.value), bound_source=looser.bound_source)
            if looser.status is Status.OPTIMAL and (own.value or 0.0) <= (looser.value or 0.0) * (1 + 1e-9):
                own = replace(own, status=Status.OPTIMAL, stopped_by=looser.stopped_by)
        bounded.append(replace(level, result=own))
    return bounded


class _Run:
    def __init__(self, seconds: float, options: dict[str, Any]) -> None:
        self.stop, self._options, self._deadline = threading.Event(), options, time.monotonic() + seconds

    def solve(
        self, instance: Instance, share: float, start: Sequence[Route] | None, smallest_fleet: bool = False
    ) -> Result:
        """In a share of the time that is left. Under `previous`, that plan is the start."""
        began, is_replanning = time.monotonic(), self._options.get("previous") is not None
        result = solve(
            instance,
            time_limit=share * max(0.0, self._deadline - began),
            start=None if is_replanning else start,
            smallest_fleet=smallest_fleet,
            stop=self.stop,
            **self._options,
        )
        self._deadline += time.monotonic() - began - result.seconds  # compiling is off the clock
        return result


def _limit(instance: Instance, rule: str) -> float | None:
    balance = instance.balance or Balance()
    return {"balance": balance.vehicles, "balance_days": balance.days, "max_spread": instance.max_spread}[
        rule
    ]


def _usual_limits(instance: Instance, rule: str) -> list[str]:
    """Empty where they depend on how long the routes turn out."""
    return _USUAL_SHARES.get(rule) or (_USUAL_SPREADS if instance.calendar else [])


def _spread_limits(result: Result) -> list[object]:
    day = max((route.end for route in result.routes), default=0.0)
    return list(dict.fromkeys(float(f"{day * share:.2g}") for share in _SPREAD_SHARES))


def _loosest_first(instance: Instance, rule: str, limits: Sequence[object]) -> list[object]:
    typed = {_limit(with_rules(instance, {rule: each}), rule): each for each in limits}
    return [typed[limit] for limit in sorted((it for it in typed if it is not None), reverse=True)]


def _sized(instance: Instance, result: Result) -> tuple[Instance, Result]:
    """Vehicles that stay at home leave the fleet, since a balance would count them."""
    fixed = {it.vehicle for it in instance.customers if it.vehicle}
    if len(instance.fleet) <= 1:
        return instance.replace(vehicles=max([result.vehicles or 1, *fixed])), result
    used = sorted({route.vehicle for route in result.routes} | fixed) or [1]
    numbers = {vehicle: number for number, vehicle in enumerate(used, 1)}
    instance = instance.replace(
        fleet=[
            instance.vehicle_types[it - 1].replace(count=1, name=instance.vehicle_name(it)) for it in used
        ],
        customers=[it.replace(vehicle=numbers.get(it.vehicle or 0)) for it in instance.customers],
    )
    routes = tuple(replace(route, vehicle=numbers[route.vehicle]) for route in result.routes)
    return instance, replace(result, routes=routes, vehicles=len(used), vehicle_names=vehicle_names(instance))


def _borrowed(level: Level, tighter: Level) -> Level | None:
    """The level's own bound still holds."""
    own, instance = level.result, level.instance
    absent = {it.id for it in instance.left_out_of(tighter.result.routes)}
    if resting := absent & {visit.id for visit in tighter.result.not_due}:
        instance = instance.with_only([it for it in instance.customers if it.id not in resting])
    if not (verdict := check(instance, tighter.result)):
        return None
    bound = None if own.bound is None else min(own.bound, verdict.value)
    is_proved = own.status is Status.OPTIMAL or (bound is not None and bound >= verdict.value * (1 - 1e-9))
    result = replace(
        tighter.result,
        status=Status.OPTIMAL if is_proved else Status.FEASIBLE,
        routes=verdict.routes,
        value=verdict.value,
        bound=bound,
        notes=tuple(padding_notes(instance, verdict.routes)),
        history=(),
        saved=None,
        **{name: getattr(own, name) for name in ("bound_source", "seconds", "stopped_by", "format")},
    )
    return Level(level.rule, level.instance, result, tighter.lender or tighter)
