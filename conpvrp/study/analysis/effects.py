"""Lays out the statistics as tables, and draws the plots of the paper's Figures 4 and 5."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import combinations
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from conpvrp.formats.files import write_atomically
from conpvrp.report.figures import figure_bytes, house_style
from conpvrp.report.palette import COLOURS
from conpvrp.report.tables import Table
from conpvrp.study.analysis.charts import Chart
from conpvrp.study.analysis.documents import write_report
from conpvrp.study.analysis.results import frame_csv
from conpvrp.study.analysis.statistics import anova, paired_tests, replicates, varied_factors

_ORDER = {"W": 0, "M": 1, "S": 2}


def analyze(gaps: pd.DataFrame, folder: Path) -> list[Table]:
    """Write the analysis of each solver's gaps, and return its tables."""
    parts: list[Table | Chart] = [_mean_gaps(gaps)]
    tests, variances = [], []
    for number, (solver, runs) in enumerate(gaps.groupby("solver", sort=False), 1):
        if not (paired := paired_tests(runs)).empty:
            tests.append(paired.assign(solver=solver))
            parts.append(_test_table(solver, paired))
        for order, (group, members) in enumerate(runs.groupby("group", sort=False), 1):
            name = f"{solver}, Group {group}" if group else solver
            table = anova(members)
            parts.append(_anova_table(name, table))
            if table is not None:
                variances.append(table.reset_index(names="term").assign(solver=solver, group=group))
                parts += _charts(
                    name, f"{number}-{group if group in ('A', 'B', 'C') else order}", replicates(members)
                )
    for file, frames in (("paired-tests.csv", tests), ("anova.csv", variances)):
        if frames:
            write_atomically(folder / file, frame_csv(pd.concat(frames)))
    lines = [
        "The response is the gap, (value - bound) / value. A run with no plan or no bound counts as 100%."
    ]
    write_report(folder / "analysis.html", "analysis", "Analysis of the gaps", lines, parts)
    return [part for part in parts if isinstance(part, Table)]


def _mean_gaps(gaps: pd.DataFrame) -> Table:
    means = gaps.groupby(["solver", "objective", "extra"])["gap"].mean().unstack("extra")
    rows = [
        [*names, *("-" if math.isnan(gap) else f"{gap:.1%}" for gap in row)]
        for names, row in means.iterrows()
    ]
    return Table("Mean gap", ["Solver", "Objective", *(f"+ ({it})" if it else "Plain" for it in means)], rows)


def _test_table(solver: str, tests: pd.DataFrame) -> Table:
    columns = sorted(set(zip(tests["extra"], tests["objective"], strict=True)))
    rows = []
    for names, each in tests.groupby(["group", "size"], sort=False):
        found = {
            (it.extra, it.objective): "NA" if math.isnan(it.p) else f"{it.p:.4f}" for it in each.itertuples()
        }
        rows.append([*names, *(found.get(column, "-") for column in columns)])
    header = ["Group", "Size", *(f"{objective}+({extra})" for extra, objective in columns)]
    note = "p-values against the plain objective. NA: the differences do not vary."
    return Table(f"Paired t-tests (Table 17): {solver}", header, rows, [note])


def _anova_table(name: str, table: pd.DataFrame | None) -> Table:
    header = ["Term", "df", "Sum of squares", "Contribution", "F", "p"]
    if table is None:
        return Table(f"ANOVA: {name}", header, [], ["None: the gaps or the factors do not vary enough."])
    rows = [
        [str(it.Index).replace(":", " x "), f"{it.df:.0f}", f"{it.sum_sq:.4f}", f"{it.contribution:.1%}"]
        + (["", ""] if math.isnan(it.F) else [f"{it.F:.2f}", "<0.001" if it.p < 0.001 else f"{it.p:.3f}"])
        for it in table.itertuples()
    ]
    return Table(f"ANOVA: {name}", header, rows)


def _charts(name: str, stem: str, gaps: pd.DataFrame) -> Iterator[Chart]:
    factors = varied_factors(gaps)
    with house_style():
        png = figure_bytes(_mean_plots(gaps, [(factor, None) for factor in factors], 4))
        yield Chart(f"Main effects (Figure 4): {name}", f"main-effects-{stem}.png", png)
        if pairs := [(second, first) for first, second in combinations(factors, 2)]:
            png = figure_bytes(_mean_plots(gaps, pairs, 3))
            yield Chart(f"Interactions (Figure 5): {name}", f"interactions-{stem}.png", png)


def _mean_plots(gaps: pd.DataFrame, panels: Sequence[tuple[str, str | None]], width: int) -> Figure:
    """Each panel has the mean gap along one factor, with a line per level of another."""
    columns, rows = min(width, len(panels)), -(-len(panels) // width)
    figure, first = Figure((max(4, 10 * columns / width), 2.9 * rows)), None
    for number, (along, by) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, number + 1, sharey=first)
        first, levels = first or axes, _levels(gaps[along])
        for line, level in enumerate(_levels(gaps[by]) if by else [""]):
            means = (gaps[gaps[by] == level] if by else gaps).groupby(along)["gap"].mean().reindex(levels)
            axes.plot(means.to_numpy(), "o-", color=COLOURS[line % len(COLOURS)], label=_shown(level))
        if by:
            axes.legend(title=by, loc="upper left", bbox_to_anchor=(0.98, 1), handlelength=1)
        else:
            axes.axhline(gaps["gap"].mean(), color="grey", linewidth=0.7, linestyle="--")
        axes.set_xticks(range(len(levels)), map(_shown, levels))
        axes.set(xlabel=along, ylabel="Mean gap" * (number % columns == 0), xlim=(-0.4, len(levels) - 0.6))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def _levels(values: pd.Series) -> list[str]:
    return sorted(values.unique(), key=lambda level: (_ORDER.get(level, 0), len(_shown(level)), level))


def _shown(level: str) -> str:
    return re.sub(r"(?<=\d)(visits|customers)$", "", level)
