"""What each `--method` runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from conpvrp.problem.plan import Route
from conpvrp.solving.paper_method import solve_paper_model
from conpvrp.solving.tracker import Tracker

if TYPE_CHECKING:
    from conpvrp.solving.search_method import Searcher


def paper(tracker: Tracker, start: Sequence[Route]) -> None:
    if tracker.settings.warm_start or (start and not tracker.routes):
        _searcher(tracker, start).run(
            min(5.0, 0.1 * tracker.remaining), 1000 * len(tracker.instance.customers)
        )
    solve_paper_model(tracker)


def search(tracker: Tracker, start: Sequence[Route]) -> None:
    searcher = _searcher(tracker, start)
    searcher.run(tracker.remaining - searcher.tidying_seconds, tracker.settings.iterations)
    searcher.tidy()


def _searcher(tracker: Tracker, start: Sequence[Route]) -> Searcher:
    with tracker.clock_stopped():
        from conpvrp.solving.search_method import Searcher  # numba takes a while to import

    return Searcher(tracker, start)


METHODS = {"auto": search, "search": search, "routes": search, "paper": paper}
