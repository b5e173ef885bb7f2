"""A validated, immutable problem instance."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, field_validator, model_validator

from conpvrp.problem import limits
from conpvrp.problem.calendar import Calendar
from conpvrp.problem.errors import InputError
from conpvrp.problem.geometry import Floats, euclidean, great_circle_km
from conpvrp.problem.matrix import travel_matrix
from conpvrp.problem.places import Customer, Depot, Place
from conpvrp.problem.plan import Route
from conpvrp.problem.validation import Amount, Count, Number, Record, Text

_ENTRIES_AT_ONCE = 200_000  # keeps the temporaries of a large matrix in the cache


class Speed(Record):
    """The speed from time `start` (`from` in files) until the next interval begins."""

    start: Amount = Field(alias="from")
    speed: Annotated[Number, Field(ge=limits.MIN_SPEED)]


class Nodes(NamedTuple):
    """One entry per node: the depot is 0 and the customers follow in order."""

    service: Floats
    opens: Floats
    closes: Floats
    demand: Floats


class Instance(Record):
    """A consistent periodic vehicle routing problem. The fields are those of the JSON format."""

    name: Text = ""
    days: Annotated[Count, Field(le=limits.MAX_DAYS)]
    vehicles: Annotated[Count, Field(le=limits.MAX_VEHICLES)]
    day_length: Amount | None = None
    depot: Depot = Depot()
    customers: Annotated[tuple[Customer, ...], Field(min_length=1)]
    travel: Annotated[np.ndarray, BeforeValidator(travel_matrix)] | None = Field(None, repr=False)
    travel_scale: Annotated[Number, Field(gt=0)] = 1.0
    speeds: Annotated[tuple[Speed, ...], Field(max_length=limits.MAX_SPEEDS)] = ()
    traffic: Literal["step", "fifo"] = "step"
    capacity: Amount | None = None
    min_stops: Annotated[Count, Field(le=limits.MAX_CUSTOMERS)] = 1
    calendar: Calendar | None = None

    @property
    def variant(self) -> str:
        """The paper's name for this kind of instance."""
        return f"Con{'TD' if self.speeds else ''}PVRP{'-TW' if self.has_windows else ''}"

    @property
    def has_windows(self) -> bool:
        return any(customer.window for customer in self.customers)

    @property
    def places(self) -> tuple[Place, ...]:
        return (self.depot, *self.customers)

    @cached_property
    def node_of(self) -> dict[str, int]:
        return {customer.id: node for node, customer in enumerate(self.customers, 1)}

    @cached_property
    def nodes(self) -> Nodes:
        rows = [(self.depot.service, 0.0, np.inf, 0.0)]
        rows += [(each.service, each.opens, each.closes, each.demand) for each in self.customers]
        return Nodes(*(_frozen(np.array(column)) for column in zip(*rows, strict=True)))

    @cached_property
    def is_geographic(self) -> bool:
        """Whether `points` are latitudes and longitudes."""
        return all(place.lat is not None for place in self.places) and any(
            place.x is None for place in self.places
        )

    @cached_property
    def points(self) -> Floats | None:
        """(x, y) or (lat, lon) of each node, if every node has them."""
        if self.is_geographic:
            return _frozen(np.array([(place.lat, place.lon) for place in self.places]))
        if all(place.x is not None for place in self.places):
            return _frozen(np.array([(place.x, place.y) for place in self.places]))
        return None

    def with_fleet_of(self, routes: Iterable[Route]) -> Instance:
        """A copy with as many vehicles as a plan uses."""
        numbers = [route.vehicle for route in routes] + [customer.vehicle or 1 for customer in self.customers]
        return self.replace(vehicles=max(numbers))

    def day_name(self, day: int) -> str:
        return self.calendar.day_name(day) if self.calendar and 1 <= day <= self.days else f"day {day}"

    def legs(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Entries of `matrix`, without building it."""
        origins, destinations = np.asarray(origins), np.asarray(destinations)
        if self.travel is not None:
            return self.travel[origins, destinations] * self.travel_scale
        assert self.points is not None
        distance = great_circle_km if self.is_geographic else euclidean
        return distance(self.points[origins], self.points[destinations]) * self.travel_scale

    @cached_property
    def matrix(self) -> Floats:
        """Travel between all nodes: times, or distances if there are `speeds`."""
        if self.travel is not None and self.travel_scale == 1:
            return self.travel
        nodes = np.arange(len(self.customers) + 1)
        matrix = np.empty((len(nodes), len(nodes)))
        step = max(1, _ENTRIES_AT_ONCE // len(nodes))
        for first in range(0, len(nodes), step):
            matrix[first : first + step] = self.legs(nodes[first : first + step, None], nodes)
        return _frozen(matrix)

    def to_dict(self) -> dict[str, Any]:
        """The fields that differ from their defaults, as JSON types."""
        fields = self.model_dump(mode="json", by_alias=True, exclude_defaults=True, exclude={"travel"})
        fields["customers"] = [{"id": customer["id"]} | customer for customer in fields["customers"]]
        if self.speeds:
            fields["traffic"] = self.traffic
        if self.calendar:
            fields["calendar"] = self.calendar.model_dump(mode="json")
        if self.travel is not None:
            fields["travel"] = self.travel.tolist()
        return fields

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.days, self.vehicles, self.customers))

    @field_validator("customers", mode="before")
    @classmethod
    def _not_too_many(cls, customers: object) -> object:
        if isinstance(customers, list | tuple) and len(customers) > limits.MAX_CUSTOMERS:
            raise ValueError(f"there are {len(customers):,}, past the limit of {limits.MAX_CUSTOMERS:,}")
        return customers

    @field_validator("traffic", mode="before")
    @classmethod
    def _any_letter_case(cls, traffic: object) -> object:
        return traffic.lower() if isinstance(traffic, str) else traffic

    @field_validator("min_stops", mode="before")
    @classmethod
    def _zero_is_no_limit(cls, min_stops: object) -> object:
        return 1 if min_stops == 0 and not isinstance(min_stops, bool) else min_stops

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        if problems := [*self._customer_problems(), *self._travel_problems(), *self._size_problems()]:
            raise InputError(*problems)
        return self

    def _customer_problems(self) -> Iterator[str]:
        first_use: dict[str, int] = {}
        for number, customer in enumerate(self.customers, 1):
            place = f"customers, entry {number} (id '{customer.id}')"
            if first_use.setdefault(customer.id, number) != number:
                yield f"{place}: the id is already used by entry {first_use[customer.id]}"
            if (last := max(pattern[-1] for pattern in customer.patterns)) > self.days:
                yield f"{place}, patterns: day {last} is outside the horizon of {self.days} days"
            if customer.vehicle is not None and customer.vehicle > self.vehicles:
                yield f"{place}: there is no vehicle {customer.vehicle} in a fleet of {self.vehicles}"

    def _travel_problems(self) -> Iterator[str]:
        size = len(self.customers) + 1
        if self.travel is not None and len(self.travel) != size:
            yield f"travel: has {len(self.travel)} rows, but the depot and {size - 1} customers need {size}"
        if self.travel is None and self.points is None:
            key = "x" if self.depot.x is not None else "lat"
            place = next(each for each in self.places if getattr(each, key) is None)
            where = f"customer '{place.id}'" if isinstance(place, Customer) else "depot"
            yield f"{where}: without a 'travel' matrix, all places need x and y, or all need lat and lon"
        if self.speeds and self.speeds[0].start != 0:
            yield f"speeds, entry 1, from: should be 0, not {self.speeds[0].start:g}"
        for number, (before, after) in enumerate(pairwise(self.speeds), 2):
            if after.start <= before.start:
                yield f"speeds, entry {number}, from: {after.start:g} should come after {before.start:g}"

    def _size_problems(self) -> Iterator[str]:
        if self.days * self.vehicles > limits.MAX_VEHICLE_DAYS:
            yield (
                f"vehicles: {self.vehicles} vehicles times {self.days} days is past the limit"
                f" of {limits.MAX_VEHICLE_DAYS:,}"
            )


def _frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array
