"""What a solve returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

from conpvrp.problem.calendar import Calendar
from conpvrp.problem.changes import Change
from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import TimedRoute, Visit

if TYPE_CHECKING:
    import pandas as pd

PLAN_FORMAT = 2


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    PARTIAL = "partial"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


def plan_format(instance: Instance, objective: Objective) -> int:
    return PLAN_FORMAT if instance.further_rules or objective is Objective.TOTAL_COST else 1


def vehicle_names(instance: Instance) -> tuple[str | None, ...]:
    names = tuple(map(instance.vehicle_name, range(1, instance.vehicles + 1)))
    return names if any(names) else ()


def relative_gap(value: float | None, bound: float | None) -> float | None:
    """`(value - bound) / value`: the one gap formula, whichever solver ran."""
    if value is None or bound is None:
        return None
    return max(0.0, (value - bound) / value) if value > 0 else 0.0


class Progress(NamedTuple):
    """The best value and bound at one moment of a solve."""

    seconds: float
    value: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.bound)


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked plan, if one was found, and what is known about its quality."""

    status: Status
    objective: Objective
    value: float | None
    bound: float | None
    seconds: float
    routes: tuple[TimedRoute, ...]
    instance: str = ""
    method: str = ""
    backend: str = ""
    solver_version: str | None = None  # None if the backend was not needed
    stopped_by: str = ""
    bound_source: str | None = None
    root_bound: float | None = None  # of a formulation's linear relaxation, with its cuts
    build_seconds: float | None = None
    solve_seconds: float | None = None
    notes: tuple[str, ...] = ()
    history: tuple[Progress, ...] = ()
    vehicles: int | None = None  # the fleet that it was planned for
    changes: tuple[Change, ...] | None = None  # against the previous plan, if one was given
    saved: float | None = None  # by the moves, against the best plan found that moves nobody
    calendar: Calendar | None = None  # the instance's
    not_due: tuple[Visit, ...] = ()  # the next visits of customers whose cycle passes over this horizon
    skipped: tuple[str, ...] = ()  # the ids of those left out
    reasons: Mapping[str, str] = field(
        default_factory=dict, hash=False
    )  # by id, why a partial plan leaves one out
    vehicle_names: tuple[str | None, ...] = ()  # the instance's, from vehicle 1 on
    format: int = 1  # the oldest that can hold it

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.bound)

    def to_frame(self) -> pd.DataFrame:
        """One row per visit."""
        import pandas as pd

        rows = [
            (route.day, route.vehicle, position, stop.id, stop.arrival, stop.start, stop.end)
            for route in self.routes
            for position, stop in enumerate(route.stops, 1)
        ]
        frame = pd.DataFrame(rows, columns=["day", "vehicle", "stop", "id", "arrival", "start", "end"])
        if any(self.vehicle_names):
            frame["vehicle_name"] = [self._name(row[1]) for row in rows]
        return frame

    def to_dict(self) -> dict[str, Any]:
        """The plan file's content."""
        names = (
            "status objective value bound gap seconds instance method backend solver_version stopped_by"
            " bound_source build_seconds solve_seconds vehicles"
        )
        replanned = {"saved": self.saved, "changes": [asdict(change) for change in self.changes or ()]}
        not_due = [
            visit._asdict() | {"date": visit.date.isoformat()} | self._named(visit.vehicle)
            for visit in self.not_due
        ]
        return {
            "format": self.format,
            **{name: getattr(self, name) for name in names.split()},
            **({} if self.root_bound is None else {"root_bound": self.root_bound}),
            "notes": list(self.notes),
            **({} if self.changes is None else replanned),
            **({"calendar": self.calendar.model_dump(mode="json")} if self.calendar else {}),
            **({"not_due": not_due} if not_due else {}),
            "skipped": list(self.skipped),
            **({"reasons": dict(self.reasons)} if self.reasons else {}),
            "routes": [_route_dict(route, self._named(route.vehicle)) for route in self.routes],
            "history": [list(moment) for moment in self.history],
        }

    def _named(self, vehicle: int) -> dict[str, str]:
        return {"vehicle_name": name} if (name := self._name(vehicle)) else {}

    def _name(self, vehicle: int) -> str | None:
        return self.vehicle_names[vehicle - 1] if 1 <= vehicle <= len(self.vehicle_names) else None


def _route_dict(route: TimedRoute, name: dict[str, str]) -> dict[str, Any]:
    return {
        "day": route.day,
        "vehicle": route.vehicle,
        **name,
        "begin": route.begin,
        **({} if route.break_start is None else {"break": route.break_start}),
        "stops": [dict(vars(stop)) for stop in route.stops],
        "end": route.end,
        "travel": route.travel,
        "load": route.load,
    }
