"""Branch, cut and price: asks whether any plan meets a goal, and hands in those that it finds."""

from __future__ import annotations

import math
import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Protocol

import numpy as np

from conpvrp.problem.plan import Route
from conpvrp.proof import branching
from conpvrp.proof.branch import Branch
from conpvrp.proof.counting import Counts
from conpvrp.proof.cuts import violated_cuts
from conpvrp.proof.integer_model import IntegerModel, placements
from conpvrp.proof.kernels.layout import MAX_MARKS
from conpvrp.proof.master import Master
from conpvrp.proof.pricing import MAX_LABELS, Labeler, OutOfRoomError
from conpvrp.proof.relaxation import Relaxation
from conpvrp.proof.routes import Routes
from conpvrp.proof.slots import Slots
from conpvrp_backends import LinearProgram, Model, Outcome, Stop

import os
_EASY_LABELS = int(os.environ.get("EASY",20_000))  # while a round takes fewer, cycles are forbidden before anything else is tried
import os
ARC=int(os.environ.get("ARC",1))
LEN=int(os.environ.get("LEN",3))
PROG=float(os.environ.get("PROG",0.05))
_HARD_LABELS = int(os.environ.get("HARD",100_000))
_CUTS_PER_ROUND = 12
_FIRST_ROOM, _ROOM_PER_SECOND = 100_000, 30_000  # labels for listing routes; a failed try is lost time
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


@dataclass
class Goal:
    """A plan whose routes each have a value up to `limit`, and whose sum times `rate` is up to `cutoff`.

    The cutoff may fall while the tree grows.
    """

    limit: float
    rate: float = 0.0
    cutoff: float = 1e-5  # with no rate every plan costs 0; this is room for rounding


