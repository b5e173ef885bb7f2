"""Our JSON instance and plan files."""

from __future__ import annotations

import datetime
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ConfigDict, field_validator

from conpvrp.formats.vehicle_names import VehicleFinder
from conpvrp.problem.calendar import Calendar
from conpvrp.problem.errors import InputError
from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route, Visit
from conpvrp.problem.result import PLAN_FORMAT
from conpvrp.problem.validation import Label, Pairs, Record, Text, Whole

INSTANCE_FORMAT = 2
_KEYS_SINCE_FORMAT_2 = {"details", "cycle"}


def looks_like_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "["))


def parse_instance(text: str) -> Instance:
    fields = _document(text, INSTANCE_FORMAT)
    if "routes" in fields and "customers" not in fields:
        raise InputError("this is a plan, not an instance")
    return Instance.from_dict(fields)


def instance_text(instance: Instance) -> str:
    """In the oldest format that can hold it, so that earlier releases open what they can."""
    fields = instance.to_dict()
    keys = set(fields).union(fields.get("depot", ()), *fields["customers"])
    return json_text({"format": 2 if instance.further_rules or keys & _KEYS_SINCE_FORMAT_2 else 1} | fields)


class _PlanPart(Record):
    model_config = ConfigDict(extra="ignore")  # times and values are recomputed, never trusted


class _Stop(_PlanPart):
    id: Label


class _Route(_PlanPart):
    day: Whole
    vehicle: Whole
    vehicle_name: Label | None = None
    stops: tuple[_Stop, ...]

    @field_validator("stops", mode="before")
    @classmethod
    def _bare_ids(cls, stops: object) -> object:
        if isinstance(stops, list):
            return [stop if isinstance(stop, dict) else {"id": stop} for stop in stops]
        return stops


class _Visit(_PlanPart):
    id: Label
    vehicle: Whole
    vehicle_name: Label | None = None
    date: datetime.date


class _Plan(_PlanPart):
    objective: str | None = None
    calendar: Calendar | None = None
    routes: tuple[_Route, ...]
    not_due: tuple[_Visit, ...] = ()

    @field_validator("objective")
    @classmethod
    def _known_objective(cls, name: str) -> str:
        return Objective.named(name)


def parse_plan(
    text: str, find: VehicleFinder
) -> tuple[list[Route], str | None, Calendar | None, list[Visit]]:
    """The routes, and the objective, the calendar and those not due if the file has them."""
    fields = _document(text, PLAN_FORMAT)
    if "customers" in fields and "routes" not in fields:
        raise InputError("this is an instance, not a plan")
    plan = _Plan.from_dict(fields)
    numbers = _renumbering([*plan.routes, *plan.not_due], find)
    routes = [
        Route(it.day, numbers.get(it.vehicle, it.vehicle), [stop.id for stop in it.stops])
        for it in plan.routes
    ]
    not_due = [Visit(it.id, numbers.get(it.vehicle, it.vehicle), it.date) for it in plan.not_due]
    return routes, plan.objective, plan.calendar, not_due


class _Reasons(_PlanPart):
    reasons: Pairs[Label, Text] = ()


def parse_reasons(text: str) -> dict[str, str]:
    """By id, why a partial plan leaves each out."""
    return dict(_Reasons.from_dict(_document(text, PLAN_FORMAT)).reasons)


def _renumbering(entries: Sequence[_Route | _Visit], find: VehicleFinder) -> dict[int, int]:
    """From the file's numbers to the fleet's. An edit of only a number or a name must not pass unnoticed."""
    pairs = {(it.vehicle, it.vehicle_name) for it in entries if it.vehicle_name and find.has_names}
    numbers, names = Counter(it for it, _ in pairs), Counter(it for _, it in pairs)
    for number, name in sorted(pairs):
        if numbers[number] > 1 or names[name] > 1:
            raise InputError(
                f"vehicle_name: '{name}' is not always vehicle {number}; change both, or drop the name"
            )
    try:
        return {number: find.named(name) for number, name in sorted(pairs)}
    except ValueError as error:
        raise InputError(f"vehicle_name: {error}") from None


def json_text(document: Mapping[str, Any]) -> str:
    """JSON with one line per key, and one per entry of a list of lists or objects."""

    def compact(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def spread(value: object) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return "[\n" + ",\n".join(f"    {compact(entry)}" for entry in value) + "\n  ]"
        return compact(value)

    return (
        "{\n" + ",\n".join(f"  {compact(key)}: {spread(value)}" for key, value in document.items()) + "\n}\n"
    )


def _document(text: str, newest_format: int) -> dict[str, Any]:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut_off = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
        cause = "the file ends too early; is it cut off?" if cut_off else f"not valid JSON ({error.msg})"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("not valid JSON: it is nested too deeply or holds an endless number") from None
    if not isinstance(document, dict):
        raise InputError("line 1: should be one JSON object with keys")
    fields = {key.lower(): value for key, value in document.items()}
    _require_known_format(fields.pop("format", None), newest_format)
    return fields


def _require_known_format(version: object, newest: int) -> None:
    if version is None:
        return
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1:
        raise InputError(f"format: should be a version number such as {newest}, not {version!r}")
    if version > newest:
        raise InputError(
            f"format: version {version} is newer than this release reads ({newest}); upgrade conpvrp"
        )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields, seen = dict(pairs), set()
    for key, _ in pairs:
        if key.lower() in seen:
            owner = f"entry with id {fields['id']!r}, " if "id" in fields else ""
            raise InputError(f"{owner}{key}: the key is given twice")
        seen.add(key.lower())
    return fields
