"""The public `check`: the checker's rules, and those that tie a plan to the one before it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Integral

from conpvrp.problem import checker
from conpvrp.problem.changes import Assignment, Change, Home, assignments, changes_between, homes_in
from conpvrp.problem.checker import Verdict, Violation
from conpvrp.problem.cycles import may_rest
from conpvrp.problem.errors import InputError
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import Route
from conpvrp.problem.result import Result
from conpvrp.problem.rhythm import Sequel, sequel_of

_MOST_NAMED = 10


def check(
    instance: Instance,
    plan: Result | Iterable[Route],
    objective: str | None = None,
    *,
    previous: Result | Iterable[Route] | None = None,
    max_changes: int | None = None,
) -> Verdict:
    """Time a plan, value it and list each rule that it breaks.

    The objective defaults to that of a `Result`, and otherwise to `total-travel`. A customer whose cycle is
    longer than the horizon may be absent, unless by `previous` it is due. At most `max_changes` customers
    may leave the vehicle or the rhythm that they have in `previous`.
    """
    require_change_limit(max_changes, previous is not None)
    verdict = checker.check(instance, plan, objective)
    sequel = None if previous is None else sequel_of(previous, instance)
    excused = sequel.resting if sequel else {it.id for it in instance.customers if may_rest(instance, it)}
    violations = [it for it in verdict.violations if it.kind != "unvisited" or it.customer not in excused]
    if sequel and max_changes is not None:
        moved = [it.id for it in changes_from(sequel, instance, verdict.routes) if it.kind == "moved"]
        if len(moved) > max_changes:
            violations.append(_too_many(moved, max_changes))
    return replace(verdict, violations=tuple(violations))


def require_change_limit(most: object, has_previous: bool) -> None:
    if most is None:
        return
    if not isinstance(most, Integral) or int(most) < 0:
        raise InputError(f"max changes: should be a whole number from 0, not {most!r}")
    if not has_previous:
        raise InputError("--max-changes needs a plan to compare with: give --previous")


def changes_from(sequel: Sequel, instance: Instance, routes: Sequence[Route]) -> list[Change]:
    """To visit a customer who is not due is to move it."""
    before, visited = assignments(sequel.routes), assignments(routes)
    homes = homes_in(instance, before, routes)
    for visit in sequel.not_due:
        if visit.id in visited:
            before[visit.id], homes[visit.id] = Assignment(visit.vehicle, ()), Home(visit.vehicle, ())
    return changes_between(before, homes, routes)


def _too_many(moved: Sequence[str], most: int) -> Violation:
    names = ", ".join(moved[:_MOST_NAMED]) + (", ..." if len(moved) > _MOST_NAMED else "")
    cause = f"{len(moved):,} moved against the previous plan, and at most {most:,} may: {names}"
    return Violation("changes", cause, len(moved) - most)
