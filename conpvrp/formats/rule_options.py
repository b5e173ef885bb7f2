"""Options that add a rule to any instance, be it from a customer list or an instance file."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from conpvrp.problem.errors import InputError

if TYPE_CHECKING:
    from conpvrp.problem.instance import Instance

NO_LIMIT = "none"


class RuleOption(NamedTuple):
    """Its `key`, by default its name, is one of the instance, or else of each vehicle."""

    metavar: str
    help: str
    read: Callable[[Any, Instance], object]
    key: str = ""


def _as_typed(given: object, _: Instance) -> object:
    return given


def _duration(given: object, instance: Instance) -> float:
    from conpvrp.formats.sheets.meanings import shifts

    return shifts.length(given) if instance.calendar else shifts.bare_number(given)


def _break(given: object, instance: Instance) -> object:
    from conpvrp.formats.sheets.meanings import shifts

    if isinstance(given, Mapping):
        return given
    calendar = instance.calendar
    return shifts.timed_break(*shifts.pause(given), calendar) if calendar else shifts.bare_break(given)


def _spread(given: object, instance: Instance) -> float | None:
    from conpvrp.formats.sheets.meanings import shifts

    if _is_lifted(given):
        return None
    return shifts.spread(given) if instance.calendar else shifts.bare_number(given)


def _balance(part: str, given: object, instance: Instance) -> object:
    from conpvrp.formats.sheets.meanings.amounts import share
    from conpvrp.problem.balance import Balance

    return (instance.balance or Balance()).replace(**{part: None if _is_lifted(given) else share(given)})


def _is_lifted(given: object) -> bool:
    return str(given).strip().lower() == NO_LIMIT


RULE_OPTIONS = {
    "break_": RuleOption("MINUTES@FROM-TO", "A break for each route, such as 30@12:00-14:00.", _break),
    "max_stops": RuleOption("N", "The most stops of a route.", _as_typed),
    "max_duration": RuleOption("TIME", "The longest that a route may last, such as 7h30.", _duration),
    "departure": RuleOption("fixed|free", "With free, a route may begin late.  [default: fixed]", _as_typed),
    "balance": RuleOption(
        "SHARE",
        "How far a vehicle's work may lie from its fair share, such as 10%.",
        partial(_balance, "vehicles"),
    ),
    "balance_days": RuleOption(
        "SHARE", "The same for each day of each vehicle.", partial(_balance, "days"), key="balance"
    ),
    "max_spread": RuleOption("TIME", "How far apart a customer's times of day may lie, such as 1h.", _spread),
}


def flag_of(name: str) -> str:
    return "--" + name.strip("_").replace("_", "-")


def with_rules(instance: Instance, options: Mapping[str, Any], *, keeps_own: bool = False) -> Instance:
    """With `keeps_own`, a vehicle that has a value of its own keeps it."""
    for name, option in RULE_OPTIONS.items():
        if options.get(name) is not None:
            try:
                instance = _with_rule(
                    instance, option.key or name, option.read(options[name], instance), keeps_own
                )
            except ValueError as error:
                cause = str(error).removeprefix(name.strip("_")).lstrip(":, ")
                raise InputError(f"{flag_of(name)}: {cause}") from None
    return instance


def _with_rule(instance: Instance, key: str, value: object, keeps_own: bool) -> Instance:
    from conpvrp.problem.fleet import VehicleType

    is_shared, fleet = key in type(instance).model_fields, list(instance.fleet)
    if key in VehicleType.model_fields:
        fleet = [
            it
            if keeps_own and getattr(it, key) is not None
            else it.replace(**{key: None if is_shared else value})
            for it in fleet or ([] if is_shared else [VehicleType(count=instance.vehicles)])
        ]
    return instance.replace(fleet=fleet, **{key: value} if is_shared else {})
