"""An instance as the kernels' arrays."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

import numpy as np

from conpvrp.kernels.records import without
from conpvrp.kernels.traffic import interval_table
from conpvrp.problem.changes import Home
from conpvrp.problem.instance import Instance
from conpvrp.problem.legs import longest_leg
from conpvrp.problem.objective import Objective
from conpvrp.search.geography import geography_of, in_spatial_order
from conpvrp.search.kernels import layout
from conpvrp.search.kernels.anneal import anneal
from conpvrp.search.kernels.layout import (
    BALANCE,
    CHANGES,
    LATE,
    LOAD,
    NEVER,
    NONE,
    POSITIONS,
    STOPS,
    State,
)
from conpvrp.search.tables import customer_tables, shift_table
from conpvrp.search.weeks import week_of

_SMALL = 25  # customers, for which every choice of a schedule is weighed
_STOP_SLOTS = 2**18  # routes may be of any length as long as all of them fit in this many stops


class Space:
    """What all threads share and none changes."""

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        homes: Mapping[str, Home] | None = None,
        max_changes: int = 0,
    ) -> None:
        self.instance = instance = in_spatial_order(instance)
        self.objective = objective
        self.has_homes, self.size = bool(homes), len(instance.customers)
        self.geography = geography_of(instance)
        self.tables = customer_tables(instance, objective, homes or {})
        self.nodes, self.patterns, self.shifts = (
            self.tables.nodes,
            self.tables.patterns,
            shift_table(instance, objective),
        )
        self.day_bits = np.array(
            [sum({1 << day % 63 for day in days[:count]}) for count, *days in self.patterns.tolist()]
        )
        self.neighbours = self.geography.neighbours
        self.intervals = interval_table(instance)
        self.visits = self.patterns[self.nodes["first_pattern"][1 : self.size + 1], 0]
        self.pace = 1 / float(self.intervals["speed"].mean())  # time per unit of the matrix
        self.typical_leg = self._typical_leg()
        self.typical_change = self.typical_leg * self.pace * float(self.visits.mean())  # of moving a customer
        self.cost_scale = self._scale_costs()
        if len(np.unique(self.shifts[["capacity", "fixed_cost"]])) > 1:
            self.typical_change *= 2  # so that the mix of vehicles can change
        self.repeats = bool((self.patterns[:, 0] > 1).any())
        self.has_spread = self.repeats and bool((self.nodes["max_spread"][1 : self.size + 1] < NEVER).any())
        self.longest_route = self._longest_route()
        self.facts = self._facts(max_changes)
        self.unused_flags = () if any(map(self._has_flag, layout.RARE_FLAGS)) else layout.RARE_FLAGS

    def of_week(self, week: Instance) -> Space:
        space = Space(week, self.objective)
        space.unused_flags = self.unused_flags and space.unused_flags  # or it would compile on the clock
        return space

    def load_kernels(self) -> None:
        """Compile those that this instance needs, or read them from disk."""
        _load_kernels(self.unused_flags)

    def new_state(self, seed: int) -> State:
        instance, tables, tally = self.instance, self.tables, np.zeros(1, layout.TALLY)
        routes, width = len(self.shifts), self.longest_route + 3
        tally["random"] = seed
        return State(
            self.facts.view(without(layout.FACTS, self.unused_flags)),
            self.geography.matrix,
            self.geography.points,
            self.nodes,
            self.shifts.view(without(layout.SHIFT, self.unused_flags)),
            self.patterns,
            self.day_bits,
            self.neighbours,
            tables.first_windows,
            tables.is_able,
            tables.windows,
            self.intervals,
            settings=np.zeros(1, layout.SETTINGS),
            penalties=self._penalties(),
            tally=tally,
            customers=np.zeros(len(self.nodes), layout.CUSTOMER),
            starts=np.zeros(len(self.nodes), layout.START),
            balances=np.zeros(2, layout.BALANCE_NOW),
            routes=np.zeros(2 * routes + 1, layout.ROUTE),
            stops=np.zeros((2 * routes + 1, width), layout.STOP),
            heads=np.zeros((2 * routes + 1, width if self.facts["is_timed"] else 0), layout.HEAD),
            tails=np.zeros((2 * routes + 1, width if self.facts["is_timed"] else 0), layout.TAIL),
            marks=np.zeros(routes, layout.ROUTE_MARKS),
            vehicles=np.zeros(instance.vehicles, layout.VEHICLE_MARKS),
            offers=np.zeros(instance.days, layout.OFFER),
            legs=np.zeros((3, width)),
            lists=np.zeros((layout.LIST_COUNT, max(self.size, routes) + 1), np.int64),
        )

    def empty_plan(self) -> np.ndarray:
        return np.full((self.size + 1, POSITIONS + self.patterns.shape[1] - 1), NONE, np.int32)

    def _has_flag(self, name: str) -> bool:
        return bool((self.facts if name in (layout.FACTS.names or ()) else self.shifts)[name].any())

    def _typical_leg(self) -> float:
        """About the length of a leg in a good plan. It sets the scale of temperatures and penalties."""
        customers = np.arange(1, self.size + 1)[:, None]
        for legs in (
            self.instance.legs(customers, self.neighbours[1:, :8]),
            self.instance.legs(0, customers),
        ):
            if (drivable := legs[legs <= longest_leg(self.instance)]).any():
                return float(drivable.mean())
        return 1.0

    def _scale_costs(self) -> float:
        """Bring the objective's costs to units of time, in which penalties and temperatures are set."""
        shifts, skips = self.shifts, self.nodes["skip_cost"]
        rate = shifts["travel_cost"].mean() / self.pace + shifts["time_cost"].mean()
        lumps = shifts["day_cost"].mean() + shifts["fixed_cost"].mean() / self.instance.days
        scale = 1 / (rate or lumps / (10 * self.typical_leg * self.pace) or 1.0)
        for name in ("fixed_cost", "day_cost", "travel_cost", "time_cost"):
            shifts[name] *= scale
        skips[skips < NEVER] *= scale
        return float(scale)

    def _longest_route(self) -> int:
        """Room for four times a vehicle's share of the customers, or for more than a day can hold."""
        nodes, is_able = self.nodes[1 : self.size + 1], self.tables.is_able
        at_work = 1 - self.shifts["is_off"].reshape(self.instance.vehicles, -1).any(axis=1)
        takers = np.maximum(1, is_able @ at_work)
        share = (np.bincount(nodes["ability"]) * np.minimum(1, 4 / takers)) @ is_able
        kept = np.bincount(nodes["home_vehicle"] + 1, minlength=2)[1:].max()
        room = int(share.max()) + int(kept) + 1 + 2 * self.instance.min_stops
        fitting = np.searchsorted(np.cumsum(np.sort(nodes["service"])), self.shifts["size"].max(), "right")
        room = min(room, int(fitting + fitting // 4) + int(kept) + 2 * self.instance.min_stops)
        return min(self.size, max(room, _STOP_SLOTS // len(self.shifts)))

    def _insertions_only_cost(self) -> bool:
        """Whether one more stop practically never makes a route cheaper, which allows pruning."""
        first, middle, last = np.random.default_rng(0).integers(self.size + 1, size=(3, 4000))
        legs = self.instance.legs
        detours = legs(first, middle) + legs(middle, last) - legs(first, last)
        has_shortcuts = np.mean((detours < -0.3 * self.typical_leg) & (first != last)) > 0.002
        return self.size > 12 and self.instance.min_stops == 1 and not has_shortcuts

    def _facts(self, max_changes: int) -> np.ndarray:
        instance, kinds = self.instance, int(self.shifts["kind"].max()) + 1
        has_speeds, may_begin_late = bool(instance.speeds), instance.departure == "free"
        has_choices = self.shifts["has_break"].any() or not self.tables.windows["is_last"].all()
        is_small, has_skips = self.size <= _SMALL, (self.nodes["skip_cost"][1 : self.size + 1] < NEVER).any()
        values = {
            "mean_removed": min(11.0 if self.visits.mean() < 2 else 14.0, 1 + self.size / 3),
            "hand_over_rate": (0.2 if kinds > 1 else 0.05 * bool(instance.balance)) * (not self.has_homes),
            "splice_rate": 0.15 * (self.visits.mean() < 2 and not self.has_homes),
            "neighbours_asked": 14,
            "visit_margin": NEVER if is_small else 2.0,
            "wide_rate": 0.1,  # of the insertions that also try what no neighbour uses
            "wild_rate": 0.2 * (self.size <= (2 * _SMALL if self.has_spread or instance.balance else 12)),
            "typical_detour": self.typical_leg * self.pace / 2,
            "total_size": self.shifts["due_size"].sum() or 1.0,
            "days": instance.days,
            "week": week_of(instance),
            "spread_rounds": 30 if self.size <= 2 * _SMALL else 8,
            "has_spread": self.has_spread,
            "has_balance": instance.balance is not None,
            "route_count": len(self.shifts),
            "longest_route": self.longest_route,
            "kinds": kinds,
            "max_changes": max_changes,
            "begin_tries": (8 if is_small else 2) * may_begin_late,
            "is_timed": instance.has_windows or has_speeds or has_choices,
            "has_windows": instance.has_windows,
            "has_speeds": has_speeds,
            "is_step": instance.traffic == "step",
            "has_choices": has_choices,
            "may_begin_late": may_begin_late,
            "prices_by_trial": (has_speeds and (has_choices or may_begin_late)) or (has_choices and is_small),
            "is_symmetric": self.geography.is_symmetric,
            "is_on_sphere": instance.is_geographic,
            "distance_scale": self.geography.scale,
            "insertions_only_cost": self._insertions_only_cost(),
            "values_last_start": self.objective is Objective.LAST_VISIT,
            "has_homes": self.has_homes,
            "has_skips": has_skips,
        }
        facts = np.zeros(1, layout.FACTS)
        for name, value in values.items():
            facts[name] = value
        return facts

    def _penalties(self) -> np.ndarray:
        """Each may rise until a small fault outweighs the dearest skip or vehicle."""
        stop_cost, skips = (self.typical_leg * self.pace) or 1.0, self.nodes["skip_cost"]
        load_unit = stop_cost / (self.instance.nodes.demand[1:].mean() or 1.0)
        lump = max(skips[skips < NEVER].max(), self.shifts["fixed_cost"].max(), self.shifts["day_cost"].max())
        penalties = np.zeros(layout.RULE_COUNT, layout.PENALTY)
        units = {
            LATE: (1.0, 50.0),
            LOAD: (load_unit, 50.0),
            BALANCE: (1.0, 0.3),
        }  # and the first price in them
        units |= dict.fromkeys((STOPS, CHANGES), (stop_cost, 1.0))
        for rule, (unit, first) in units.items():
            price = unit * max(first, lump / stop_cost * (rule < BALANCE))
            penalties[rule] = (
                price,
                (0.002 if rule == BALANCE else 0.05) * unit,
                1e4 * unit * max(1.0, lump / stop_cost),
                0,
                0,
            )
        return penalties


def load_all_kernels() -> None:
    _load_kernels(layout.RARE_FLAGS)
    _load_kernels(())


@cache
def _load_kernels(unused_flags: tuple[str, ...]) -> None:
    instance = Instance(
        days=1, vehicles=1, customers=[{"id": "a", "patterns": [[1]]}], travel=[[0, 1], [1, 0]]
    )
    space = Space(instance, Objective.TOTAL_TRAVEL)
    space.unused_flags = unused_flags
    anneal(space.new_state(0), space.empty_plan(), space.empty_plan(), 0, 0.0, np.zeros(1, bool))
