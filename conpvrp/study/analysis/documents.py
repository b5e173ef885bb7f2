"""Writes a report as HTML, with its tables as Markdown and LaTeX and its charts as PNG beside it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from conpvrp.formats.files import write_atomically
from conpvrp.report.pages import page
from conpvrp.report.tables import Table
from conpvrp.study.analysis.charts import Chart, comparison_charts
from conpvrp.study.analysis.results import frame_csv
from conpvrp.study.analysis.summaries import paired_table, run_table, solver_table, trouble_tables
from conpvrp.study.running.store import Store


def write_study(store: Store, frame: pd.DataFrame, title: str, tables: Sequence[Table] = ()) -> list[Table]:
    """Returns the tables that are worth printing."""
    write_atomically(store.path / "results.csv", frame_csv(frame))
    by_objective = [solver_table(frame, by_objective=True)] * (frame["objective"].nunique() > 1)
    paired = [table for table in [paired_table(frame)] if table.rows and frame["instance"].nunique() > 1]
    summaries, troubles = [solver_table(frame), *by_objective, *paired], trouble_tables(frame)
    columns = {"Time limit, s": "time_limit", "Threads": "threads", "conpvrp": "conpvrp_version"}
    columns |= {"Packages": "packages", "Hardware": "hardware"}
    lines = [
        f"{name}: {'; '.join(map(str, frame[column].dropna().unique()))}" for name, column in columns.items()
    ]
    parts: list[Table | Chart] = [
        *troubles,
        *summaries,
        *comparison_charts(store, frame),
        *tables,
        run_table(frame),
    ]
    write_report(store.path / "report.html", "tables", title, lines, parts)
    return [*(tables or [run_table(frame)] * (len(frame) <= 40)), *summaries, *troubles]


def write_report(
    path: Path, stem: str, title: str, lines: Sequence[str], parts: Sequence[Table | Chart]
) -> None:
    tables = [part for part in parts if isinstance(part, Table)]
    write_atomically(path, page("study.html", title=title, lines=lines, parts=parts))
    write_atomically(path.with_name(f"{stem}.md"), "\n\n".join(table.markdown() for table in tables) + "\n")
    latex = ["% Needs the packages booktabs and longtable.", *(table.latex() for table in tables)]
    write_atomically(path.with_name(f"{stem}.tex"), "\n\n".join(latex) + "\n")
    for chart in parts:
        if isinstance(chart, Chart):
            write_atomically(path.with_name(chart.file), chart.png)
