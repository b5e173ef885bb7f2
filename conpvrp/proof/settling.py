"""The work on one branch: in which order columns, cuts, a pool and a split are tried."""

from __future__ import annotations

import math
import time
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Protocol

import numpy as np

from conpvrp.problem.plan import Route
from conpvrp.proof.branching import options as branching
from conpvrp.proof.branching.counts import Counts
from conpvrp.proof.branching.hiring import by_vehicle
from conpvrp.proof.cuts import violated_cuts
from conpvrp.proof.kernels.layout import MAX_MARKS
from conpvrp.proof.master import Master, OutOfTimeError
from conpvrp.proof.model.branch import Branch, Cut, Goal, Split
from conpvrp.proof.model.integer import IntegerModel, placements
from conpvrp.proof.model.routes import Routes
from conpvrp.proof.model.slots import Slots
from conpvrp.proof.pricing.labeler import Labeler, OutOfRoomError
from conpvrp.proof.pricing.tables import MAX_LABELS
from conpvrp.proof.relaxation import Relaxation
from conpvrp_backends import LinearProgram, Model, Outcome, Stop

_EASY_LABELS = 20_000  # while a round takes fewer, cycles are forbidden before anything else is tried
_HARD_LABELS = 100_000  # from here on, no more cuts while labeling
_THINNED_FROM, _LEGS_AGAIN = (
    3_000,
    0.8,
)  # labels from which legs are dropped; again at this share of the slack
_CUTS_PER_ROUND = 12
_FIRST_ROOM, _ROOM_PER_SECOND = 100_000, 1_000_000  # labels for listing routes; a failed try is lost time
_FIRST_PATIENCE = 1.0  # seconds for the same
_MOST_LISTED_LEGS = 1500  # among more, the routes of a sum are as good as never few enough
_TRIES = 10  # splits of each sort that are tried on the LP
_MOST_CUTS = 150
_SMALL_MODEL = 600  # columns that the integer solver takes in one bite
_INHERITED_COLUMNS = 300
_MOST_PENALTY = 1e4


class Host(Protocol):
    """What a tree needs from the solve around it."""

    def open_lp(self, lower: np.ndarray, upper: np.ndarray) -> LinearProgram: ...
    def solve_integer(self, model: Model, seconds: float) -> Outcome: ...
    def offer(self, routes: list[Route]) -> None: ...
    def seconds_left(self) -> float: ...
    def spare_threads(self) -> int: ...


@dataclass
class Findings:
    """What the branches of one tree have shown so far."""

    known: Routes  # the root's best routes, for another tree to start with
    undecided: list[float] = field(default_factory=list)  # bounds of those neither closed nor split
    listable_slack: float = math.inf
    seconds_lost: float = 0.0
    started: float = field(default_factory=time.monotonic)


