"""A study's rows, as a DataFrame and as `results.csv`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from conpvrp.formats.csv_text import csv_text
from conpvrp.study.design import Run
from conpvrp.study.published import FACTORS
from conpvrp.study.running.store import Store

PENDING = "pending"
SOLVED = ("optimal", "feasible", "infeasible", "unknown")
PROVED = ("optimal", "infeasible")
NUMBERS = ["value", "bound", "gap", "seconds"]
COLUMNS = [
    *["instance", "objective", "method", "backend", "status", *NUMBERS, "extra", "options", "seed"],
    *["time_limit", "threads", "gap_limit", "stopped_by", "bound_source", "build_seconds", "solve_seconds"],
    *["peak_mb", "contradiction", "message", *FACTORS, "solver_version", "conpvrp_version", "python_version"],
    *["packages", "hardware", "problem", "run", "root_bound", "start"],
]
_NOISE = 1e-5  # of solvers' tolerances, relative to a value


def results_frame(store: Store, runs: Sequence[Run]) -> pd.DataFrame:
    frame = pd.DataFrame([_row(store, run) for run in runs], columns=COLUMNS)
    frame[[*NUMBERS, "root_bound"]] = frame[[*NUMBERS, "root_bound"]].astype(float)
    frame["contradiction"] = contradictions(frame)
    return frame


def frame_csv(frame: pd.DataFrame) -> str:
    cells = frame.astype(object)
    return csv_text([list(cells), *cells.where(cells.notna(), None).to_numpy().tolist()])


def contradictions(frame: pd.DataFrame) -> pd.Series:
    """For each row whose bound is above another's checked value, which one. Other rows get no text."""
    texts = pd.Series("", frame.index)
    claims = frame["bound"].where(frame["status"] != "infeasible", float("inf"))
    for _, rows in frame.groupby("problem"):
        if rows["value"].notna().any():
            best = rows.loc[rows["value"].idxmin()]
            is_false = claims[rows.index] > best["value"] + _NOISE * max(1, best["value"])
            witness = f"{best['method']} on {best['backend']} (run {best['run']})"
            texts[rows.index[is_false]] = f"{witness} has a checked plan of {best['value']:.6g}"
    return texts


def solver_labels(
    frame: pd.DataFrame, parts: Sequence[str] = ("method", "backend", "options", "extra")
) -> pd.Series:
    """Method and backend, and whichever options differ between the rows."""
    shown = [name for name in parts if name in ("method", "backend") or frame[name].nunique() > 1]
    words = frame[shown].astype(str)
    if "extra" in shown:
        words["extra"] = words["extra"].map(lambda extra: extra and f"({extra})")
    return words.apply(lambda row: " ".join(filter(None, row)), axis=1)


def counted_gaps(frame: pd.DataFrame) -> pd.Series:
    """A run without a plan or a bound counts as 100%, and a proof that there is no plan as 0."""
    return (
        frame["gap"]
        .fillna(1.0)
        .where(frame["status"] != "infeasible", 0.0)
        .where(frame["status"].isin(SOLVED))
    )


def root_gaps(frame: pd.DataFrame) -> pd.Series:
    """Against the best value of any run on the same problem."""
    best = frame.groupby("problem")["value"].transform("min")
    return (1 - frame["root_bound"] / best.where(best > 0)).clip(0, 1)


def _row(store: Store, run: Run) -> dict[str, Any]:
    settings = run.settings
    return {
        "instance": run.label,
        "objective": str(settings.objective),
        **{name: getattr(settings, name) for name in ("method", "backend", "seed", "time_limit", "threads")},
        "gap_limit": settings.gap,
        "start": "search" if settings.warm_start or not settings.formulation else "none",
        "extra": "+".join(map(str, sorted(settings.extras))),
        "options": run.options.label,
        "problem": run.problem,
        "run": run.key,
        **dict.fromkeys([*FACTORS, "message"], ""),
        **run.factors,
        **(store.folder(run.key).outcome() or {"status": PENDING}),
    }
