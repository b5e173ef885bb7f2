"""`--previous`: a plan that moves few customers off their vehicle and days."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from conpvrp.problem.changes import Assignment, Home, assignments, homes_in
from conpvrp.problem.checker import check
from conpvrp.problem.cycles import cycle_of
from conpvrp.problem.instance import Instance
from conpvrp.problem.judging import changes_from
from conpvrp.problem.plan import Route
from conpvrp.problem.result import Result
from conpvrp.problem.rhythm import Sequel
from conpvrp.problem.wording import wording
from conpvrp.solving.bounding import take_cheap_bounds
from conpvrp.solving.methods import auto, run_method
from conpvrp.solving.nearness import NEAR_MISS, near_misses_among
from conpvrp.solving.search_method import Searcher
from conpvrp.solving.tracker import Tracker

_ENOUGH_ITERATIONS = 30_000  # per customer; no proof can end this search


def replan(tracker: Tracker, previous: Sequence[Route], most: int | None) -> None:
    """With no `most`, customers move only if no plan is found otherwise.

    The tracker's bounds are those of the instance alone, so they hold with any limit on changes.
    """
    homes = homes_in(tracker.instance, assignments(previous))
    if not homes:
        tracker.note("No customer is in the previous plan, so there was nothing to keep.")
    if not take_cheap_bounds(tracker):
        return
    pinned = _keep_everyone(tracker, previous, 0.3 if most else 1.0 if most == 0 else 0.5)
    homes = homes_in(tracker.instance, assignments(previous), tracker.routes)
    if most:
        _try_without_limit(tracker, homes, most)
        _search(tracker, previous, homes, most, 1.0)
    elif most is None and pinned.value is None:
        _move_few(tracker, previous, homes)
    elif most is None and not tracker.stopped_by:
        _search(tracker, previous, homes, 0, 1.0)
    if tracker.value is None:
        for note in near_misses_among(pinned.notes):
            tracker.note(note.replace(NEAR_MISS, f"{NEAR_MISS} that moves nobody"))
        tracker.note("A higher limit on changes, or another vehicle, may help.")


def compared_result(tracker: Tracker, sequel: Sequel) -> Result:
    """The result, with how it differs from the previous plan."""
    instance, saved = tracker.instance, None
    if tracker.value is None:
        return tracker.result()
    changes = tuple(changes_from(sequel, instance, tracker.routes))
    if tracker.unmoved:
        kept = check(instance, tracker.unmoved, tracker.objective).value
        saved = max(0.0, kept - tracker.value) if any(it.kind == "moved" for it in changes) else 0.0
    if (
        instance.calendar
        and not sequel.is_dated
        and any(cycle_of(instance, it) > 1 for it in instance.customers)
    ):
        tracker.note("The previous plan has no dates, so its days were kept by their numbers.")
    if sequel.not_due:
        tracker.note(
            f"Customers not due in these weeks: {len(sequel.resting):,}. Keep this plan as JSON or Excel for"
            " the next --previous, since a CSV file does not hold their dates."
        )
    changed = {change.id for change in changes}
    next_visits = (*sequel.not_due, *(it for it in sequel.after_holiday if it.id not in changed))
    return replace(tracker.result(), changes=changes, saved=saved, not_due=next_visits)


def _keep_everyone(tracker: Tracker, previous: Sequence[Route], share: float) -> Tracker:
    """The run that moves nobody."""
    pinned = tracker.side_run(_pinned(tracker.instance, assignments(previous)), share * tracker.remaining)
    run_method(pinned, list(previous))
    tracker.solver_version = pinned.solver_version
    if pinned.value is not None:
        tracker.offer(pinned.routes)
        tracker.unmoved = pinned.routes
    if pinned.is_settled:
        tracker.stopped_by = "other-limit"
        outcome = "no plan"
        if pinned.value is not None:
            outcome += f" below {wording(tracker.instance).value(tracker.objective, pinned.bound)}"
        tracker.note(f"Proved: {outcome} keeps every customer on its vehicle and days.")
    elif pinned.value is None:
        tracker.note("No plan was found that keeps every customer on its vehicle and days.")
    return pinned


def _try_without_limit(tracker: Tracker, homes: Mapping[str, Home], most: int) -> None:
    """On a small instance the true optimum is a bound, and may be within the limit."""
    from conpvrp.proof.prover import is_within_reach

    if is_within_reach(tracker.instance) and tracker.settings.method != "search":
        free = tracker.side_run(tracker.instance, 0.2 * tracker.remaining)
        auto(free, tracker.routes)
        if free.bound is not None:
            tracker.raise_bound(free.bound, "the problem with no limit on changes")
        _search(tracker, (), homes, most, 0.1)  # of equal plans, this finds one with fewer changes
        if free.value is not None and not tracker.is_settled and _moved(free.routes, homes) <= most:
            tracker.offer(free.routes)


def _move_few(tracker: Tracker, previous: Sequence[Route], homes: Mapping[str, Home]) -> None:
    most = 1
    while tracker.value is None and tracker.remaining and most < 3 * len(homes):
        _search(tracker, previous, homes, most, 0.2)
        most *= 3


def _search(
    tracker: Tracker, previous: Sequence[Route], homes: Mapping[str, Home], most: int, share: float
) -> None:
    if tracker.is_settled or (not previous and tracker.value is None):
        return
    if tracker.value is not None and not tracker.remaining:  # on a large instance even setting out takes long
        tracker.stopped_by = None
        return
    searcher, size = (
        Searcher(tracker, tracker.routes or previous, homes, most),
        len(tracker.instance.customers),
    )
    iterations = tracker.settings.iterations or (
        int(_ENOUGH_ITERATIONS * size * share) if size < 60 else None
    )
    searcher.run(share * tracker.remaining - searcher.tidying_seconds, iterations)
    searcher.tidy()
    tracker.stopped_by = "other-limit" if tracker.remaining > 1 else None


def _moved(routes: Sequence[Route], homes: Mapping[str, Home]) -> int:
    return sum(not homes[each].is_kept_by(now) for each, now in assignments(routes).items() if each in homes)


def _pinned(instance: Instance, previous: Mapping[str, Assignment]) -> Instance:
    homes, customers = homes_in(instance, previous), []
    for customer in instance.customers:
        vehicle, days = homes.get(customer.id, (None, None))
        patterns = customer.stand_ins(previous[customer.id].days) if days else list(customer.patterns)
        customers.append(customer.replace(vehicle=vehicle or customer.vehicle, patterns=patterns))
    return instance.replace(customers=customers)