class Settler:
    def __init__(self, slots: Slots, labeler: Labeler, goal: Goal, host: Host, findings: Findings) -> None:
        self._slots, self._labeler, self._goal, self._host = slots, labeler, goal, host
        self._findings = findings

    def settle(self, branch: Branch) -> Generator[None, None, Split]:
        """Raise the bound of a branch as far as pays, and return what is left of it."""
        try:
            return (yield from self._settle(branch))
        except OutOfRoomError:
            self._findings.undecided.append(branch.bound)
            return []

    def _seconds_left(self) -> float:
        if self._labeler.halt[0]:
            raise OutOfTimeError
        return self._host.seconds_left()

    def _is_closed(self, branch: Branch) -> bool:
        return branch.bound > self._goal.cutoff

    def _settle(self, branch: Branch) -> Generator[None, None, Split]:
        if self._is_closed(branch):
            return []
        if branch.pool is not None:
            branch.pool = branch.pool[branch.allows(branch.pool)]
        relaxation, previous = self._relaxation(branch, branch), -math.inf
        while True:
            yield from relaxation.solve(self._goal)
            if self._is_closed(branch):
                return []
            self._drop_legs(branch, relaxation)
            master, heir = relaxation.master, self._heir(branch, relaxation)
            if not branch.depth:
                self._findings.known = heir.columns
            if split := by_vehicle(heir, self._slots, master.hire_shares):
                return split
            if master.is_artificial and branch.penalty < _MOST_PENALTY:
                return [replace(heir, penalty=10 * branch.penalty)]
            if self._goal.rate and (split := Counts(heir, master, self._slots).of_all()):
                return split
            if branch.pool is None and self._labeler.effort < _EASY_LABELS and self._forbid_cycles(master):
                continue
            progress = (relaxation.bound - previous) / relaxation.slack(self._goal.cutoff)
            previous = relaxation.bound
            if branch.pool is not None:
                if not self._tighten_pool(branch, branch.pool, relaxation, progress):
                    break
            elif (pool := self._list_routes(branch, relaxation)) is not None:
                return [self._with_pool(heir, pool)]
            elif progress > 0.15 and (cuts := self._labeling_cuts(heir, master)):
                relaxation = self._relaxation(branch, replace(heir, cuts=(*heir.cuts, *cuts)))
            else:
                break
        return [] if self._is_closed(branch) else self._split(branch, relaxation)

    def _relaxation(self, branch: Branch, start: Branch) -> Relaxation:
        master = Master(self._slots, start, self._goal.rate, self._host.open_lp)
        return Relaxation(master, branch, self._labeler, self._seconds_left)

    def _drop_legs(self, branch: Branch, relaxation: Relaxation) -> None:
        slack = relaxation.slack(self._goal.cutoff)
        is_due = branch.pool is None and slack < _LEGS_AGAIN * branch.legs_slack
        if is_due and self._labeler.effort > _THINNED_FROM and not relaxation.master.is_artificial:
            branch.legs_slack = slack
            with suppress(OutOfRoomError):
                branch.legs = relaxation.useful_legs(self._goal.cutoff)
                self._labeler.aim(branch, self._goal.limit)

    def _labeling_cuts(self, heir: Branch, master: Master) -> list[Cut]:
        room = min(_CUTS_PER_ROUND, MAX_MARKS - 1 - len(heir.counts) - len(heir.cuts))
        return violated_cuts(master, self._slots, room) if self._labeler.effort < _HARD_LABELS else []

    @staticmethod
    def _with_pool(heir: Branch, pool: Routes) -> Branch:
        kept, cuts = heir.columns.are_among(pool), tuple(cut.without_forgetting() for cut in heir.cuts)
        return replace(
            heir, pool=pool, cuts=cuts, columns=heir.columns[kept], column_classes=heir.column_classes[kept]
        )

    def _list_routes(self, branch: Branch, relaxation: Relaxation) -> Routes | None:
        """Every route that a plan within the cutoff can use, unless they are too many."""
        if self._goal.rate and branch.legs is not None and branch.legs.sum() > _MOST_LISTED_LEGS:
            return None
        findings, slack, began = self._findings, relaxation.slack(self._goal.cutoff), time.monotonic()
        age = began - findings.started
        if slack > findings.listable_slack and findings.seconds_lost > 0.1 * age:
            return None
        try:
            room = min(MAX_LABELS, int(_FIRST_ROOM + _ROOM_PER_SECOND * age))
            pool = relaxation.list_routes(self._goal.cutoff, room, _FIRST_PATIENCE + 0.5 * age)
        except OutOfRoomError:
            findings.listable_slack = min(findings.listable_slack, 0.6 * slack)
            findings.seconds_lost += time.monotonic() - began
            return None
        findings.listable_slack = max(findings.listable_slack, 1.2 * slack)
        return pool

    def _tighten_pool(self, branch: Branch, pool: Routes, relaxation: Relaxation, progress: float) -> bool:
        """Drop the routes that have become too dear, and add cuts. Says whether to solve the LP again."""
        master = relaxation.master
        branch.pool = pool = relaxation.sifted(pool, self._goal.cutoff)
        is_small = len(pool) < min(_SMALL_MODEL, 0.5 * branch.unsolved_size)
        if is_small and placements(self._slots, branch.is_open, pool).sum() <= _SMALL_MODEL:
            branch.bound, branch.unsolved_size = max(branch.bound, self._solve(branch, pool)), len(pool)
        if self._is_closed(branch) or progress < 0.02 or len(master.cuts) >= _MOST_CUTS:
            return False
        cuts = [cut.without_forgetting() for cut in violated_cuts(master, self._slots, 3 * _CUTS_PER_ROUND)]
        if cuts:
            master.keep_columns(master.columns.are_among(pool))
            master.add_cuts(cuts)
        return bool(cuts)

    def _split(self, branch: Branch, relaxation: Relaxation) -> Split:
        master, heir = relaxation.master, self._heir(branch, relaxation)
        splits = [
            *islice(branching.by_pair(heir, master, self._slots), _TRIES),
            *islice(branching.by_kind(heir, master), _TRIES // 2),
        ]
        if self._goal.rate:  # without costs, asking for more routes only flattens the LP
            counts = Counts(heir, master, self._slots)
            splits[:0] = *islice(counts.by_region(self._labeler.travel), 5), *islice(counts.by_length(), 3)
        if split := branching.by_trial(master, splits, self._seconds_left):
            return split
        if self._forbid_cycles(master):
            return [self._heir(branch, relaxation)]
        cutoff = self._goal.cutoff
        self._solve(branch, master.columns[master.shares > 1e-6])
        if self._goal.cutoff < cutoff:
            return [heir]
        if split := branching.by_option(heir, master, self._slots):
            return split
        self._findings.undecided.append(branch.bound)
        return []

    def _solve(self, branch: Branch, routes: Routes) -> float:
        """Hand in the best plan of these routes. Returns a bound on the plans that use no others."""
        paid = self._goal.rate * branch.paid
        integer = IntegerModel(
            self._slots, branch.is_open, routes, self._goal.rate, self._goal.cutoff + 1e-4 - paid
        )
        outcome = self._host.solve_integer(integer.model, 3.0)
        if outcome.values is not None:
            self._host.offer(self._slots.plan(integer.paths(outcome.values)))
        if outcome.stop is Stop.INFEASIBLE:
            return math.inf
        return -math.inf if outcome.bound is None else outcome.bound + paid

    def _forbid_cycles(self, master: Master) -> bool:
        cyclic = (master.shares > 1e-6) & ~master.columns.is_elementary
        if cyclic.any():
            self._labeler.forbid_cycles(master.columns[cyclic])
            master.keep_columns(self._labeler.allows(master.columns))
        return bool(cyclic.any())

    def _heir(self, branch: Branch, relaxation: Relaxation) -> Branch:
        master, kept = relaxation.master, relaxation.cheapest_columns(_INHERITED_COLUMNS)
        return replace(
            branch,
            classes=master.classes,
            columns=master.columns[kept],
            column_classes=master.column_classes[kept],
            cuts=master.binding_cuts(),
            depth=branch.depth + 1,
        )
