"""`--method auto` and `--method routes`: search, then bound and prove."""

from __future__ import annotations

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait

from conpvrp.proof.pricing.labeler import load_kernels
from conpvrp.proof.prover import Prover, is_within_reach
from conpvrp.solving.bounding import take_horizon_bound
from conpvrp.solving.compiling import off_the_clock
from conpvrp.solving.loosening import LooseTracker
from conpvrp.solving.model_prover import ModelProver, model_for_long_routes, model_for_ties
from conpvrp.solving.search_method import Searcher
from conpvrp.solving.tracker import Tracker

_FIRST_ITERATIONS, _MORE_ITERATIONS = 400, 1500  # per customer
_LEAST_PATIENCE = 10.0  # seconds for a first bound, before the search gets the whole machine
_LEAST_SEARCH = 0.05  # of the time limit
_TURN = 0.5  # seconds, where the proof and the search share one thread
_HORIZON_FROM = 64  # customers; on fewer the proofs soon have a better bound
_HORIZON_SHARE = 0.08  # of the time


def search_and_prove(tracker: Tracker, searcher: Searcher, keep_searching: bool) -> None:
    iterations, is_provable = tracker.settings.iterations, is_within_reach(tracker.instance)
    if not (is_provable or keep_searching):
        tracker.note("The instance is too large for the route model, so the time went to the search.")
    if iterations is not None:
        searcher.run(tracker.remaining - searcher.tidying_seconds, iterations)
    elif is_provable:
        searcher.run(0.2 * tracker.remaining, _FIRST_ITERATIONS * len(tracker.instance.customers))
    elif tracker.value is None:  # a first plan comes before any bound
        searcher.run(tracker.remaining - searcher.tidying_seconds, until=lambda: tracker.value is not None)
    if (len(tracker.instance.customers) >= _HORIZON_FROM or not is_provable) and not tracker.is_side_run:
        spare = tracker.remaining - searcher.tidying_seconds
        take_horizon_bound(
            tracker, _HORIZON_SHARE * min(spare, math.inf if iterations is None else tracker.elapsed)
        )
    for prover in _provers(tracker, keep_searching) if is_provable else ():
        _prove(tracker, prover, searcher, keep_searching and iterations is None)
    if iterations is None and not tracker.is_settled:
        searcher.run(tracker.remaining - searcher.tidying_seconds)


def route_prover(tracker: Tracker) -> Prover:
    off_the_clock(tracker, load_kernels)
    if not tracker.instance.ties_routes:
        return Prover(tracker)
    loose = LooseTracker(tracker)
    return Prover(loose, loose.catch_up)


def _provers(tracker: Tracker, may_choose: bool) -> Iterator[Prover | ModelProver]:
    """Each is chosen when the one before it has ended without a proof."""

    def is_open() -> bool:
        return bool(tracker.remaining) and not tracker.is_settled

    if may_choose and is_open() and (kind := model_for_long_routes(tracker)):
        yield ModelProver(tracker, kind)
    if is_open():
        yield route_prover(tracker)
    if may_choose and is_open() and (kind := model_for_ties(tracker)):
        yield ModelProver(tracker, kind)


def _prove(tracker: Tracker, prover: Prover | ModelProver, searcher: Searcher, keep_searching: bool) -> None:
    """The proof gets a thread of its own, so that this one can always hear Ctrl-C."""
    spare_threads = tracker.settings.threads - prover.threads
    takes_turns = keep_searching and not spare_threads
    if takes_turns and isinstance(
        prover, ModelProver
    ):  # its one turn depends on the plan that it starts with
        searcher.run(0.08 * tracker.remaining, _MORE_ITERATIONS * len(tracker.instance.customers))

    patience = tracker.elapsed + max(_LEAST_PATIENCE, 0.2 * tracker.remaining) if keep_searching else math.inf

    def seconds() -> float:
        return tracker.remaining - searcher.tidying_seconds

    def is_over() -> bool:
        is_out_of_reach = tracker.elapsed > patience and not prover.has_foothold
        return seconds() <= 0 or tracker.is_settled or is_out_of_reach

    def is_searched_out() -> bool:
        """Then the tree gets every thread."""
        is_small = len(tracker.instance.customers) < _HORIZON_FROM and not tracker.instance.ties_routes
        is_stale = tracker.elapsed > max(_LEAST_SEARCH * tracker.settings.time_limit, 3 * tracker.improved_at)
        return isinstance(prover, Prover) and prover.has_foothold and is_small and is_stale

    def turn_seconds() -> float:
        if not takes_turns:
            return seconds()
        return _TURN + 0.2 * tracker.elapsed if isinstance(prover, Prover) else 0.9 * seconds()

    with ThreadPoolExecutor(1) as pool:
        try:
            while not is_over():
                turn = pool.submit(prover.work, turn_seconds())
                if keep_searching and not takes_turns:
                    beside = searcher.with_threads(spare_threads)
                    beside.run(seconds(), until=lambda: turn.done() or is_over() or is_searched_out())  # noqa: B023
                    prover.threads = tracker.settings.threads
                while wait([turn], timeout=0.05).not_done:
                    if is_over():
                        prover.stop()
                if not turn.result():
                    return
                if takes_turns:
                    searcher.run(min(seconds(), 0.1 * tracker.elapsed))
        finally:
            prover.stop()
