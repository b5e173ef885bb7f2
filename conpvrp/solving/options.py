"""The options of a solve, each declared once: for `conpvrp.solve` and for the command line.

It imports nothing heavy, since `--help` reads it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, NamedTuple, TypedDict

OBJECTIVES = "max-duration (f1), last-visit (f2), total-travel (f3), total-duration or total-cost."
FORMULATIONS = "paper, flow, edges, or your own as file.py:Name."
EFFORT, METHOD = "Time and effort", "Method and solver"


class Flag(NamedTuple):
    """How an option shows on the command line. `kind` and `name` are given if Python's will not do."""

    metavar: str | None
    help: str
    group: str | None = None
    kind: Any = None
    name: str | None = None


class SolveOptions(TypedDict, total=False):
    time_limit: Annotated[float | None, Flag("SECONDS", "Wall-clock time in all.  [default: 60]", EFFORT)]
    threads: Annotated[int | None, Flag("N", "Threads to use.  [default: all cores]", EFFORT)]
    gap: Annotated[float | None, Flag("FRACTION", "The gap that counts as optimal.  [default: 1e-4]", EFFORT)]
    iterations: Annotated[
        int | None, Flag("N", "Search iterations per thread, for a repeatable plan.", EFFORT)
    ]
    seed: Annotated[int, Flag("N", "Seed of every random choice.  [default: 0]", EFFORT)]
    method: Annotated[
        str | type | None,
        Flag("NAME", f"auto, search, routes, or a formulation: {FORMULATIONS}  [default: auto]", METHOD, str),
    ]
    backend: Annotated[str | None, Flag("NAME", "highs, cbc, cpsat or gurobi.  [default: highs]", METHOD)]
    warm_start: Annotated[
        bool, Flag(None, "Give a formulation a plan from the search to start with.", METHOD)
    ]
    extra: Annotated[
        Iterable[int], Flag("28|29|30|31", "An optional constraint of the paper.", METHOD, list[int])
    ]
    preset: Annotated[str | None, Flag("paper", "The paper's model and Gurobi settings.", METHOD)]
    params: Annotated[
        Mapping[str, object] | None,
        Flag("NAME=VALUE", "A parameter in the backend's own terms.", METHOD, dict, "--param"),
    ]
