"""The tables of a comparison."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from scipy import stats

from conpvrp.report.tables import Table
from conpvrp.report.text import number, percent
from conpvrp.study.analysis.results import PROVED, SOLVED, counted_gaps, root_gaps, solver_labels

_SHIFT = 1.0  # seconds; keeps very quick runs from ruling the geometric mean
_GAP_NOTE = "The gap is (value - bound) / value; a run with no plan or no bound counts as 100%."
_ROOT_NOTE = (
    "The root gap is that of the linear relaxation with its cuts, against the best plan of any run. In"
    " brackets are the runs that solved it, if not all did. Start says whether the search supplied a plan."
)
_PAIRED_NOTE = "A negative change is an improvement. There is no p where all pairs change alike."


def solver_table(frame: pd.DataFrame, by_objective: bool = False) -> Table:
    keys = [solver_labels(frame), *([frame["objective"]] if by_objective else [])]
    groups = list(frame.assign(root_gap=root_gaps(frame)).groupby(keys, sort=False))
    has_roots = frame["root_bound"].notna().any()
    rows = [[*names, *_figures(runs), *(_root_figures(runs) if has_roots else ())] for names, runs in groups]
    header = ["Runs", "Marked", "Plans", "Proved", "Mean gap", "Median s", "Mean s"]
    header += ["Root gap", "Start"] * int(has_roots)
    if by_objective:
        return Table(
            "By solver and objective", ["Solver", "Objective", *header], sorted(rows, key=lambda row: row[0])
        )
    notes = [_GAP_NOTE, "Marked runs are left out of gaps and times. Mean s is geometric, shifted by 1 s."]
    return Table("By solver", ["Solver", *header], rows, notes + [_ROOT_NOTE] * int(has_roots))


def paired_table(frame: pd.DataFrame) -> Table:
    """Each method against the first, on the same backend and cases."""
    ran = frame.assign(gap=counted_gaps(frame), solver=solver_labels(frame, ("backend", "options", "extra")))
    gaps = ran.pivot_table("gap", ["solver", "objective", "instance", "seed"], "method", sort=False)
    first, *others = [it for it in frame["method"].unique() if it in gaps] or [""]
    rows = []
    for method in others:
        for names, change in (gaps[method] - gaps[first]).dropna().groupby(level=[0, 1], sort=False):
            p_value = paired_p_value(change)
            rows.append(
                [
                    method,
                    *names,
                    str(len(change)),
                    f"{100 * change.mean():+.2f}",
                    "-" if np.isnan(p_value) else f"{p_value:.4f}",
                ]
            )
    header = ["Method", "Backend", "Objective", "Pairs", "Change in gap, points", "p"]
    return Table(f"Paired t-tests against {first}", header, rows, [_PAIRED_NOTE])


def paired_p_value(differences: pd.Series) -> float:
    if len(differences) < 2 or np.ptp(differences) < 1e-9:
        return math.nan
    return float(stats.ttest_1samp(differences, 0).pvalue)


def run_table(frame: pd.DataFrame) -> Table:
    cells = frame.assign(solver=solver_labels(frame)).astype(object).where(lambda table: table.notna(), None)
    rows = [
        [
            it.instance,
            it.objective,
            it.solver,
            str(it.seed),
            it.status,
            number(it.value),
            number(it.bound),
            percent(it.gap),
            number(it.seconds),
        ]
        for it in cells.itertuples()
    ]
    return Table(
        "Runs",
        ["Instance", "Objective", "Solver", "Seed", "Status", "Value", "Bound", "Gap", "Seconds"],
        rows,
    )


def trouble_tables(frame: pd.DataFrame) -> list[Table]:
    """Contradictions and marked runs, if there are any."""
    frame = frame.assign(solver=solver_labels(frame))
    false, marked = frame[frame["contradiction"] != ""], frame[~frame["status"].isin(SOLVED)]
    claims = [
        [
            it.instance,
            it.objective,
            it.solver,
            "no plan" if it.status == "infeasible" else f"{it.bound:.6g}",
            it.contradiction,
        ]
        for it in false.itertuples()
    ]
    causes = [
        [solver, status, str(len(runs)), runs["message"].iloc[0]]
        for (solver, status), runs in marked.groupby(["solver", "status"], sort=False)
    ]
    tables = [
        Table("CONTRADICTIONS", ["Instance", "Objective", "Solver", "Claims", "But"], claims),
        Table("Marked runs", ["Solver", "Status", "Runs", "First cause"], causes),
    ]
    return [table for table in tables if table.rows]


def _figures(runs: pd.DataFrame) -> list[str]:
    ran = runs[runs["status"].isin(SOLVED)]
    counts = len(runs), len(runs) - len(ran), ran["value"].count(), ran["status"].isin(PROVED).sum()
    if ran.empty:
        return [*map(str, counts), "-", "-", "-"]
    mean = np.exp(np.log(ran["seconds"] + _SHIFT).mean()) - _SHIFT
    return [
        *map(str, counts),
        percent(counted_gaps(ran).mean()),
        f"{ran['seconds'].median():.2f}",
        f"{mean:.2f}",
    ]


def _root_figures(runs: pd.DataFrame) -> list[str]:
    gaps, ran = runs["root_gap"].dropna(), runs["status"].isin(SOLVED).sum()
    root = percent(gaps.mean()) + (f" ({len(gaps)})" if len(gaps) < ran else "") if len(gaps) else "-"
    return [root, "/".join(runs["start"].unique())]
