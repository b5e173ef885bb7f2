"""What a solve is asked beyond its instance and settings."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from conpvrp.problem.plan import Route
from conpvrp.solving.methods import run_method
from conpvrp.solving.planning.fleet import shrink_fleet
from conpvrp.solving.planning.mixed_fleet import solve_with_fewest
from conpvrp.solving.planning.replanning import replan
from conpvrp.solving.tracker import Tracker


@dataclass(frozen=True)
class Request:
    start: Sequence[Route]
    smallest_fleet: bool
    previous: Sequence[Route] | None
    max_changes: int | None
    is_start_given: bool = True  # by the user, who then wants to hear of its faults

    def with_routes(self, convert: Callable[[Sequence[Route]], Sequence[Route]]) -> Request:
        previous = None if self.previous is None else convert(self.previous)
        return replace(self, start=convert(self.start), previous=previous)

    def run(self, tracker: Tracker) -> None:
        if self.previous is not None:
            return replan(tracker, self.previous, self.max_changes)
        if self.smallest_fleet and len(tracker.instance.fleet) > 1:
            return solve_with_fewest(tracker, self.start)
        routes = shrink_fleet(tracker, self.start) if self.smallest_fleet else self.start
        if routes and not (verdict := tracker.offer(routes)) and self.is_start_given:
            tracker.note(f"The start needed repair: {verdict.violations[0]}.")
        run_method(tracker, routes)
