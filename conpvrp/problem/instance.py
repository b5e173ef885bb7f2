"""A validated, immutable problem instance."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, field_validator, model_validator

from conpvrp.problem import limits
from conpvrp.problem.balance import Balance
from conpvrp.problem.calendar import Calendar
from conpvrp.problem.errors import InputError
from conpvrp.problem.fleet import ANYWHERE, DEPOT, OPEN, Shift, VehicleType, limit
from conpvrp.problem.geometry import Floats, arc_km, euclidean, on_unit_sphere
from conpvrp.problem.instance_faults import faults_of
from conpvrp.problem.matrix import travel_matrix
from conpvrp.problem.places import Base, Customer, Depot, Place
from conpvrp.problem.plan import Route
from conpvrp.problem.validation import Amount, Count, Number, Record, Text

_ENTRIES_AT_ONCE = 200_000  # keeps the temporaries of a large matrix in the cache
_FURTHER_KEYS = ("fleet", "bases", "departure", "max_stops", "max_spread", "balance")
_FURTHER_NEEDS = ("windows", "day_windows", "needs", "skip_cost", "max_spread")
_LABELS = ("name", "count")


class Speed(Record):
    """The speed from time `start` (`from` in files) until the next interval begins."""

    start: Amount = Field(alias="from")
    speed: Annotated[Number, Field(ge=limits.MIN_SPEED)]


class Nodes(NamedTuple):
    """One entry per node: the depot is 0 and the customers follow in order. Bases are left out.

    `opens` and `closes` take in all of a customer's windows.
    """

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
    fleet: tuple[VehicleType, ...] = ()
    bases: Annotated[tuple[Base, ...], Field(max_length=limits.MAX_VEHICLES)] = ()
    departure: Literal["fixed", "free"] = "fixed"
    max_stops: Count | None = None
    max_spread: Amount | None = None
    balance: Balance | None = None

    @property
    def variant(self) -> str:
        """The paper's name for this kind of instance."""
        return f"Con{'TD' if self.speeds else ''}PVRP{'-TW' if self.has_windows else ''}"

    @property
    def has_windows(self) -> bool:
        return any(it.window or it.windows is not None or it.day_windows for it in self.customers)

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """By node."""
        return (self.depot, *self.customers, *self.bases)

    @cached_property
    def further_rules(self) -> tuple[str, ...]:
        """The keys in use that go beyond the paper's problem, and so need format 2."""
        keys = [
            *_keys_set([self], _FURTHER_KEYS),
            *_keys_set([self.calendar] if self.calendar else [], ["holidays"]),
            *_keys_set(self.fleet, [it for it in VehicleType.model_fields if it not in _LABELS]),
            *_keys_set(self.customers, _FURTHER_NEEDS),
        ]
        return tuple(dict.fromkeys(keys))

    @property
    def ties_routes(self) -> bool:
        """Whether routes that are each sound can break a rule together, by their times or their work."""
        return self.balance is not None or "max_spread" in self.further_rules

    @property
    def holidays(self) -> frozenset[int]:
        """Their days."""
        return (
            frozenset(it for it in self.calendar.holiday_days if it <= self.days)
            if self.calendar
            else frozenset()
        )

    @cached_property
    def vehicle_types(self) -> tuple[VehicleType, ...]:
        """One entry per vehicle."""
        return tuple(it for it in self.fleet or [VehicleType(count=self.vehicles)] for _ in range(it.count))

    @cached_property
    def shifts(self) -> tuple[tuple[Shift, ...], ...]:
        """By vehicle and day, both from 0."""
        weeks = {kind: self._shifts_of(kind) for kind in self.fleet or self.vehicle_types[:1]}
        return tuple(weeks[kind] for kind in self.vehicle_types)

    def shift(self, vehicle: int, day: int) -> Shift:
        """Both count from 1. A plan may name others, which get the nearest vehicle's on a working day."""
        shifts = self.shifts[min(max(vehicle, 1), self.vehicles) - 1]
        return shifts[day - 1] if 1 <= day <= self.days else shifts[0]._replace(is_off=False)

    def may_serve(self, vehicle: int, customer: Customer) -> bool:
        return customer.vehicle in (None, vehicle) and self.shift(vehicle, 1).skills.issuperset(
            customer.needs
        )

    def spread_limit(self, customer: Customer) -> float:
        """How far apart its starts of service may lie."""
        return limit(customer.max_spread, self.max_spread)

    def vehicle_name(self, vehicle: int) -> str | None:
        """Vehicles that share a name are numbered among themselves."""
        return self._vehicle_names[vehicle - 1] if 1 <= vehicle <= self.vehicles else None

    def left_out_of(self, routes: Iterable[Route]) -> list[Customer]:
        visited = {each for route in routes for each in route.ids}
        return [customer for customer in self.customers if customer.id not in visited]

    def replace(self, **changes: object) -> Self:
        """A validated copy with some fields changed. `vehicles` changes the count of a fleet's only entry."""
        if changes.get("fleet"):
            changes.setdefault("vehicles", None)
        elif "fleet" not in changes and len(self.fleet) == 1 and changes.get("vehicles"):
            changes["fleet"] = [self.fleet[0].replace(count=changes["vehicles"])]
        return super().replace(**changes)

    def with_only(self, customers: Sequence[Customer]) -> Instance:
        """A copy with some of its customers, which may be changed but for their ids."""
        bases = range(len(self.customers) + 1, len(self.places))
        nodes = [0, *(self.node_of[each.id] for each in customers), *bases]
        travel = None if self.travel is None else self.travel[np.ix_(nodes, nodes)]
        return self.replace(customers=customers, travel=travel)

    @cached_property
    def node_of(self) -> dict[str, int]:
        return {customer.id: node for node, customer in enumerate(self.customers, 1)}

    @cached_property
    def nodes(self) -> Nodes:
        rows = [(self.depot.service, 0.0, np.inf, 0.0)]
        rows += [(each.service, *each.span, each.demand) for each in self.customers]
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

    @cached_property
    def positions(self) -> Floats:
        """`points`, or on Earth their place on the unit sphere. Straight lines rank legs as `legs` does."""
        assert self.points is not None
        return _frozen(np.column_stack(on_unit_sphere(self.points))) if self.is_geographic else self.points

    def with_fleet_of(self, routes: Iterable[Route]) -> Instance:
        """A copy with as many vehicles as a plan uses, unless the fleet is of several kinds."""
        if len(self.fleet) > 1:
            return self
        numbers = [route.vehicle for route in routes] + [customer.vehicle or 1 for customer in self.customers]
        return self.replace(vehicles=max(numbers))

    def day_name(self, day: int) -> str:
        return self.calendar.day_name(day) if self.calendar and 1 <= day <= self.days else f"day {day}"

    def legs(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Entries of `matrix`, without building it."""
        origins, destinations = np.asarray(origins), np.asarray(destinations)
        if self.travel is not None:
            return self.travel[origins, destinations] * self.travel_scale
        distance = arc_km if self.is_geographic else euclidean
        return distance(self.positions[origins], self.positions[destinations]) * self.travel_scale

    def route_legs(self, shift: Shift, nodes: Sequence[int]) -> Floats:
        path = np.array([shift.start, *nodes, shift.end])
        return self.legs(path[:-1], path[1:]) * ((path[:-1] != OPEN) & (path[1:] != OPEN))

    @cached_property
    def matrix(self) -> Floats:
        """Travel between all nodes: times, or distances if there are `speeds`."""
        if self.travel is not None and self.travel_scale == 1:
            return self.travel
        nodes = np.arange(len(self.places))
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

    @field_validator("traffic", "departure", mode="before")
    @classmethod
    def _any_letter_case(cls, word: object) -> object:
        return word.lower() if isinstance(word, str) else word

    @field_validator("balance")
    @classmethod
    def _empty_is_no_rule(cls, balance: Balance | None) -> Balance | None:
        return None if balance == Balance() else balance

    @field_validator("min_stops", mode="before")
    @classmethod
    def _zero_is_no_limit(cls, min_stops: object) -> object:
        return 1 if min_stops == 0 and not isinstance(min_stops, bool) else min_stops

    @model_validator(mode="before")
    @classmethod
    def _count_the_fleet(cls, fields: object) -> object:
        given = {str(key).lower(): it for key, it in fields.items()} if isinstance(fields, Mapping) else {}
        if given.get("vehicles") is not None or not given.get("fleet"):
            return fields
        try:
            count = sum(VehicleType.model_validate(entry).count for entry in given["fleet"])
        except (ValueError, TypeError):  # the fleet's own validation says where
            count = 1
        return {**fields, "vehicles": count}  # type: ignore[dict-item]

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        if problems := list(faults_of(self)):
            raise InputError(*problems)
        return self

    @cached_property
    def _vehicle_names(self) -> list[str | None]:
        names = [kind.name for kind in self.vehicle_types]
        counts, seen = Counter(names), Counter[str | None]()
        for number, name in enumerate(names):
            seen[name] += 1
            names[number] = f"{name} {seen[name]}" if name and counts[name] > 1 else name
        return names

    def _shifts_of(self, kind: VehicleType) -> tuple[Shift, ...]:
        nodes = {DEPOT: 0, ANYWHERE: OPEN} | {
            it.id: n for n, it in enumerate(self.bases, len(self.customers) + 1)
        }
        start, (opens, closes) = nodes[kind.start], kind.hours or (0.0, self.day_length)
        working = Shift(
            is_off=False,
            start=start,
            end=nodes[kind.end or kind.start],
            loading=0.0 if start == OPEN else self.places[start].service,
            opens=opens,
            closes=limit(closes),
            may_begin_late=self.departure == "free",
            max_duration=limit(kind.max_duration),
            capacity=limit(kind.capacity, self.capacity),
            min_stops=self.min_stops,
            max_stops=limit(kind.max_stops, self.max_stops),
            skills=frozenset(kind.skills),
            **{
                key: getattr(kind, key)
                for key in ("break_", "fixed_cost", "day_cost", "travel_cost", "time_cost")
            },
        )
        off, days_off = working._replace(is_off=True), self.holidays.union(kind.days_off)
        return tuple(off if day in days_off else working for day in range(1, self.days + 1))


def _keys_set(records: Sequence[Record], names: Sequence[str]) -> list[str]:
    """The records are of one type."""
    fields = [(name, type(it).model_fields[name]) for it in records[:1] for name in names]
    return [
        field.alias or name for it in records for name, field in fields if getattr(it, name) != field.default
    ]


def _frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array
