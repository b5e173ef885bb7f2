"""Options that add a rule to any instance, be it from a customer list or an instance file."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from conpvrp.problem.errors import InputError

if TYPE_CHECKING:
    from conpvrp.problem.calendar import Calendar
    from conpvrp.problem.instance import Instance


class RuleOption(NamedTuple):
    """Its name is a key of the instance, or else of each vehicle."""

    metavar: str
    help: str
    read: Callable[[Any, Calendar | None], object]


def _as_typed(given: object, _: Calendar | None) -> object:
    return given


def _duration(given: object, calendar: Calendar | None) -> float:
    from conpvrp.formats.sheets.meanings import shifts

    return shifts.length(given) if calendar else shifts.bare_number(given)


def _break(given: object, calendar: Calendar | None) -> object:
    from conpvrp.formats.sheets.meanings import shifts

    if isinstance(given, Mapping):
        return given
    return shifts.timed_break(*shifts.pause(given), calendar) if calendar else shifts.bare_break(given)


RULE_OPTIONS = {
    "break_": RuleOption("MINUTES@FROM-TO", "A break for each route, such as 30@12:00-14:00.", _break),
    "max_stops": RuleOption("N", "The most stops of a route.", _as_typed),
    "max_duration": RuleOption("TIME", "The longest that a route may last, such as 7h30.", _duration),
    "departure": RuleOption("fixed|free", "With free, a route may begin late.  [default: fixed]", _as_typed),
}


def flag_of(name: str) -> str:
    return "--" + name.strip("_").replace("_", "-")


def with_rules(instance: Instance, options: Mapping[str, Any], *, keeps_own: bool = False) -> Instance:
    """With `keeps_own`, a vehicle that has a value of its own keeps it."""
    for name, option in RULE_OPTIONS.items():
        if options.get(name) is not None:
            try:
                instance = _with_rule(
                    instance, name, option.read(options[name], instance.calendar), keeps_own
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
