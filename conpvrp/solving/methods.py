"""What each `--method` runs."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace

from conpvrp.problem.plan import Route
from conpvrp.proof.prover import is_within_reach
from conpvrp.solving.bounding import take_cheap_bounds
from conpvrp.solving.compiling import compiling_the_proof_meanwhile
from conpvrp.solving.formulation_method import solve_formulation
from conpvrp.solving.proof_method import search_and_prove
from conpvrp.solving.search_method import Searcher
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import get_backend


def run_method(tracker: Tracker, start: Sequence[Route]) -> None:
    {"auto": auto, "search": search, "routes": routes}.get(tracker.settings.method, formulation)(
        tracker, start
    )


def formulation(tracker: Tracker, start: Sequence[Route]) -> None:
    kind = tracker.settings.formulation
    assert kind is not None
    kind.require(tracker.instance, tracker.objective)
    if tracker.settings.warm_start or (start and not tracker.routes):
        Searcher(tracker, start).run(
            min(5.0, 0.1 * tracker.remaining), 1000 * len(tracker.instance.customers)
        )
    options = replace(tracker.backend_options(), root_bound=True)
    solve_formulation(tracker, kind, options, get_backend(tracker.settings.backend))


def search(tracker: Tracker, start: Sequence[Route]) -> None:
    if take_cheap_bounds(tracker):
        searcher = Searcher(tracker, start)
        searcher.run(tracker.remaining - searcher.tidying_seconds, tracker.settings.iterations)
        searcher.tidy()
        searcher.explain_failure()


def routes(tracker: Tracker, start: Sequence[Route], keep_searching: bool = False, tidy: bool = True) -> None:
    get_backend(tracker.settings.backend).licence()  # a solver that cannot run is reported at once
    if take_cheap_bounds(tracker):
        has_use = tracker.settings.threads > 1 and is_within_reach(tracker.instance)
        with compiling_the_proof_meanwhile() if has_use else nullcontext():
            search_and_prove(tracker, searcher := Searcher(tracker, start), keep_searching)
        if tidy:
            searcher.tidy()
        searcher.explain_failure()


def auto(tracker: Tracker, start: Sequence[Route], tidy: bool = True) -> None:
    routes(tracker, start, keep_searching=True, tidy=tidy)
