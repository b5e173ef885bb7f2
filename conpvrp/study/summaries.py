"""The tables of a comparison."""

from __future__ import annotations

import numpy as np
import pandas as pd

from conpvrp.report.tables import Table
from conpvrp.report.text import number, percent
from conpvrp.study.results import PROVED, SOLVED, counted_gaps, solver_labels

_SHIFT = 1.0  # seconds; keeps very quick runs from ruling the geometric mean
_GAP_NOTE = "The gap is (value - bound) / value; a run with no plan or no bound counts as 100%."


def solver_table(frame: pd.DataFrame, by_objective: bool = False) -> Table:
    keys = [solver_labels(frame), *([frame["objective"]] if by_objective else [])]
    rows = [[*names, *_figures(runs)] for names, runs in frame.groupby(keys, sort=False)]
    header = ["Runs", "Marked", "Plans", "Proved", "Mean gap", "Median s", "Mean s"]
    if by_objective:
        return Table(
            "By solver and objective", ["Solver", "Objective", *header], sorted(rows, key=lambda row: row[0])
        )
    notes = [_GAP_NOTE, "Marked runs are left out of gaps and times. Mean s is geometric, shifted by 1 s."]
    return Table("By solver", ["Solver", *header], rows, notes)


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
