"""The state of one solve: its clock, its best checked plan and its best bound."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

from conpvrp.problem.checker import Verdict, check
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route, TimedRoute
from conpvrp.problem.result import PLAN_FORMAT, Progress, Result, Status, plan_format, vehicle_names
from conpvrp.solving.settings import Settings, available_cores
from conpvrp_backends import Options, Outcome

_NOISE = 1e-6  # what solvers' tolerances can add to a value or a bound
_HISTORY_STEP = 1.02  # moments closer than this factor are merged, which keeps the history short


class Tracker:
    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        progress: Callable[[Progress], None] | None = None,
        log: Callable[[str], None] | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self.instance, self.settings, self.objective = instance, settings, settings.objective
        self.log, self.progress = log, progress
        self.interrupt = stop or threading.Event()
        self.routes: tuple[TimedRoute, ...] = ()
        self.value: float | None = None
        self.improved_at = 0.0
        self.notes: list[str] = []
        self.reasons: dict[str, str] = {}  # by id, for those whom `instance` lacks since they did not fit
        self.serves_nobody = False
        self.unmoved: Sequence[Route] = ()  # the best plan found that keeps everyone as in the previous one
        self.stopped_by: str | None = None
        self.solver_version: str | None = None
        self.root_bound: float | None = None  # of a formulation's linear relaxation
        self.build_seconds = self.solve_seconds = 0.0
        self._bounds: dict[str, float] = {}  # by source; infinity proves that there is no plan
        self._history: list[Progress] = []
        self._last_check: tuple[Instance, object, Verdict] | None = None
        self._parent: Tracker | None = None
        self._lock = threading.RLock()  # the search and the proof report from two threads
        self._started = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def is_side_run(self) -> bool:
        return self._parent is not None

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupt.is_set() else max(0.0, self.settings.time_limit - self.elapsed)

    @property
    def bound(self) -> float | None:
        with self._lock:
            best = max(self._bounds.values(), default=None)
        if best is None or self.value is None:
            return best
        return self.value if best >= self.value * (1 - 1e-11) else best  # the same sum, in another order

    @property
    def is_settled(self) -> bool:
        """Whether the plan is proved optimal, or it is proved that there is none."""
        return self.bound == float("inf") if self.value is None else self.would_settle(self.value)

    def would_settle(self, value: float) -> bool:
        """Whether a plan of this value would be proved optimal."""
        slack = self.settings.gap * value + _NOISE * min(1.0, value)
        return self.bound is not None and value - self.bound <= slack

    @contextmanager
    def clock_stopped(self) -> Iterator[None]:
        stopped_at = time.monotonic()
        with self._parent.clock_stopped() if self._parent else nullcontext():
            yield
        self._started += time.monotonic() - stopped_at

    def side_run(
        self, instance: Instance, seconds: float, gap: float | None = None, **changes: Any
    ) -> Tracker:
        """A tracker for a related problem, on this one's time."""
        gap = self.settings.gap if gap is None else gap
        settings = replace(self.settings, time_limit=min(seconds, self.remaining), gap=gap, **changes)
        side = Tracker(instance, settings, log=self.log, stop=self.interrupt)
        side._parent = self
        return side

    def leave_out(self, whole: Instance, reasons: dict[str, str]) -> None:
        """Start anew on the other customers. Their bounds say nothing of the whole, so none is shown."""
        self.reasons = {it.id: reasons[it.id] for it in whole.customers if it.id in reasons}
        served = [it for it in whole.customers if it.id not in reasons]
        self.start_anew(whole.with_only(served) if served and reasons else whole)
        self.serves_nobody = not served
        if self.serves_nobody:  # an instance cannot be empty
            self.value = 0.0

    def start_anew(self, instance: Instance) -> None:
        self.instance, self.routes, self.value, self.unmoved = instance, (), None, ()
        self._bounds, self._history = {}, []

    def offer(self, routes: Iterable[Route], loss: float = 0.0) -> Verdict:
        """Check a plan, and keep it if it keeps the rules and is worse by no more than the share `loss`."""
        verdict = self._check(routes)
        with self._lock:
            if verdict.ok and (self.value is None or verdict.value <= self.value * (1 + 1e-11 + loss)):
                if self.value is None or verdict.value < self.value * (1 - 1e-9):
                    self.improved_at = self.elapsed
                self._take(verdict, is_worse=loss > 0)
        return verdict

    def impose(self, routes: Iterable[Route]) -> None:
        """Check a plan that is better by another measure, and keep it whatever its value."""
        verdict = self._check(routes)
        if not verdict.ok:
            return self.note(f"Fault: a plan was dropped, since {verdict.violations[0]}.")
        with self._lock:
            self._take(verdict, is_worse=True)

    def _check(self, routes: Iterable[Route]) -> Verdict:
        """A stage often hands in the plan that it was given, and a large one takes a second to check."""
        instance, plan, last = self.instance, list(routes), self._last_check
        stops = sorted((it.day, it.vehicle, it.ids) for it in plan)
        if last and last[0] is instance and last[1] == stops:
            return last[2]
        verdict = check(instance, plan, self.objective)
        self._last_check = instance, stops, verdict
        return verdict

    def _take(self, verdict: Verdict, is_worse: bool) -> None:
        self.routes, self.value = verdict.routes, verdict.value
        if is_worse:
            self._history = [it for it in self._history if it.value is None or it.value >= verdict.value]
        self._drop_refuted_bounds()
        self.report()

    def raise_bound(self, bound: float, source: str) -> None:
        with self._lock:
            self._bounds[source] = max(float(bound), self._bounds.get(source, 0.0))
            self._drop_refuted_bounds()
            self.report()

    def report(self, value: float | None = None, bound: float | None = None) -> None:
        """Record progress. A method may add a value and a bound that it has not yet handed in."""
        with self._lock:
            self._report(value, bound)

    def _report(self, value: float | None, bound: float | None) -> None:
        value = min((each for each in (value, self.value) if each is not None), default=None)
        bound = max((each for each in (bound, self.bound) if each is not None), default=None)
        if bound is not None:
            is_hidden = bound == float("inf") or self.reasons
            bound = None if is_hidden else max(0.0, bound if value is None else min(bound, value))
        moment = Progress(self.elapsed, value, bound)
        if moment[1:] == (self._history[-1][1:] if self._history else (None, None)):
            return
        if len(self._history) > 1 and moment.seconds < self._history[-2].seconds * _HISTORY_STEP:
            self._history.pop()
        self._history.append(moment)
        if self.progress:
            self.progress(moment)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def backend_options(self) -> Options:
        settings = self.settings
        return Options(
            time_limit=self.remaining,
            gap=0.99 * settings.gap,  # room for the noise in the solver's own value
            threads=None if settings.threads == available_cores() else settings.threads,
            seed=settings.seed,
            log=self.log,
            params=settings.params,
            interrupt=self.interrupt,
        )

    def book(self, outcome: Outcome) -> None:
        self.solver_version = outcome.version
        self.build_seconds += outcome.build_seconds
        self.solve_seconds += outcome.solve_seconds

    def take_costs_of(self, side: Tracker) -> None:
        self.solver_version = side.solver_version or self.solver_version
        self.build_seconds += side.build_seconds
        self.solve_seconds += side.solve_seconds

    def result(self) -> Result:
        self.report()
        status = self._status()
        return Result(
            status=status,
            objective=self.objective,
            value=self.value,
            bound=None if status in (Status.INFEASIBLE, Status.PARTIAL) else self.bound,
            seconds=self.elapsed,
            routes=self.routes,
            instance=self.instance.name,
            method=self.settings.method,
            backend=self.settings.backend,
            solver_version=self.solver_version,
            stopped_by=self._stopped_by(),
            bound_source=None
            if self.reasons
            else max(self._bounds, key=self._bounds.__getitem__, default=None),
            build_seconds=self.build_seconds,
            solve_seconds=self.solve_seconds,
            root_bound=self._root_bound(),
            notes=tuple(self.notes),
            history=tuple(self._history),
            vehicles=self.instance.vehicles,
            vehicle_names=vehicle_names(self.instance),
            skipped=() if self.value is None else self._skipped(),
            reasons=dict(self.reasons),
            format=PLAN_FORMAT if self.reasons else plan_format(self.instance, self.objective),
            calendar=self.instance.calendar,
        )

    def _root_bound(self) -> float | None:
        if self.root_bound is None or self.bound is None or self.bound == float("inf") or self.reasons:
            return None
        return min(self.root_bound, self.bound)

    def _skipped(self) -> tuple[str, ...]:
        return tuple(
            dict.fromkeys([*self.reasons, *(it.id for it in self.instance.left_out_of(self.routes))])
        )

    def _status(self) -> Status:
        if self.reasons:
            return Status.PARTIAL
        if self.value is None:
            return Status.INFEASIBLE if self.is_settled else Status.UNKNOWN
        return Status.OPTIMAL if self.is_settled else Status.FEASIBLE

    def _stopped_by(self) -> str:
        if self.serves_nobody or (self.reasons and self.is_settled):
            return "other-limit"
        if self.is_settled:
            return "infeasible" if self.value is None else "gap-closed"
        return "interrupted" if self.interrupt.is_set() else self.stopped_by or "time-limit"

    def _drop_refuted_bounds(self) -> None:
        """A checked plan outranks any claim that it cannot exist."""
        for source, bound in list(self._bounds.items()):
            if self.value is not None and bound > self.value + 10 * _NOISE * max(1.0, self.value):
                del self._bounds[source]
                self.note(
                    f"Fault: the bound {bound:g} from {source} is above a checked plan, and was dropped."
                )
