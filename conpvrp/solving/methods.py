"""What each `--method` runs."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from conpvrp.formulations.paper import require_papers_problem
from conpvrp.problem.plan import Route
from conpvrp.proof.cheap_bounds import CheapBounds
from conpvrp.proof.obstacles import obstacles
from conpvrp.solving.paper_method import solve_paper_model
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import get_backend

if TYPE_CHECKING:
    from conpvrp.solving.search_method import Searcher

_MOST_REASONS = 30


def paper(tracker: Tracker, start: Sequence[Route]) -> None:
    require_papers_problem(tracker.instance)
    if tracker.settings.warm_start or (start and not tracker.routes):
        _searcher(tracker, start).run(
            min(5.0, 0.1 * tracker.remaining), 1000 * len(tracker.instance.customers)
        )
    solve_paper_model(tracker)


def search(tracker: Tracker, start: Sequence[Route]) -> None:
    if take_cheap_bounds(tracker):
        searcher = _searcher(tracker, start)
        searcher.run(tracker.remaining - searcher.tidying_seconds, tracker.settings.iterations)
        searcher.tidy()
        searcher.explain_failure()


def routes(tracker: Tracker, start: Sequence[Route], keep_searching: bool = False, tidy: bool = True) -> None:
    get_backend(tracker.settings.backend).licence()  # a solver that cannot run is reported at once
    if take_cheap_bounds(tracker):
        searcher = _searcher(tracker, start)
        with tracker.clock_stopped():
            from conpvrp.solving.proof_method import search_and_prove

        search_and_prove(tracker, searcher, keep_searching)
        if tidy:
            searcher.tidy()
        searcher.explain_failure()


def auto(tracker: Tracker, start: Sequence[Route], tidy: bool = True) -> None:
    routes(tracker, start, keep_searching=True, tidy=tidy)


def take_cheap_bounds(tracker: Tracker) -> bool:
    """Says whether they leave room for a plan."""
    until = 0.8 * tracker.remaining
    bounds = CheapBounds(tracker.instance, lambda: tracker.remaining < until, tracker.objective)
    if reasons := obstacles(bounds):
        tracker.raise_bound(math.inf, reasons[0])
        for reason in reasons[:_MOST_REASONS]:
            tracker.note(f"Proved: {reason}.")
        if len(reasons) > _MOST_REASONS:
            tracker.note(f"There are {len(reasons) - _MOST_REASONS:,} more such reasons.")
        return False
    for bound, source in bounds.bounds(tracker.objective):
        tracker.raise_bound(bound, source)
    return True


def _searcher(tracker: Tracker, start: Sequence[Route]) -> Searcher:
    with tracker.clock_stopped():
        from conpvrp.solving.search_method import Searcher  # numba takes a while to import

    return Searcher(tracker, start)


METHODS: dict[str, Callable[[Tracker, Sequence[Route]], None]] = {
    "auto": auto,
    "search": search,
    "routes": routes,
    "paper": paper,
}
