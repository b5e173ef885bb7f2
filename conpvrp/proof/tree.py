"""The tree: asks whether any plan meets a goal, and shares its open branches out among the threads."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

import numpy as np

from conpvrp.proof.model.branch import Branch, Goal, Split
from conpvrp.proof.model.routes import Routes
from conpvrp.proof.model.slots import Slots
from conpvrp.proof.pricing.labeler import Labeler
from conpvrp.proof.settling import Findings, Host, Settler

_MOST_HELPERS = 7  # each holds labels of its own


class Tree:
    def __init__(self, slots: Slots, labeler: Labeler, goal: Goal, host: Host, known: Routes) -> None:
        self._slots, self._labeler, self.goal, self._host = slots, labeler, goal, host
        known = known[known.values <= goal.limit]
        everything = np.ones(len(slots.owner), bool)
        root = Branch(everything, slots.profile_of, known, known.profiles, slots.fixed_costs * goal.rate > 0)
        self._open, self._waiting = [root], [root]  # an open branch may be at work
        self._findings = Findings(known)
        self._helpers: dict[Future[Split], tuple[Branch, Labeler]] = {}
        self._idle_labelers: list[Labeler] = []
        self.branches_done = 0

    @property
    def known(self) -> Routes:
        return self._findings.known

    @property
    def bound(self) -> float:
        """No plan that meets the goal costs less. Infinity if there is no such plan."""
        bounds = [*self._findings.undecided, *(branch.bound for branch in self._open)]
        return min((bound for bound in bounds if bound <= self.goal.cutoff), default=math.inf)

    def grow(self) -> Iterator[None]:
        """Pauses often. Closing it ends the helpers."""
        with ThreadPoolExecutor(_MOST_HELPERS) as threads:
            try:
                while self._open:
                    if self._waiting:
                        for _ in self._settle_next():
                            self._collect_from_helpers()
                            self._hand_to_helpers(threads)
                            yield
                    else:
                        self._host.seconds_left()  # raises once the proof is told to stop
                        wait(self._helpers, 0.05, FIRST_COMPLETED)
                    self._collect_from_helpers()
                    yield
            finally:
                for _, labeler in self._helpers.values():
                    labeler.halt[0] = True

    def _settle_next(self) -> Iterator[None]:
        branch = self._take()
        self._replace(branch, (yield from self._settling(branch, self._labeler)))

    def _collect_from_helpers(self) -> None:
        for helper in [it for it in self._helpers if it.done()]:
            branch, labeler = self._helpers.pop(helper)
            self._idle_labelers.append(labeler)
            self._replace(branch, helper.result())

    def _hand_to_helpers(self, threads: ThreadPoolExecutor) -> None:
        while self._waiting and len(self._helpers) < min(self._host.spare_threads(), _MOST_HELPERS):
            branch = self._take()
            labeler = self._idle_labelers.pop() if self._idle_labelers else self._labeler.twin()
            labeler.learn_from(self._labeler)
            self._helpers[threads.submit(_to_the_end, self._settling(branch, labeler))] = branch, labeler

    def _settling(self, branch: Branch, labeler: Labeler) -> Generator[None, None, Split]:
        return Settler(self._slots, labeler, self.goal, self._host, self._findings).settle(branch)

    def _take(self) -> Branch:
        """Branches with a pool go first, deepest first, so that few pools are alive."""
        branch = min(reversed(self._waiting), key=self._rank)
        self._waiting = [each for each in self._waiting if each is not branch]
        return branch

    def _rank(self, branch: Branch) -> tuple[bool, float]:
        is_dive = branch.pool is not None or not self.goal.rate
        return not is_dive, -branch.depth if is_dive else branch.bound

    def _replace(self, branch: Branch, parts: Split) -> None:
        self._open = [each for each in self._open if each is not branch] + parts
        self._waiting += parts[::-1]
        self.branches_done += 1


def _to_the_end(steps: Generator[None, None, Split]) -> Split:
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value
