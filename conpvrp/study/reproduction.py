"""The designs of the paper's Tables 9 to 16, and those tables with our results beside the published ones."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path

import pandas as pd

from conpvrp.problem.errors import InputError, choose
from conpvrp.problem.objective import ALIASES, Objective
from conpvrp.report.tables import Table
from conpvrp.study.analysis.results import SOLVED, solver_labels
from conpvrp.study.design import Design, Run
from conpvrp.study.published import CLONE, Cell, cells

QUICK_FILTERS = {"table": ["10", "14"], "extra": ["none"]}
QUICK_METHODS, QUICK_SECONDS = ("paper", "auto"), 3.0
_SYNONYMS = {"weekly": "w", "semiweekly": "s", "mixed": "m", "central": "c", "outer": "nc"}
_COLUMNS = [(depot, frequency) for depot in ("C", "NC") for frequency in "WMS"]


def chosen_cells(filters: Mapping[str, Sequence[str]]) -> list[Cell]:
    """The cells that have one of the given levels of each factor."""
    chosen = list(cells())
    for factor, words in filters.items():
        levels = dict.fromkeys(_level(cell, factor) for cell in cells())
        wanted = {choose(factor, _spelt(factor, word), levels) for word in words}
        chosen = [cell for cell in chosen if not wanted or _level(cell, factor) in wanted]
    if not chosen:
        raise InputError("no cell of the paper's tables passes all of these filters")
    return chosen


def reproduction_runs(folder: Path, chosen: Sequence[Cell], design: Design) -> list[Run]:
    if missing := [cell.file for cell in chosen if not (folder / cell.file).is_file()]:
        lack = f"has no {missing[0]}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{lack}; get the authors' files with: {CLONE}", file=str(folder))
    runs = []
    for cell in chosen:
        options = design.options[0].replace(extra=[int(cell.extra)] if cell.extra else [])
        label = cell.file.removesuffix(".dat")
        runs += design.runs_of(folder / cell.file, label, cell.objective, options, cell.factors)
    return runs


def paper_tables(chosen: Sequence[Cell], frame: pd.DataFrame, is_same_problem: bool) -> list[Table]:
    """With other speeds or windows the published figures do not apply, and are left out."""
    frame = frame.assign(solver=solver_labels(frame, ("method", "backend", "options")))
    if frame["seed"].nunique() > 1:
        frame["solver"] += " seed " + frame["seed"].astype(str)
    header = ["Objective", "Source", *(" ".join(column) for column in _COLUMNS)]
    tables = []
    for number, group in groupby(chosen, key=lambda cell: cell.table):
        members = list(group)
        size = re.sub(r"\d+", r"\g<0> ", members[0].size)
        title = f"Table {number}: Group {members[0].group}, {size}"
        rows = list(_rows(members, frame[frame["table"] == number], is_same_problem))
        tables.append(Table(title, header, rows, _notes(members) if is_same_problem else ["Value (gap)."]))
    return tables


def _rows(members: Sequence[Cell], frame: pd.DataFrame, is_same_problem: bool) -> Iterator[list[str]]:
    for (objective, extra), group in groupby(members, key=lambda cell: (cell.objective, cell.extra)):
        line = {(cell.depot, cell.frequency): cell for cell in group}
        name = f"{objective} + ({extra})" if extra else objective
        if is_same_problem:
            yield [name, "published", *(_published(line[it]) if it in line else "" for it in _COLUMNS)]
        ours = frame[(frame["objective"] == ALIASES[objective]) & (frame["extra"] == extra)]
        for solver, runs in ours.groupby("solver", sort=False):
            texts = {
                (run.depot, run.frequency): _ours(
                    run, line[run.depot, run.frequency].offset * is_same_problem
                )
                for _, run in runs.iterrows()
            }
            yield [name, solver, *(texts.get(column, "") for column in _COLUMNS)]


def _published(cell: Cell) -> str:
    if cell.value is None:
        return "blank"
    return f"{cell.value:.2f} ({cell.gap:.1%}){'?' * cell.is_doubtful}{'*' * cell.skips_depot_service}"


def _ours(run: pd.Series, offset: float) -> str:
    if run["status"] not in SOLVED or pd.isna(run["value"]):
        return "no plan" if run["status"] == "unknown" else run["status"]
    return f"{run['value'] - offset:.2f} ({1 if pd.isna(run['gap']) else run['gap']:.1%})"


def _notes(members: Sequence[Cell]) -> list[str]:
    notes = [
        "Value (gap). As in the paper, f1 leaves out the last service time; results.csv has the true values."
    ]
    if any(cell.skips_depot_service for cell in members):
        doubt = "probably " * any("probably" in cell.note for cell in members)
        notes.append(
            f"* The printed value {doubt}leaves out the depot's service time, so ours in this row does too."
        )
    for cell in members:
        if cell.is_doubtful:
            extra = f" + ({cell.extra})" * bool(cell.extra)
            notes.append(f"? {cell.objective}{extra}, {cell.depot} {cell.frequency}: {cell.note}.")
    return notes


def _level(cell: Cell, factor: str) -> str:
    return getattr(cell, factor).lower() or "none"


def _spelt(factor: str, word: str) -> str:
    if factor == "objective":
        return {long: alias for alias, long in ALIASES.items()}.get(Objective.named(word), word)
    return _SYNONYMS.get(word.lower(), word)
