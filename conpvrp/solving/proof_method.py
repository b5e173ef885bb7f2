"""`--method auto` and `--method routes`: search, then bound and prove."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor, wait

from conpvrp.solving.prover import Prover, is_within_reach
from conpvrp.solving.search_method import Searcher
from conpvrp.solving.tracker import Tracker

_FIRST_ITERATIONS = 400  # per customer
_LEAST_PATIENCE = 10.0  # seconds for a first bound, before the search gets the whole machine
_TURN = 0.5  # seconds, where the proof and the search share one thread


def search_and_prove(tracker: Tracker, searcher: Searcher, keep_searching: bool) -> None:
    settings = tracker.settings
    if is_within_reach(tracker.instance):
        if settings.iterations is None:
            searcher.run(0.2 * tracker.remaining, _FIRST_ITERATIONS * len(tracker.instance.customers))
        else:
            searcher.run(tracker.remaining, settings.iterations)
        if not tracker.is_settled and tracker.remaining:
            _prove(tracker, searcher, keep_searching and settings.iterations is None)
        if settings.iterations is not None:
            return
    elif not keep_searching:
        tracker.note("The instance is too large for the route model, so the time went to the search.")
    if not tracker.is_settled:
        searcher.run(tracker.remaining - searcher.tidying_seconds, settings.iterations)


def _prove(tracker: Tracker, searcher: Searcher, keep_searching: bool) -> None:
    """The proof gets a thread of its own, so that this one can always hear Ctrl-C."""
    prover, threads = Prover(tracker), tracker.settings.threads
    takes_turns = keep_searching and threads == 1

    patience = tracker.elapsed + max(_LEAST_PATIENCE, 0.2 * tracker.remaining) if keep_searching else math.inf

    def seconds() -> float:
        return tracker.remaining - searcher.tidying_seconds

    def is_over() -> bool:
        is_out_of_reach = tracker.elapsed > patience and not prover.has_foothold
        return seconds() <= 0 or tracker.is_settled or is_out_of_reach

    with ThreadPoolExecutor(1) as pool:
        try:
            while not is_over():
                turn = pool.submit(prover.work, _TURN + 0.2 * tracker.elapsed if takes_turns else seconds())
                if keep_searching and not takes_turns:
                    searcher.with_threads(threads - 1).run(seconds(), until=lambda: turn.done() or is_over())  # noqa: B023
                while wait([turn], timeout=0.05).not_done:
                    prover.halt[0] = is_over()
                if not turn.result():
                    return
                if takes_turns:
                    searcher.run(min(seconds(), 0.1 * tracker.elapsed))
        finally:
            prover.halt[0] = True
