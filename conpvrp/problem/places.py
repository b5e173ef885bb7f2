"""The depot and the customers."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from conpvrp.problem.limits import MAX_CYCLE_WEEKS, MAX_PATTERNS, MAX_WINDOWS
from conpvrp.problem.validation import Amount, Count, Label, Number, Pairs, Record, Span, Text

Pattern = Annotated[tuple[Count, ...], Field(min_length=1)]
Windows = Annotated[tuple[Span, ...], Field(max_length=MAX_WINDOWS)]
Hours = tuple[tuple[float, float], ...]


class Place(Record):
    name: Text | None = None
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    service: Amount = 0.0
    details: Pairs[Text, Text] = ()  # titles and texts for the driver

    @model_validator(mode="after")
    def _coordinates_come_in_pairs(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise ValueError("give both x and y, or neither")
        if (self.lat is None) != (self.lon is None):
            raise ValueError("give both lat and lon, or neither")
        return self


class Depot(Place):
    """Where routes start and end, unless the fleet says otherwise. They leave after its `service` time."""


class Base(Place):
    """A further depot, or a driver's home."""

    id: Label


class UsualPattern(Record):
    """A pattern as it would be without holidays, and the patterns that stand in for it."""

    days: Pattern
    instead: tuple[Pattern, ...] = ()

    @model_validator(mode="after")
    def _days_rise(self) -> Self:
        if any(days != tuple(sorted(set(days))) for days in (self.days, *self.instead)):
            raise ValueError("the days of a pattern should rise")
        return self


class Customer(Place):
    """A place visited on exactly the days of one of its `patterns`, always by the same vehicle.

    Service starts and ends inside `window`, or inside one of `windows`. `vehicle` fixes the vehicle.
    """

    id: Label
    patterns: Annotated[tuple[Pattern, ...], Field(min_length=1, max_length=MAX_PATTERNS)]
    window: Span | None = None
    windows: Windows | None = None
    day_windows: Pairs[Count, Windows] = ()  # on the days named; none means closed
    demand: Amount = 0.0
    vehicle: Count | None = None
    needs: tuple[Label, ...] = ()
    skip_cost: Amount | None = None
    max_spread: Amount | None = None
    cycle: Annotated[Count, Field(le=MAX_CYCLE_WEEKS)] | None = None  # weeks; needed if the horizon cuts it
    usual_patterns: Annotated[tuple[UsualPattern, ...], Field(max_length=MAX_PATTERNS)] = ()

    @field_validator("patterns")
    @classmethod
    def _sorted_and_distinct(cls, patterns: tuple[Pattern, ...]) -> tuple[Pattern, ...]:
        return _tidy_patterns(patterns)

    @model_validator(mode="after")
    def _one_kind_of_window(self) -> Self:
        if self.window is not None and self.windows is not None:
            raise ValueError("give either window or windows")
        if len(dict(self.day_windows)) < len(self.day_windows):
            raise ValueError("day_windows names a day twice")
        return self

    @property
    def usual_days(self) -> tuple[Pattern, ...]:
        """Its patterns before holidays changed them."""
        return tuple(each.days for each in self.usual_patterns) or self.patterns

    def stand_ins(self, days: Pattern) -> list[Pattern]:
        """The patterns that keep these days but for holidays."""
        if days in self.patterns:
            return [days]
        return [
            it
            for each in self.usual_patterns
            if each.days == days
            for it in each.instead
            if it in self.patterns
        ]

    def windows_on(self, day: int | None = None) -> Hours:
        """Both ends rise from one to the next: one that lies inside another is left out."""
        usual = (self.window or (0.0, None),) if self.windows is None else self.windows
        return _tidy(dict(self.day_windows).get(day or 0, usual) if self.day_windows else usual)

    @property
    def opens(self) -> float:
        """The earliest on any day."""
        return self.span[0]

    @property
    def closes(self) -> float:
        """The latest on any day."""
        return self.span[1]

    @property
    def span(self) -> tuple[float, float]:
        """`opens` and `closes`."""
        if not self.day_windows and (usual := self.windows_on()):
            return usual[0][0], usual[-1][1]
        every = list(filter(None, [self.windows_on(), *(_tidy(windows) for _, windows in self.day_windows)]))
        return min((it[0][0] for it in every), default=0.0), max(
            (it[-1][1] for it in every), default=math.inf
        )


@lru_cache(1_000)  # most customers have the same few, and then share them
def _tidy_patterns(patterns: tuple[Pattern, ...]) -> tuple[Pattern, ...]:
    for pattern in patterns:
        if len(set(pattern)) < len(pattern):
            raise ValueError(f"{list(pattern)} names a day twice")
    return tuple(dict.fromkeys(tuple(sorted(pattern)) for pattern in patterns))


@lru_cache(10_000)
def _tidy(windows: tuple[tuple[float, float | None], ...]) -> Hours:
    kept: list[tuple[float, float]] = []
    spans = [(opens, math.inf if closes is None else closes) for opens, closes in windows]
    for opens, closes in sorted(spans, key=lambda span: (span[0], -span[1])):
        if not kept or closes > kept[-1][1]:
            kept.append((opens, closes))
    return tuple(kept)
