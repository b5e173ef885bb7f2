"""The gaps that the statistics work on: the published ones, or those of a `results.csv`."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from conpvrp.formats.grids import read_grid
from conpvrp.formats.typed_cells import NumberReader
from conpvrp.problem.errors import InputError, blaming
from conpvrp.problem.objective import ALIASES, Objective
from conpvrp.study.analysis.results import SOLVED, counted_gaps, solver_labels
from conpvrp.study.published import cells, factors_of

LEVELS = ["size", "frequency", "depot"]
_NEEDED = ("instance", "objective", "method", "backend", "status", "gap")
_OPTIONAL = ("extra", "options", "seed", "group", *LEVELS)
_SHORT_NAMES = {objective: alias for alias, objective in ALIASES.items()}


def published_gaps() -> pd.DataFrame:
    return (
        pd.DataFrame(map(vars, cells()))
        .assign(solver="published", seed="0")
        .rename(columns={"file": "instance"})
    )


def measured_gaps(path: Path) -> pd.DataFrame:
    """One row per run that ran. Columns: solver, instance, objective, extra, seed, group, the levels, gap."""
    path = path / "results.csv" if path.is_dir() else path
    with blaming(path):
        frame = _table(path)
        frame["status"] = frame["status"].str.lower()
        frame = frame[frame["status"].isin(SOLVED)].copy()
        if frame.empty:
            raise InputError("no run in it has a result")
        frame["gap"] = _gaps(frame["gap"])
        frame["objective"] = [_objective(row, name) for row, name in frame["objective"].items()]
    for row, name in frame["instance"][frame["size"] == ""].items():
        for factor, level in factors_of(Path(f"{name}.dat")).items():
            frame.loc[row, factor] = level
    frame["extra"] = frame["extra"].str.removesuffix(".0")
    return frame.assign(
        gap=counted_gaps(frame), solver=solver_labels(frame, ("method", "backend", "options"))
    )


def _table(path: Path) -> pd.DataFrame:
    rows = {number: [str(cell).strip() for cell in row] for number, row in read_grid(path, _NEEDED).items()}
    top = max(list(rows)[:30], key=lambda number: len({cell.lower() for cell in rows[number]} & set(_NEEDED)))
    header = [cell.lower() for cell in rows[top]]
    if missing := [name for name in _NEEDED if name not in header]:
        raise InputError(f"row {top}: there is no column '{missing[0]}'; is this a study's results.csv?")
    body = {number: dict(zip(header, row, strict=False)) for number, row in rows.items() if number > top}
    return (
        pd.DataFrame.from_dict(body, "index")
        .reindex(columns=[*_NEEDED, *_OPTIONAL], fill_value="")
        .fillna("")
    )


def _gaps(texts: pd.Series) -> list[float]:
    reader, gaps = NumberReader(texts, has_thousands=False), []
    for row, text in texts.items():
        try:
            gaps.append(
                reader.number(text.removesuffix("%")) / (100 if "%" in text else 1) if text else float("nan")
            )
        except ValueError:
            gaps.append(-1)
        if gaps[-1] < 0 or gaps[-1] > 1:
            raise InputError(f"row {row}, gap: should be a fraction from 0 to 1, not '{text}'")
    return gaps


def _objective(row: int, name: str) -> str:
    try:
        objective = Objective.named(name)
    except InputError as error:
        raise InputError(f"row {row}: {error}") from None
    return _SHORT_NAMES.get(objective, str(objective))
