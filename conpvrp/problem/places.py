"""The depot and the customers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, field_serializer, field_validator, model_validator

from conpvrp.problem.limits import MAX_CYCLE_WEEKS, MAX_PATTERNS
from conpvrp.problem.validation import Amount, Count, Label, Number, Record, Text

Pattern = Annotated[tuple[Count, ...], Field(min_length=1)]


class Place(Record):
    name: Text | None = None
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    service: Amount = 0.0
    details: tuple[tuple[Text, Text], ...] = ()  # titles and texts for the driver; an object in files

    @field_validator("details", mode="before")
    @classmethod
    def _as_pairs(cls, details: object) -> object:
        return tuple(details.items()) if isinstance(details, Mapping) else details

    @field_serializer("details")
    def _as_object(self, details: tuple[tuple[str, str], ...]) -> dict[str, str]:
        return dict(details)

    @model_validator(mode="after")
    def _coordinates_come_in_pairs(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise ValueError("give both x and y, or neither")
        if (self.lat is None) != (self.lon is None):
            raise ValueError("give both lat and lon, or neither")
        return self


class Depot(Place):
    """Where every route starts and ends. Vehicles leave after its `service` time."""


class Customer(Place):
    """A place visited on exactly the days of one of its `patterns`, always by the same vehicle.

    Service starts and ends inside `window`. `vehicle` fixes which vehicle that is.
    """

    id: Label
    patterns: Annotated[tuple[Pattern, ...], Field(min_length=1, max_length=MAX_PATTERNS)]
    window: tuple[Amount, Amount | None] | None = None
    demand: Amount = 0.0
    vehicle: Count | None = None
    cycle: Annotated[Count, Field(le=MAX_CYCLE_WEEKS)] | None = None  # weeks; needed if the horizon cuts it

    @field_validator("patterns")
    @classmethod
    def _sorted_and_distinct(cls, patterns: tuple[Pattern, ...]) -> tuple[Pattern, ...]:
        for pattern in patterns:
            if len(set(pattern)) < len(pattern):
                raise ValueError(f"{list(pattern)} names a day twice")
        return tuple(dict.fromkeys(tuple(sorted(pattern)) for pattern in patterns))

    @field_validator("window", mode="before")
    @classmethod
    def _two_ends(cls, window: object) -> object:
        if not isinstance(window, list | tuple):
            return window
        if len(window) != 2:
            raise ValueError(f"should be [opens, closes], not {len(window)} numbers")
        return (0 if window[0] is None else window[0], window[1])

    @model_validator(mode="after")
    def _opens_before_it_closes(self) -> Self:
        if self.closes < self.opens:
            raise ValueError(f"the window closes at {self.closes:g}, before it opens at {self.opens:g}")
        return self

    @property
    def opens(self) -> float:
        return self.window[0] if self.window else 0.0

    @property
    def closes(self) -> float:
        return self.window[1] if self.window and self.window[1] is not None else float("inf")
