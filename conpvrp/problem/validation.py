"""Frozen, validated records whose errors name the place and the cause in plain words."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    model_validator,
)

from conpvrp.problem.errors import InputError, suggestion
from conpvrp.problem.limits import MAX_NUMBER

_TRUTH_TYPES = (bool, np.bool_)


def _not_a_truth_value(value: object) -> object:
    if isinstance(value, _TRUTH_TYPES):
        raise ValueError(f"should be a number, not {str(value).lower()}")
    return value


def _as_text(value: object) -> object:
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return str(value)
    return value


def _two_ends(span: object) -> object:
    if not isinstance(span, list | tuple):
        return span
    if len(span) != 2:
        raise ValueError(f"should be [opens, closes], not {len(span)} numbers")
    return (0 if span[0] is None else span[0], span[1])


def _in_order(span: tuple[float, float | None]) -> tuple[float, float | None]:
    if span[1] is not None and span[1] < span[0]:
        raise ValueError(f"closes at {span[1]:g}, before it opens at {span[0]:g}")
    return span


def _as_pairs(mapping: object) -> object:
    return tuple(mapping.items()) if isinstance(mapping, Mapping) else mapping


Number = Annotated[
    float, Field(allow_inf_nan=False, ge=-MAX_NUMBER, le=MAX_NUMBER), BeforeValidator(_not_a_truth_value)
]
Amount = Annotated[
    float, Field(allow_inf_nan=False, ge=0, le=MAX_NUMBER), BeforeValidator(_not_a_truth_value)
]
Whole = Annotated[int, BeforeValidator(_not_a_truth_value)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_not_a_truth_value)]
Label = Annotated[str, Field(min_length=1), BeforeValidator(_as_text)]
Text = Annotated[str, BeforeValidator(_as_text)]
Span = Annotated[tuple[Amount, Amount | None], BeforeValidator(_two_ends), AfterValidator(_in_order)]

Key = TypeVar("Key")
Value = TypeVar("Value")
Pairs = Annotated[tuple[tuple[Key, Value], ...], BeforeValidator(_as_pairs), PlainSerializer(dict)]
"""An object in files. Pairs keep a record hashable."""


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _RaisesInputError(ModelMetaclass):
    # Overriding __init__ instead would make pydantic call it for nested records and lose their place.
    def __call__(cls: Any, **fields: Any) -> Any:
        return cls.from_dict(fields)


class Record(BaseModel, metaclass=_RaisesInputError):
    """Keys may come in any letter case, and `None` means the same as leaving a key out."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", populate_by_name=True, arbitrary_types_allowed=True
    )

    @classmethod
    def from_dict(cls, fields: object) -> Self:
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            raise InputError(*_problems(error, fields)) from None

    def replace(self, **changes: object) -> Self:
        """A validated copy with some fields changed."""
        return self.from_dict({name: getattr(self, name) for name in type(self).model_fields} | changes)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, fields: object) -> object:
        if not isinstance(fields, Mapping):
            return fields
        tidy = {str(key).lower(): value for key, value in fields.items()}
        if len(tidy) < len(fields):
            raise ValueError("a key is given twice, in different letter case")
        if cls.model_config["extra"] == "forbid" and not tidy.keys() <= _keys_of(cls):
            key = next(it for it in tidy if it not in _keys_of(cls))
            known = [field.alias or name for name, field in cls.model_fields.items()]
            raise ValueError(f"unknown key '{key}'; {suggestion(key, known)}")
        return {key: value for key, value in tidy.items() if value is not None}


@cache
def _keys_of(record: type[Record]) -> frozenset[str]:
    return frozenset(key for name, it in record.model_fields.items() for key in (name, it.alias or name))


_CAUSES = {
    "missing": "is missing",
    "model_type": "should be an object with keys, not {got}",
    "tuple_type": "should be a list, not {got}",
    "finite_number": "should be a finite number, not {got}",
    "float_parsing": "should be a number, not {got}",
    "float_type": "should be a number, not {got}",
    "int_parsing": "should be a whole number, not {got}",
    "int_type": "should be a whole number, not {got}",
    "int_from_float": "should be a whole number, not {got}",
    "string_type": "should be text, not {got}",
    "string_too_short": "is empty",
    "greater_than_equal": "should be at least {ge:g}, not {got}",
    "greater_than": "should be above {gt:g}, not {got}",
    "less_than_equal": "is {got}, past the limit of {le:,.0f}",
    "too_short": "is empty",
    "too_long": "has more than {max_length:,} entries, which is the limit",
}


def _problems(error: ValidationError, fields: object) -> list[str]:
    found = error.errors(include_url=False)
    # A list whose every entry is bad is also reported as empty, which would mislead.
    spoilt = {detail["loc"][:size] for detail in found for size in range(len(detail["loc"]))}
    problems = []
    for detail in found:
        if detail["type"] == "too_short" and detail["loc"] in spoilt:
            continue
        place, context = _place(detail["loc"], fields), detail.get("ctx", {})
        if isinstance(nested := context.get("error"), InputError):
            causes = list(nested.problems)
        elif template := _CAUSES.get(detail["type"]):
            causes = [template.format(got=reprlib.repr(detail["input"]), **context)]
        else:
            causes = [detail["msg"].removeprefix("Value error, ").removeprefix("Input ")]
        problems += [f"{place}: {cause}" if place else cause for cause in causes]
    return problems


def _place(path: Sequence[int | str], fields: Any) -> str:
    """`("customers", 2, "service")` becomes `customers, entry 3 (id 'c'), service`."""
    words = []
    for step in path:
        try:
            fields = fields[step]
        except (LookupError, TypeError):
            fields = None
        if isinstance(step, str):
            words.append(step)
        elif isinstance(fields, Mapping) and "id" in fields:
            words.append(f"entry {step + 1} (id {reprlib.repr(fields['id'])})")
        else:
            words.append(f"entry {step + 1}")
    return ", ".join(words)
