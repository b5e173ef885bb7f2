"""The master: the LP over the routes known so far, and the bound that any prices give.

y[o] says that a customer takes option o, and x[r, c] that route r is driven in a slot of class c.

    min   rate * (sum of weight[c] * value[r] * x[r, c]  +  skips  +  vehicles hired)
    (1)   sum of y[o] over the options of i                   = 1         for each customer i
    (2)   sum of visits[r, i] * x[r, c] - slots[o, c] * y[o]  = 0         for each i and class c
    (3)   sum of x[r, c] over r                              <= slots[c]  for each class c
    (4)   the branch's counts of routes (`branching.counts`)
    (5)   its cuts (`cuts`)

With no rate it asks only whether a plan exists: it minimises t, with t * slots[c] on the right of (3), and
t > 1 is a proof that none does. The rows (2) are equations, so nothing rests on the triangle inequality.

Moving (2) to (5) into the objective, at any prices of the right signs, leaves a choice of one option for
each customer and of at most one route for each slot. That is `Prices.bound`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from conpvrp.proof.model.branch import Branch, Cut, cut_coefficients
from conpvrp.proof.model.routes import Routes
from conpvrp.proof.model.slots import Slots, membership, numbered
from conpvrp_backends import LinearProgram, LpOutcome, Stop

SCALE = 100.0  # what the best plan costs in the LP, whatever the units of the instance
_DEAREST = 100 * SCALE  # a dearer skip or vehicle is just as far out of the question
BARRED = -1e9  # the price of a customer in a class that cannot serve it
OpenLp = Callable[[np.ndarray, np.ndarray], LinearProgram]


class OutOfTimeError(Exception):
    """The proof was told to stop."""


@dataclass(frozen=True)
class Prices:
    """A route's reduced cost in a class is `rate * value + fee - prices of its visits`, plus the tolls of
    the regions that it enters and of the cuts that it meets twice."""

    visits: np.ndarray  # by class and node
    rates: np.ndarray
    profiles: np.ndarray  # by class; -1 if it serves no one
    fees: np.ndarray  # by class and number of stops
    regions: np.ndarray  # flags by region and node
    region_tolls: np.ndarray  # by class and region
    cuts: Sequence[Cut]
    tolls: np.ndarray
    sizes: np.ndarray  # slots in each class
    most_routes: int
    base: float

    def bound(self, least_costs: np.ndarray) -> float:
        """Lagrange's bound. It holds for any prices, so the LP solver's tolerances cannot make it false."""
        return self.base + float(
            np.sort(np.repeat(np.minimum(least_costs, 0), self.sizes.astype(int)))[: self.most_routes].sum()
        )


class Master:
    """With a `rate` it minimises cost. With none it minimises the share of the fleet that is needed."""

    _lower: np.ndarray
    _upper: np.ndarray
    _first_route: int

    def __init__(self, slots: Slots, branch: Branch, rate: float, open_lp: OpenLp) -> None:
        self._branch = branch
        self.classes = slots.classes(branch.is_open, branch.classes)
        members = membership(self.classes)
        self.sizes = members.sum(axis=0).astype(float)
        self._leaders = members.argmax(axis=0)
        self._rates = rate * slots.weights[self._leaders]
        self.node_count = slots.node_count
        self._group_options(slots, members, rate)
        self._profiles = np.where(self.serves.any(axis=1), slots.profile_of[self._leaders], -1)
        hired = np.flatnonzero(branch.may_hire)
        self._hire_costs = np.minimum(rate * slots.fixed_costs[hired], _DEAREST)
        self._hire_slots = ((slots.vehicle_of == hired[:, None]) @ members).astype(float)
        self._paid = rate * branch.paid
        self._counted = np.array([count.slots[self._leaders] for count in branch.counts], float)
        self._counted = self._counted.reshape(len(branch.counts), len(self.sizes))
        self._regions = np.array([count.region for count in branch.counts], bool).reshape(-1, self.node_count)
        self._least_stops = np.array([count.stops for count in branch.counts], int)
        totals = [
            count.most
            for count in branch.counts
            if count.slots.all() and count.region[1:].all() and count.stops == 1
        ]
        self._most_routes = int(min([len(slots), *totals]))
        self._lay_out_rows()
        self._lp = open_lp(self._lower, self._upper_in_lp(by_share=not rate))
        self._add_fixed_columns(by_share=not rate)
        self.columns, self.column_classes = Routes.of([], []), np.zeros(0, int)
        self._offset = -self._paid if rate else SCALE  # so that a share of 1 is the cutoff of 0
        self._trial_rows = 0
        self.cuts: list[Cut] = []
        self.add_cuts(branch.cuts)
        self._inherit_columns()
        self.objective, self.duals, self._values = np.inf, np.zeros(0), np.zeros(0)

    @property
    def shares(self) -> np.ndarray:
        """The value of each route column."""
        return self._values[self._first_route :]

    @property
    def kind_shares(self) -> np.ndarray:
        return self._values[: len(self.kind_owner)]

    @property
    def hire_shares(self) -> np.ndarray:
        return self._values[len(self.kind_owner) + 1 : self._first_artificial]

    @property
    def is_artificial(self) -> bool:
        return bool(self._values[self._first_artificial : self._first_route].sum() > 1e-6)

    def solve(self, seconds_left: Callable[[], float]) -> None:
        outcome = self._outcome(seconds_left)
        if outcome.objective is None or outcome.duals is None or outcome.values is None:
            raise OutOfTimeError
        self.objective, self.duals, self._values = outcome.objective, outcome.duals, outcome.values
        self.objective -= self._offset

    def objective_of(self, part: Branch, seconds_left: Callable[[], float]) -> float:
        """What a part of this branch costs with the present columns. No column can be added afterwards."""
        is_closed = np.zeros(self._first_route + len(self.columns), bool)
        is_closed[: len(self.kind_owner)] = True
        is_closed[self.kind_of[part.is_open]] = False
        is_closed[self._first_route :] = ~part.allows(self.columns)
        closed, rows = np.flatnonzero(is_closed), []
        for count in part.counts[len(self._branch.counts) :]:
            row = np.zeros((1, len(is_closed)))
            row[0, self._first_route :] = self.counted_by(count.slots) & count.takes_in(self.columns)
            self._lp.add_rows(count.least, count.most, sparse.csr_array(row))
            rows.append(len(self._lower) + self._trial_rows)
            self._trial_rows += 1
        self._lp.set_column_upper(closed, 0)
        outcome = self._outcome(seconds_left)
        self._lp.set_column_upper(closed, np.inf)
        self._lp.set_row_bounds(np.array(rows, int), -np.inf, np.inf)
        if outcome.stop is Stop.INFEASIBLE:
            return np.inf
        if outcome.objective is None:
            raise OutOfTimeError
        return outcome.objective - self._offset

    def counted_by(self, slots: np.ndarray) -> np.ndarray:
        """Which route columns fill one of `slots`, which are whole classes."""
        return slots[self._leaders][self.column_classes]

    def prices(self, duals: np.ndarray) -> Prices:
        duals = np.where(np.isinf(np.where(duals > 0, self._lower, self._upper)), 0, duals)
        visits = np.zeros(self.serves.shape)
        visits[self.serves] = duals[self._visit_rows]
        cheapest = np.full(self.node_count, np.inf)
        kind_costs = self._kind_costs + (self._kind_slots * visits.T[self.kind_owner]).sum(axis=1)
        np.minimum.at(cheapest, self.kind_owner, kind_costs)
        sides = np.where(duals > 0, self._lower, np.where(duals < 0, self._upper, 0))
        base = cheapest[1:].sum() + (duals * sides)[self._fleet_rows.start :].sum()
        base += (
            self._paid + np.minimum(self._hire_costs + self._hire_slots @ duals[self._fleet_rows], 0).sum()
        )
        entries, is_everywhere = -duals[self._count_rows] * self._counted.T, self._regions[:, 1:].all(axis=1)
        is_long_enough = self._least_stops[:, None] <= np.arange(2 * self.node_count).clip(1)
        fees = entries[:, is_everywhere] @ is_long_enough[is_everywhere] - duals[self._fleet_rows, None]
        is_tolled = entries.any(axis=0) & ~is_everywhere
        regions = self._regions[is_tolled], entries[:, is_tolled]
        visits[:, 1:][~self.serves[:, 1:]] = BARRED
        tolls = -duals[self._count_rows.stop :]
        cuts = [self.cuts[row] for row in np.flatnonzero(tolls > 0)]
        return Prices(
            visits,
            self._rates,
            self._profiles,
            fees,
            *regions,
            cuts,
            tolls[tolls > 0],
            self.sizes,
            self._most_routes,
            float(base),
        )

    def add_columns(self, routes: Routes, classes: np.ndarray) -> None:
        visits = routes.visits(self.node_count)
        rows, nodes = np.nonzero(visits)
        is_counted = (visits @ self._regions.T > 0) & (routes.stops[:, None] >= self._least_stops)
        later = np.hstack([self._counted.T[classes] * is_counted, cut_coefficients(routes, self.cuts)])
        meeting, met = np.nonzero(later)
        self._add(
            self._rates[classes] * routes.values,
            (self._visit_row[classes[rows], nodes], rows, visits[rows, nodes]),
            (self._fleet_rows.start + classes, np.arange(len(routes)), 1),
            (self._count_rows.start + met, meeting, later[meeting, met]),
        )
        self.columns = Routes.joined([self.columns, routes])
        self.column_classes = np.concatenate([self.column_classes, classes])

    def keep_columns(self, kept: np.ndarray) -> None:
        self._lp.delete_columns(self._first_route + np.flatnonzero(~kept))
        self._values = np.concatenate([self._values[: self._first_route], self.shares[kept]])
        self.columns, self.column_classes = self.columns[kept], self.column_classes[kept]

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        if not cuts:
            return
        most = np.array([cut.most for cut in cuts])
        block = np.zeros((len(cuts), self._first_route + len(self.columns)))
        block[:, self._first_route :] = cut_coefficients(self.columns, cuts).T
        self._lp.add_rows(-np.inf, most, sparse.csr_array(block))
        self._lower = np.concatenate([self._lower, np.full(len(cuts), -np.inf)])
        self._upper = np.concatenate([self._upper, most])
        self.cuts += cuts

    def binding_cuts(self) -> tuple[Cut, ...]:
        tolls = -self.duals[self._count_rows.stop :]
        return tuple(cut for cut, toll in zip(self.cuts, tolls, strict=True) if toll > 1e-9)

    def _group_options(self, slots: Slots, members: np.ndarray, rate: float) -> None:
        """Options of a customer that fill the same classes are one kind, and one column."""
        is_open = self._branch.is_open
        owner, filled = slots.owner[is_open], slots.fills[is_open] @ members
        kinds = numbered(np.column_stack([owner, filled]))
        first = np.unique(kinds, return_index=True)[1]
        self.kind_of = np.full(len(is_open), -1)
        self.kind_of[is_open] = kinds
        self.kind_owner, self._kind_slots = owner[first], filled[first].astype(float)
        self._kind_costs = np.minimum(rate * slots.skip_costs[is_open][first], _DEAREST)
        self.serves = np.zeros((len(self.sizes), self.node_count), bool)
        kinds, classes = np.nonzero(self._kind_slots)
        self.serves[classes, self.kind_owner[kinds]] = True

    def _lay_out_rows(self) -> None:
        customers, counts = self.node_count - 1, self._branch.counts
        self._visit_rows = slice(customers, customers + int(self.serves.sum()))
        self._fleet_rows = slice(self._visit_rows.stop, self._visit_rows.stop + len(self.sizes))
        self._count_rows = slice(self._fleet_rows.stop, self._fleet_rows.stop + len(counts))
        self._visit_row = customers - 1 + np.cumsum(self.serves).reshape(self.serves.shape)
        equal = np.concatenate([np.ones(customers), np.zeros(self.serves.sum())])
        self._lower = np.concatenate([equal, np.full(len(self.sizes), -np.inf), [it.least for it in counts]])
        paid_slots = self.sizes - self._hire_slots.sum(axis=0)
        self._upper = np.concatenate([equal, paid_slots, [it.most for it in counts]])

    def _upper_in_lp(self, by_share: bool) -> np.ndarray:
        upper = self._upper.copy()
        upper[self._fleet_rows] *= not by_share
        return upper

    def _add_fixed_columns(self, by_share: bool) -> None:
        """The kinds of option; the fleet's share; vehicles to hire; and costly stand-ins for feasibility."""
        kind_count, short_rows = len(self.kind_owner), np.r_[: self.node_count - 1, self._count_rows]
        self._first_artificial = kind_count + 1 + len(self._hire_costs)
        self._first_route = self._first_artificial + len(short_rows)
        kinds, classes = np.nonzero(self._kind_slots)
        hired, hired_classes = np.nonzero(self._hire_slots)
        penalties = np.full(len(short_rows), SCALE * self._branch.penalty)
        self._add(
            np.concatenate([self._kind_costs, [SCALE], self._hire_costs, penalties]),
            (
                self._fleet_rows.start + hired_classes,
                kind_count + 1 + hired,
                -self._hire_slots[hired, hired_classes],
            ),
            (self.kind_owner - 1, np.arange(kind_count), 1),
            (self._visit_row[classes, self.kind_owner[kinds]], kinds, -self._kind_slots[kinds, classes]),
            (np.r_[self._fleet_rows], kind_count, -self.sizes * by_share),
            (short_rows, np.arange(self._first_artificial, self._first_route), 1),
        )
        if len(self._hire_costs):
            self._lp.set_column_upper(np.arange(kind_count + 1, self._first_artificial), 1)

    def _add(self, costs: np.ndarray, *entries: tuple[ArrayLike, ArrayLike, ArrayLike]) -> None:
        """Add columns from triples of rows, columns and coefficients."""
        rows, columns, values = map(
            np.concatenate, zip(*(np.broadcast_arrays(*it) for it in entries), strict=True)
        )
        self._lp.add_columns(
            costs, np.inf, sparse.csc_array((values, (rows, columns)), (len(self._lower), len(costs)))
        )

    def _outcome(self, seconds_left: Callable[[], float]) -> LpOutcome:
        """A long solve is done in stretches, between which it can be stopped."""
        stretch = 1.0
        while (
            outcome := self._lp.solve(min(stretch, seconds_left()))
        ).stop is Stop.TIME_LIMIT and seconds_left():
            stretch *= 1.2
        return outcome

    def _inherit_columns(self) -> None:
        branch = self._branch
        fits = branch.column_classes[:, None] == branch.classes[self._leaders]
        fits &= branch.columns.visits(self.node_count) @ ~self.serves.T == 0
        rows, classes = np.nonzero(fits & branch.allows(branch.columns)[:, None])
        self.add_columns(branch.columns[rows], classes)
