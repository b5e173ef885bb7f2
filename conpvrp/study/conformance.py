"""Holds a formulation to brute force, so that a missing row or an invalid cut is caught."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from conpvrp.formulations.base import Formulation
from conpvrp.formulations.registry import Kind, find_formulation
from conpvrp.problem.checker import Verdict
from conpvrp.problem.errors import InputError, SolverError, UnsuitableInstanceError, whole_within
from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.result import Result
from conpvrp.solving.api import solve
from conpvrp.solving.settings import MAX_SEED, STRATEGIES
from conpvrp.study.enumeration import best_plans
from conpvrp.study.generating.tiny_cases import tiny_instance
from conpvrp_backends import Model, Options
from conpvrp_backends.cutting.root import Root
from conpvrp_backends.cutting.separation import Separators

_SECONDS = 10.0  # for one tiny case
_MOST_FAILURES = 3
_PROBES = 4  # relaxations under random costs, at whose optima the cuts are asked for


class Failure(NamedTuple):
    instance: Instance
    objective: Objective
    cause: str

    def __str__(self) -> str:
        return f"{self.instance.name}, {self.objective}: {self.cause}"


@dataclass(frozen=True)
class Conformance:
    """It is true if nothing failed. A case is undecided if the formulation refused it or ran out of time."""

    passed: int
    undecided: int
    failures: tuple[Failure, ...]

    def __bool__(self) -> bool:
        return self.passed > 0 and not self.failures


def check_formulation(
    method: str | Kind, *, cases: int = 60, seed: int = 0, backend: str | None = None
) -> Conformance:
    """Solve random tiny instances with the rules and objectives that it declares, and compare the optima.

    Each is solved from nothing, and from its second-best plan. It stops at the third failure.
    """
    if isinstance(method, str) and method.lower() in STRATEGIES:
        raise InputError(f"method: {method} is no formulation; name one, such as flow or file.py:Name")
    kind, first = find_formulation(method)[1], whole_within("seed", seed, 0, MAX_SEED) * 1_000_000
    objectives, probed = sorted(map(Objective.named, kind.objectives)), _with_probed_cuts(kind)
    passed, undecided, failures = 0, 0, list[Failure]()
    for number in range(whole_within("cases", cases, 1, 1_000_000)):
        instance, objective = tiny_instance(kind.rules, first + number), objectives[number % len(objectives)]
        try:
            cause = next(_faults(probed, instance, objective, backend), None)
        except (UnsuitableInstanceError, TimeoutError):
            undecided += 1
            continue
        passed += cause is None
        failures += [Failure(instance, objective, cause)] if cause else []
        if len(failures) == _MOST_FAILURES:
            break
    return Conformance(passed, undecided, tuple(failures))


def _faults(kind: Kind, instance: Instance, objective: Objective, backend: str | None) -> Iterator[str]:
    kind.require(instance, objective)
    plans = best_plans(instance, objective)
    for start in [None, *plans[1:]]:
        settings = {"method": kind, "backend": backend, "time_limit": _SECONDS, "threads": 1, "gap": 1e-6}
        try:
            result = solve(instance, objective, start=start.routes if start else None, **settings)  # type: ignore[arg-type]
        except SolverError as error:
            yield str(error)
        else:
            if cause := _fault(result, plans[0] if plans else None):
                yield cause + (f" (from a start of {start.value:g})" if start else "")
            if result.stopped_by == "time-limit":
                raise TimeoutError


def _fault(result: Result, best: Verdict | None) -> str | None:
    if best is None:
        return "the model has a solution, but no plan exists" if result.stopped_by == "other-limit" else None
    routes = "; ".join(f"day {it.day}, vehicle {it.vehicle}: {' '.join(it.ids)}" for it in best.routes)
    bound = math.inf if result.status == "infeasible" else result.bound or 0.0
    if bound > best.value + 1e-4 * max(1.0, best.value):
        claim = "that there is no plan" if bound == math.inf else f"a bound of {bound:g}"
        return f"it claims {claim}, but this plan has a value of {best.value:g}: {routes}"
    if notes := [note for note in result.notes if note.startswith("Fault")]:
        return notes[0].removeprefix("Fault: ").rstrip(".")
    if result.status != "optimal" and result.stopped_by != "time-limit":
        return f"the model's optimum is {bound:g}, but no plan is below {best.value:g}"
    return None


def _with_probed_cuts(kind: Kind) -> Kind:
    """A tiny case is seldom fractional by itself, so its cuts would hardly ever be asked for."""

    def build(self: Formulation) -> None:
        kind.build(self)
        if self.model.cut_separators:
            _add_probed_cuts(self.model)

    return type(kind.__name__, (kind,), {"build": build, "title": kind.title, "__module__": __name__})


def _add_probed_cuts(model: Model) -> None:
    arrays, random = model.arrays(), np.random.default_rng(0)
    if not (arrays.matrix.nnz and np.isfinite(arrays.lower).all() and (arrays.lower <= arrays.upper).all()):
        return
    for probe in range(_PROBES):
        cost = random.normal(size=len(arrays.cost)) * arrays.integer * np.isfinite(arrays.upper)
        root = Root(replace(arrays, cost=cost if probe else arrays.cost), Options())
        root.tighten(Separators.of(model), 1.0, lambda _: None, math.inf)
        for rows in root.cuts:
            entries = rows.matrix.tocoo()
            triples = entries.row, entries.col, entries.data
            model.add_sparse_rows(
                f"cut_{model.row_count}", len(rows), triples, lower=rows.lower, upper=rows.upper
            )
