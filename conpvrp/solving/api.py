"""`solve` and `export`."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager

from conpvrp.formulations.paper import build_paper_model
from conpvrp.problem.errors import InputError, SolverError
from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route
from conpvrp.problem.result import Progress, Result
from conpvrp.solving.fleet import shrink_fleet
from conpvrp.solving.interrupts import stop_on_ctrl_c
from conpvrp.solving.methods import METHODS
from conpvrp.solving.replanning import replan
from conpvrp.solving.settings import known_extras, make_settings, whole_within
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import BackendError, BackendUnavailableError, ParameterError, write_model


def solve(
    instance: Instance,
    objective: str = "total-travel",
    *,
    method: str | None = None,
    backend: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    gap: float | None = None,
    extra: Iterable[int] = (),
    preset: str | None = None,
    params: Mapping[str, object] | None = None,
    iterations: int | None = None,
    start: Result | Iterable[Route] | None = None,
    warm_start: bool = False,
    smallest_fleet: bool = False,
    previous: Result | Iterable[Route] | None = None,
    max_changes: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    log: Callable[[str], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Find a plan. Whatever plan it returns has passed `check`; Ctrl-C, or setting `stop`, returns the
    best so far.

    The defaults are method `auto`, backend `highs`, 60 seconds, all cores and a gap of 1e-4.
    `smallest_fleet` replaces the instance's fleet by `result.vehicles`. With `previous`, at most
    `max_changes` customers leave their vehicle or days.
    """
    if not isinstance(instance, Instance):
        raise TypeError("solve takes an Instance; open a file with conpvrp.read")
    settings = make_settings(
        objective,
        method=method,
        backend=backend,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        gap=gap,
        extra=extra,
        preset=preset,
        params=params,
        iterations=iterations,
        warm_start=warm_start,
    )
    if max_changes is not None:
        whole_within("max changes", max_changes, 0, 10**9)
        if previous is None:
            raise InputError("--max-changes needs a plan to compare with: give --previous")
    if previous is not None and smallest_fleet:
        raise InputError("--previous keeps customers on their vehicles, so --vehicles should be a number")
    if previous is not None and start is not None:
        raise InputError("give either --previous or --start")
    tracker = Tracker(with_extras(instance, settings.extras), settings, progress, log, stop)
    with stop_on_ctrl_c(tracker.interrupt), _in_our_terms():
        routes = _routes(start)
        if previous is not None:
            replan(tracker, _routes(previous), max_changes)
            return tracker.result()
        if smallest_fleet:
            routes = shrink_fleet(tracker, routes)
        if routes and not (verdict := tracker.offer(routes)):
            tracker.note(f"The start needed repair: {verdict.violations[0]}.")
        METHODS[settings.method](tracker, routes)
    return tracker.result()


def model_text(instance: Instance, objective: str, extra: Iterable[int], file_format: str) -> str:
    """The paper's model as an `lp` or `mps` file."""
    paper = build_paper_model(instance, Objective.named(objective), known_extras(extra))
    return write_model(paper.model, file_format)


def _routes(plan: Result | Iterable[Route] | None) -> list[Route]:
    return list(plan.routes if isinstance(plan, Result) else plan or ())


def with_extras(instance: Instance, extras: Iterable[int]) -> Instance:
    """(28) changes the problem, for every method and for the checker."""
    return instance.replace(min_stops=2) if 28 in extras and instance.min_stops < 2 else instance


@contextmanager
def _in_our_terms() -> Iterator[None]:
    try:
        yield
    except (BackendUnavailableError, ParameterError) as error:
        raise InputError(str(error)) from None
    except BackendError as error:
        raise SolverError(str(error)) from error
