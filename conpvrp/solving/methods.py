"""What each `--method` runs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from conpvrp.problem.plan import Route
from conpvrp.proof.cheap_bounds import CheapBounds
from conpvrp.proof.obstacles import obstacles
from conpvrp.solving.paper_method import solve_paper_model
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import get_backend

if TYPE_CHECKING:
    from conpvrp.solving.search_method import Searcher


def paper(tracker: Tracker, start: Sequence[Route]) -> None:
    if tracker.settings.warm_start or (start and not tracker.routes):
        _searcher(tracker, start).run(
            min(5.0, 0.1 * tracker.remaining), 1000 * len(tracker.instance.customers)
        )
    solve_paper_model(tracker)


def search(tracker: Tracker, start: Sequence[Route]) -> None:
    if searcher := _begin(tracker, start):
        searcher.run(tracker.remaining - searcher.tidying_seconds, tracker.settings.iterations)
        searcher.tidy()


def routes(tracker: Tracker, start: Sequence[Route], keep_searching: bool = False) -> None:
    get_backend(tracker.settings.backend).licence()  # a solver that cannot run is reported at once
    if searcher := _begin(tracker, start):
        with tracker.clock_stopped():
            from conpvrp.solving.proof_method import search_and_prove

        search_and_prove(tracker, searcher, keep_searching)
        searcher.tidy()


def auto(tracker: Tracker, start: Sequence[Route]) -> None:
    routes(tracker, start, keep_searching=True)


def _begin(tracker: Tracker, start: Sequence[Route]) -> Searcher | None:
    """Take the cheap bounds, and start a search unless they show that there is no plan."""
    bounds = CheapBounds(tracker.instance, lambda: tracker.remaining < 0.8 * tracker.settings.time_limit)
    if reasons := obstacles(bounds):
        tracker.raise_bound(math.inf, reasons[0])
        for reason in reasons:
            tracker.note(f"Proved: {reason}.")
        return None
    for bound, source in bounds.bounds(tracker.objective):
        tracker.raise_bound(bound, source)
    return _searcher(tracker, start)


def _searcher(tracker: Tracker, start: Sequence[Route]) -> Searcher:
    with tracker.clock_stopped():
        from conpvrp.solving.search_method import Searcher  # numba takes a while to import

    return Searcher(tracker, start)


METHODS = {"auto": auto, "search": search, "routes": routes, "paper": paper}
