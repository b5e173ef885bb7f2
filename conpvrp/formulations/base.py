"""What every formulation is, ours and a user's alike."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import ClassVar

import numpy as np

from conpvrp.formulations.rules import RULES, rules_in
from conpvrp.problem.checker import Verdict
from conpvrp.problem.errors import UnsuitableInstanceError, choose
from conpvrp.problem.instance import Instance
from conpvrp.problem.limits import MAX_MODEL_NONZEROS
from conpvrp.problem.objective import Objective
from conpvrp.problem.plan import Route, TimedRoute
from conpvrp_backends import Model

_OTHERS = "use --method auto, search or routes"


class Formulation(ABC):
    """One instance and objective as a `Model`. A subclass supplies `build` and `decode`.

    It is given only instances whose rules are among `rules`. Its model must keep an optimal plan if that has
    a value of at most `cutoff`, and must not overrate it. In `values`, a column that is ABSENT reads 0.
    """

    title: ClassVar[str]  # in messages; by default the name of the class
    rules: ClassVar[Collection[str]] = frozenset()
    objectives: ClassVar[Collection[str]] = frozenset({"total-travel"})

    def __init_subclass__(cls) -> None:
        cls.title = vars(cls).get("title", cls.__name__)

    def __init__(
        self,
        instance: Instance,
        objective: str = "total-travel",
        *,
        cutoff: float = math.inf,
        extras: Collection[int] = (),
    ) -> None:
        self.instance, self.objective = instance, Objective.named(objective)
        self.cutoff, self.extras = cutoff, extras
        self.require(instance, self.objective)
        self.model = Model(instance.name or "conpvrp")
        self.build()

    @abstractmethod
    def build(self) -> None:
        """Add variables, rows, separators and the objective to `self.model`."""

    @abstractmethod
    def decode(self, values: np.ndarray) -> list[Route]:
        """The plan of a solution. The checker times and values it."""

    def encode(self, routes: Sequence[TimedRoute]) -> np.ndarray | None:
        """The first columns' values in a known plan. Without this, the plan's value gives a `cutoff`."""
        return None

    def repair(self, values: np.ndarray, verdict: Verdict) -> bool:
        """Add rows against a solution that the checker rejects or finds dearer, and say whether any were."""
        return False

    @classmethod
    def require(cls, instance: Instance, objective: Objective) -> None:
        """Refuse, by name, what it does not honour."""
        honoured = {choose(f"rule of {cls.title}", it, RULES) for it in cls.rules}
        if lacking := [rule for rule in rules_in(instance) if rule not in honoured]:
            which = "this rule" if len(lacking) == 1 else "these rules"
            raise UnsuitableInstanceError(f"{', '.join(lacking)}: {cls.title} lacks {which}; {_OTHERS}")
        if objective not in map(Objective.named, cls.objectives):
            raise UnsuitableInstanceError(f"{objective}: {cls.title} lacks this objective; {_OTHERS}")

    @classmethod
    def require_size(cls, nonzeros: int) -> None:
        if nonzeros > MAX_MODEL_NONZEROS:
            raise UnsuitableInstanceError(
                f"{cls.title} would have about {nonzeros:,} nonzeros, past the limit of"
                f" {MAX_MODEL_NONZEROS:,}; {_OTHERS}"
            )
