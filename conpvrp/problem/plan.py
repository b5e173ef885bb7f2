"""Routes, with and without their times. A plan is a sequence of routes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Route:
    """The customers that one vehicle visits on one day, in order. Days and vehicles count from 1."""

    day: int
    vehicle: int
    ids: Sequence[str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "ids", tuple(str(each) for each in self.ids))


@dataclass(frozen=True)
class Stop:
    id: str
    arrival: float
    start: float
    end: float


@dataclass(frozen=True)
class TimedRoute(Route):
    stops: tuple[Stop, ...]
    end: float  # back at the depot
    travel: float
    load: float
