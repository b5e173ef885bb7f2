"""The route model knows neither `max_spread` nor `balance`, so it proves the instance without them."""

from __future__ import annotations

from collections.abc import Iterable

from conpvrp.problem.checker import Verdict
from conpvrp.problem.plan import Route, TimedRoute
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import Outcome


class LooseTracker(Tracker):
    """Its bounds hold for the strict tracker, which takes those of its plans that keep every rule.

    Twin days, idle vehicles and the step between values are sound only without the two rules.
    """

    def __init__(self, strict: Tracker) -> None:
        instance = strict.instance
        customers = [it.replace(max_spread=None) for it in instance.customers]
        loose = instance.replace(max_spread=None, balance=None, customers=customers)
        super().__init__(loose, strict.settings, log=strict.log, stop=strict.interrupt)
        self._strict = strict
        self._ignored = " and ".join(it for it in instance.further_rules if it not in loose.further_rules)
        self._taken: tuple[TimedRoute, ...] = ()
        self.catch_up()

    @property
    def elapsed(self) -> float:
        return self._strict.elapsed

    @property
    def is_settled(self) -> bool:
        return self._strict.is_settled or super().is_settled

    def catch_up(self) -> None:
        """Take the strict tracker's plan, if it is new."""
        if (routes := self._strict.routes) is not self._taken and routes:
            self._taken = routes
            super().offer(routes)

    def offer(self, routes: Iterable[Route], loss: float = 0.0) -> Verdict:
        if verdict := super().offer(routes, loss):
            self._strict.offer(verdict.routes)
        return verdict

    def raise_bound(self, bound: float, source: str) -> None:
        super().raise_bound(bound, source)
        proved = min(bound, self.bound or 0.0)  # a bound that a loose plan refutes is dropped
        self._strict.raise_bound(proved, f"{source}, without {self._ignored}")

    def note(self, text: str) -> None:
        self._strict.note(text)

    def book(self, outcome: Outcome) -> None:
        self._strict.book(outcome)
