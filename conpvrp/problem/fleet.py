"""The vehicles as the user describes them, and the shifts that every method reads."""

from __future__ import annotations

import math
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from conpvrp.problem import limits
from conpvrp.problem.validation import Amount, Count, Label, Record, Span, Text

DEPOT, ANYWHERE = "depot", "anywhere"
OPEN = -1
"""In place of a node: the route starts or ends anywhere, and that leg is free."""


class Break(Record):
    """`duration` of free time in one piece, wholly inside `window`."""

    duration: Amount
    window: tuple[Amount, Amount]

    @model_validator(mode="after")
    def _fits_its_window(self) -> Self:
        if self.latest + limits.TOLERANCE < self.earliest:
            raise ValueError(f"a break of {self.duration:g} does not fit its window")
        return self

    @property
    def earliest(self) -> float:
        return self.window[0]

    @property
    def latest(self) -> float:
        """Its latest start. A route that has ended by then needs no break."""
        return self.window[1] - self.duration

    @property
    def spared_from(self) -> float:
        """A route that begins then or later needs no break."""
        return self.window[0] + self.duration


class VehicleType(Record):
    """`count` vehicles that are alike. `break_` is `break` in files."""

    name: Text | None = None
    count: Annotated[Count, Field(le=limits.MAX_VEHICLES)] = 1
    start: Label = DEPOT
    end: Label | None = None
    hours: Span | None = None
    max_duration: Amount | None = None
    capacity: Amount | None = None
    max_stops: Count | None = None
    days_off: tuple[Count, ...] = ()
    skills: tuple[Label, ...] = ()
    break_: Break | None = Field(None, alias="break")
    fixed_cost: Amount = 0.0
    day_cost: Amount = 0.0
    travel_cost: Amount = 1.0
    time_cost: Amount = 0.0


class Shift(NamedTuple):
    """One vehicle on one day, with every default filled in. A limit that is not set is infinite.

    It holds neither the vehicle's number nor the day's, so shifts that are alike are equal.
    """

    is_off: bool
    start: int  # a node, or OPEN
    end: int
    loading: float
    opens: float
    closes: float
    may_begin_late: bool
    max_duration: float
    capacity: float
    min_stops: int
    max_stops: float
    skills: frozenset[str]
    break_: Break | None
    fixed_cost: float  # the vehicle's, paid once for all its shifts
    day_cost: float
    travel_cost: float
    time_cost: float

    @property
    def size(self) -> float:
        """The longest that a route can last."""
        return 0.0 if self.is_off else min(self.closes - self.opens, self.max_duration)

    def cost(self, travel: float, duration: float) -> float:
        return self.day_cost + self.travel_cost * travel + self.time_cost * duration


def limit(*given: float | None) -> float:
    """The first that is set."""
    return next((each for each in given if each is not None), math.inf)
