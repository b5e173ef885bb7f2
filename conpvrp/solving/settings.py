"""The options of a solve, validated."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Unpack

from conpvrp.formulations.paper import EXTRAS
from conpvrp.formulations.registry import Kind, find_formulation
from conpvrp.problem.errors import InputError, choose, number_within, whole_within
from conpvrp.problem.limits import DEFAULT_GAP
from conpvrp.problem.objective import Objective
from conpvrp.solving.options import SolveOptions
from conpvrp_backends import backend_names

STRATEGIES = ("auto", "search", "routes")  # the methods that are no single formulation
PAPER_PARAMS = {"Threads": 0, "MIPFocus": 3, "TimeLimit": 3600, "MIPGap": 1e-4}  # the paper's Table 8
MAX_THREADS = 256
MAX_SEED = 2**31 - 2
MAX_SECONDS = 1e7


@dataclass(frozen=True)
class Settings:
    objective: Objective
    method: str
    backend: str
    time_limit: float
    threads: int
    seed: int
    gap: float
    extras: frozenset[int]
    params: Mapping[str, object]
    iterations: int | None
    warm_start: bool
    formulation: Kind | None = None  # the one that `method` names


def make_settings(objective: str = "total-travel", **options: Unpack[SolveOptions]) -> Settings:
    """Fill in the defaults, or those of the preset, and refuse what makes no sense."""
    if unknown := sorted(options.keys() - SolveOptions.__annotations__.keys()):
        raise TypeError(f"solve() got an unexpected keyword argument '{unknown[0]}'")
    preset, backend, iterations = options.get("preset"), options.get("backend"), options.get("iterations")
    time_limit, threads, gap = options.get("time_limit"), options.get("threads"), options.get("gap")
    name, formulation = _method(options.get("method") or ("paper" if preset is not None else "auto"))
    backend = backend and choose("backend", backend, backend_names())
    native = dict(options.get("params") or {})
    if preset is not None:
        choose("preset", preset, ["paper"])
        if name != "paper" or backend not in (None, "gurobi"):
            raise InputError(
                "the preset 'paper' is the paper's model on Gurobi; for others use --method paper"
            )
        backend = "gurobi"
        native = _preset_params({"Threads": threads, "TimeLimit": time_limit, "MIPGap": gap}, native)
        time_limit = PAPER_PARAMS["TimeLimit"] if time_limit is None else time_limit
    return Settings(
        objective=Objective.named(objective),
        method=name,
        backend=backend or "highs",
        time_limit=number_within("time limit", 60 if time_limit is None else time_limit, 0, MAX_SECONDS),
        threads=whole_within("threads", threads or available_cores(), 1, MAX_THREADS),
        seed=whole_within("seed", options.get("seed", 0), 0, MAX_SEED),
        gap=number_within("gap", DEFAULT_GAP if gap is None else gap, 0, 1),
        extras=known_extras(options.get("extra", ())),
        params=native,
        iterations=None if iterations is None else whole_within("iterations", iterations, 0, 10**12),
        warm_start=options.get("warm_start", False),
        formulation=formulation,
    )


def _method(method: str | Kind) -> tuple[str, Kind | None]:
    if isinstance(method, str) and method.strip().lower() in STRATEGIES:
        return method.strip().lower(), None
    return find_formulation(method, STRATEGIES)


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


def known_extras(extra: Iterable[int | str]) -> frozenset[int]:
    return frozenset(int(choose("extra constraint", str(each), map(str, EXTRAS))) for each in extra)


def _preset_params(asked: Mapping[str, object], native: Mapping[str, object]) -> dict[str, object]:
    """The preset gives way to options and parameters that the user sets."""
    taken = {name.lower() for name in native} | {name.lower() for name in asked if asked[name] is not None}
    return {name: value for name, value in PAPER_PARAMS.items() if name.lower() not in taken} | dict(native)
