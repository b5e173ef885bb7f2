"""`--method search`, which is also the first stage of the other methods."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from copy import copy

from conpvrp.problem.changes import Home
from conpvrp.problem.checker import check
from conpvrp.problem.grid import time_grid
from conpvrp.problem.plan import Route
from conpvrp.search.engine import Search
from conpvrp.search.schedule import Budget
from conpvrp.search.space import Space
from conpvrp.solving.compiling import off_the_clock
from conpvrp.solving.nearness import near_miss_notes, nearest
from conpvrp.solving.steadying import steady_times
from conpvrp.solving.tracker import Tracker

_SMALL = 128  # customers, whose plan is checked in a moment
_GRID_UP_TO = 500  # customers; on more, values lie so close that their grid is not worth finding


class Searcher:
    """A search that can be resumed, and that hands its plans to the tracker."""

    def __init__(
        self,
        tracker: Tracker,
        start: Sequence[Route] = (),
        homes: Mapping[str, Home] | None = None,
        max_changes: int = 0,
    ) -> None:
        self._tracker, self._start = tracker, start
        instance, settings = tracker.instance, tracker.settings
        space = Space(instance, tracker.objective, homes, max_changes)
        off_the_clock(tracker, space.load_kernels)
        has_grid = tracker.objective.is_min_max and len(instance.customers) <= _GRID_UP_TO
        value_step = (time_grid(instance) or 0.0) if has_grid else 0.0
        self._search = Search(space, settings.threads, settings.seed, value_step)
        self._search.start_from(start)
        self._check_seconds = 0.0  # known with the first plan
        self._hand_in()

    def with_threads(self, threads: int) -> Searcher:
        """A second search, which goes on from this one's plan."""
        other, search = copy(self), self._search
        other._search = Search(search.space, threads, self._tracker.settings.seed + 1, search.value_step)
        other._search.start_from(search.best_routes())
        return other

    def run(
        self, seconds: float, iterations: int | None = None, until: Callable[[], bool] = lambda: False
    ) -> None:
        tracker, search = self._tracker, self._search
        if tracker.value is not None and tracker.value < search.best_value * (1 - 1e-9):
            search.start_from(tracker.routes)  # another method has found better
        budget = Budget(min(seconds, tracker.remaining), iterations)
        for _ in search.improve(budget, lambda: tracker.interrupt.is_set() or tracker.is_settled or until()):
            is_small = len(tracker.instance.customers) <= _SMALL  # a proof may be waiting for the plan
            if is_small or tracker.value is None or tracker.would_settle(search.best_value):
                reserved = self.tidying_seconds
                self._hand_in()
                budget.deadline -= self.tidying_seconds - reserved
            tracker.report(search.best_value)
        self._hand_in()
        if budget.done == tracker.settings.iterations:
            tracker.stopped_by = "other-limit"

    def tidy(self) -> None:
        """Cut the travel that a min-max objective leaves loose, and steady the times. It ends the search."""
        tracker, search = self._tracker, self._search
        if not tracker.routes:
            return
        seconds = max(tracker.remaining - self._check_seconds, self.tidying_seconds / 4)
        search.start_from(tracker.routes)
        if tracker.objective.is_min_max:
            search.hold_maximum()
            budget = Budget(
                seconds * (0.5 if search.space.repeats else 1), 40 * len(tracker.instance.customers)
            )
            for _ in search.improve(budget, tracker.interrupt.is_set):
                pass
            self._hand_in()
            seconds /= 2
        steady_times(tracker, search, seconds)

    def explain_failure(self) -> None:
        """If there is no plan, say what the search's last attempt breaks. That is a hint, never a proof."""
        tracker = self._tracker
        attempts = self._search.attempts() if tracker.value is None else []
        if not attempts:
            return
        verdicts = [check(tracker.instance, it, tracker.objective) for it in (*attempts, self._start) if it]
        if (verdict := nearest(tracker.instance, verdicts)).ok:
            return
        violations = verdict.violations
        tracker.note(f"Only a hint: the last attempt has {len(violations):,} violation(s). The largest:")
        for violation in sorted(violations, key=lambda each: -each.size)[:5]:
            tracker.note(f"  {violation}")
        advice = near_miss_notes(tracker.instance, verdict)
        for note in advice or ["--vehicles auto looks for a fleet that is large enough."]:
            tracker.note(note)

    @property
    def tidying_seconds(self) -> float:
        """What to leave of the time limit for `tidy`, and for checking the plans before and after it."""
        tracker = self._tracker
        stages = tracker.objective.is_min_max + self._search.space.repeats
        limit = tracker.settings.time_limit
        checks = min(self._check_seconds * (2 + 2 * stages), 0.2 * limit)
        return checks + stages * min(0.001 * len(tracker.instance.customers), 0.03 * limit)

    def _hand_in(self) -> None:
        if self._search.best_value < float("inf"):
            started = self._tracker.elapsed
            verdict = self._tracker.offer(self._search.best_routes())
            self._check_seconds = self._check_seconds or self._tracker.elapsed - started
            if not verdict.ok:
                self._tracker.note(f"Fault: a plan of the search was dropped, since {verdict.violations[0]}.")