class Tree:
    def __init__(self, slots: Slots, labeler: Labeler, goal: Goal, host: Host, known: Routes) -> None:
        self._slots, self._labeler, self.goal, self._host = slots, labeler, goal, host
        known = known[known.values <= goal.limit]
        everything = np.ones(len(slots.owner), bool)
        self._open = [Branch(everything, np.zeros(len(slots), int), known, np.zeros(len(known), int))]
        self._undecided = math.inf  # the least bound of a branch that could be neither closed nor split
        self._listable_slack = math.inf
        self._started = time.monotonic()
        self.known = known  # the root's best routes, for another tree to start with
        self.branches_done = 0

    @property
    def bound(self) -> float:
        """No plan that meets the goal costs less. Infinity if there is no such plan."""
        bounds = [self._undecided, *(branch.bound for branch in self._open)]
        return min((bound for bound in bounds if bound <= self.goal.cutoff), default=math.inf)

    def grow(self) -> Iterator[None]:
        """Pauses often. Branches with a pool go first, deepest first, so that few pools are alive."""
        while self._open:
            branch = min(reversed(self._open), key=self._rank)
            try:
                parts = yield from self._settle(branch)
            except OutOfRoomError:
                parts, self._undecided = [], min(self._undecided, branch.bound)
            self._open = [each for each in self._open if each is not branch] + parts[::-1]
            self.branches_done += 1
            yield

    def _rank(self, branch: Branch) -> tuple[bool, float]:
        is_dive = branch.pool is not None or not self.goal.rate
        return not is_dive, -branch.depth if is_dive else branch.bound

    def _is_closed(self, branch: Branch) -> bool:
        return branch.bound > self.goal.cutoff

    def _settle(self, branch: Branch) -> Generator[None, None, list[Branch]]:
        if self._is_closed(branch):
            return []
        if branch.pool is not None:
            branch.pool = branch.pool[branch.allows(branch.pool)]
        master = Master(self._slots, branch, self.goal.rate, self._host.open_lp)
        relaxation = Relaxation(master, branch, self._labeler, self._host.seconds_left)
        previous = -math.inf
        while True:
            self._labeler.aim(branch, self.goal.limit)  # another tree may have used it during a pause
            for _ in relaxation.solve(lambda: self.goal.cutoff):
                yield
                self._labeler.aim(branch, self.goal.limit)
            if not branch.depth and branch.pool is None:
                self.known = master.columns[relaxation.cheapest_columns(_INHERITED_COLUMNS)]
            if self._is_closed(branch):
                return []
            if master.is_artificial and branch.penalty < _MOST_PENALTY:
                return [replace(self._heir(branch, relaxation), penalty=10 * branch.penalty)]
            if self.goal.rate and (split := Counts(self._heir(branch, relaxation), master, self._slots).of_all()):
                return split
            if branch.pool is None and self._labeler.effort < _EASY_LABELS and self._forbid_cycles(master):
                continue
            slack = relaxation.slack(self.goal.cutoff)
            progress, previous = (relaxation.bound - previous) / slack, relaxation.bound
            if branch.pool is not None:
                if not self._tighten_pool(branch, branch.pool, relaxation, progress):
                    break
            elif (pool := self._list_routes(relaxation)) is not None:
                self._keep_only(pool, master)
                heir = self._heir(branch, relaxation)
                return [replace(heir, pool=pool, cuts=tuple(cut.without_forgetting() for cut in heir.cuts))]
            else:
                if slack < 0.8 * branch.slack_of_legs and ARC:
                    branch.legs, branch.slack_of_legs = relaxation.useful_legs(self.goal.cutoff), slack
                room = min(_CUTS_PER_ROUND, MAX_MARKS - 1 - len(branch.counts) - len(master.binding_cuts()))
                is_worth_it = progress > PROG and self._labeler.effort < _HARD_LABELS
                if not is_worth_it or not (cuts := violated_cuts(master, self._slots, room)):
                    break
                heir = self._heir(branch, relaxation)
                master = Master(self._slots, replace(heir, cuts=(*heir.cuts, *cuts)), self.goal.rate, self._host.open_lp)
                relaxation = Relaxation(master, branch, self._labeler, self._host.seconds_left)
        return [] if self._is_closed(branch) else self._split(branch, relaxation)

    def _list_routes(self, relaxation: Relaxation) -> Routes | None:
        """Every route that a plan within the cutoff can use, unless they are too many."""
        slack = relaxation.slack(self.goal.cutoff)
        if slack > self._listable_slack:
            self._listable_slack *= 1.01
            return None
        room = min(MAX_LABELS, int(_FIRST_ROOM + _ROOM_PER_SECOND * (time.monotonic() - self._started)))
        try:
            pool = relaxation.list_routes(self.goal.cutoff, room)
        except OutOfRoomError:
            self._listable_slack = 0.7 * slack
            return None
        self._listable_slack = max(self._listable_slack, 1.2 * slack)
        return pool

    def _tighten_pool(self, branch: Branch, pool: Routes, relaxation: Relaxation, progress: float) -> bool:
        """Drop the routes that have become too dear, and add cuts. Says whether to solve the LP again."""
        master = relaxation.master
        branch.pool = pool = relaxation.sifted(pool, self.goal.cutoff)
        if len(pool) < min(_SMALL_MODEL, 0.5 * branch.unsolved_size):
            if placements(self._slots, branch.is_open, pool).sum() <= _SMALL_MODEL:
                branch.bound, branch.unsolved_size = max(branch.bound, self._solve(branch, pool)), len(pool)
        if self._is_closed(branch) or progress < 0.05 or len(master.cuts) >= _MOST_CUTS:
            return False
        cuts = [cut.without_forgetting() for cut in violated_cuts(master, self._slots, 3 * _CUTS_PER_ROUND)]
        if cuts:
            self._keep_only(pool, master)
            master.add_cuts(cuts)
        return bool(cuts)

    def _split(self, branch: Branch, relaxation: Relaxation) -> list[Branch]:
        master, heir = relaxation.master, self._heir(branch, relaxation)
        tries = 10 if branch.pool is not None else 10
        counts = Counts(heir, master, self._slots)
        splits = [
            *islice(counts.by_region(self._labeler.travel), tries // 2 if self.goal.rate else 0),
            *islice(counts.by_length(), LEN),
            *islice(branching.by_pair(heir, master, self._slots), tries),
            *islice(branching.by_kind(heir, master), tries // 2),
        ]
        if split := branching.by_trial(master, splits, self._host.seconds_left):
            return split
        if self._forbid_cycles(master):
            return [self._heir(branch, relaxation)]
        self._solve(branch, master.columns[master.shares > 1e-6])
        if self._is_closed(branch):
            return []
        if split := branching.by_option(heir, master, self._slots):
            return split
        self._undecided = min(self._undecided, branch.bound)
        return []

    def _solve(self, branch: Branch, routes: Routes) -> float:
        """Hand in the best plan of these routes. Returns a bound on the plans that use no others."""
        integer = IntegerModel(self._slots, branch.is_open, routes, self.goal.rate, self.goal.cutoff + 1e-4)
        outcome = self._host.solve_integer(integer.model, 3.0)
        if outcome.values is not None:
            self._host.offer(self._slots.plan(integer.paths(outcome.values)))
        if outcome.stop is Stop.INFEASIBLE:
            return math.inf
        return -math.inf if outcome.bound is None else outcome.bound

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

    @staticmethod
    def _keep_only(pool: Routes, master: Master) -> None:
        maybe = pool.sets[np.isin(pool.sets[:, 0], master.columns.sets[:, 0])]
        sets = set(map(tuple, maybe.tolist()))
        in_pool = np.array([tuple(each) in sets for each in master.columns.sets.tolist()], bool)
        master.keep_columns(in_pool & master.columns.is_elementary)
