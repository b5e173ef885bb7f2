"""What a proof needs of the solve around it: the clock, and the best plan and bound."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from typing import Protocol

from conpvrp.problem.checker import Verdict
from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route, TimedRoute
from conpvrp_backends import Options, Outcome


class Choices(Protocol):
    @property
    def backend(self) -> str: ...
    @property
    def gap(self) -> float: ...
    @property
    def seed(self) -> int: ...


class Ledger(Protocol):
    instance: Instance
    objective: Objective
    interrupt: threading.Event
    routes: tuple[TimedRoute, ...]
    value: float | None
    solver_version: str | None

    @property
    def settings(self) -> Choices: ...
    @property
    def bound(self) -> float | None: ...
    @property
    def elapsed(self) -> float: ...
    @property
    def remaining(self) -> float: ...
    @property
    def is_settled(self) -> bool: ...
    def backend_options(self) -> Options: ...
    def offer(self, routes: Iterable[Route]) -> Verdict: ...
    def raise_bound(self, bound: float, source: str) -> None: ...
    def note(self, text: str) -> None: ...
    def book(self, outcome: Outcome) -> None: ...
