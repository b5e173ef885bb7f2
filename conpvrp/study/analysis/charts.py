"""The charts of a comparison."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from conpvrp.report.figures import figure_bytes, house_style, short
from conpvrp.report.palette import COLOURS
from conpvrp.study.analysis.results import PROVED, SOLVED, counted_gaps, solver_labels
from conpvrp.study.running.store import Store

_PANELS = 9
_MARKERS = ["", "o", "^", "x", "s", "+", "v", "*"]
_CASE = ["instance", "problem", "seed"]
_QUICKEST = 0.01  # seconds; ratios between shorter times are noise


@dataclass(frozen=True)
class Chart:
    title: str
    file: str
    png: bytes
    notes: Sequence[str] = ()

    @property
    def base64(self) -> str:
        return base64.b64encode(self.png).decode()


def comparison_charts(store: Store, frame: pd.DataFrame) -> list[Chart]:
    frame = frame.assign(
        solver=solver_labels(frame), gap=counted_gaps(frame), proved=frame["status"].isin(PROVED)
    )
    ran = frame[frame["status"].isin(SOLVED)]
    if ran.empty:
        return []
    styles = _line_styles(ran)
    profile_note = "Left: the share of its cases that a solver proves within a factor of the quickest proof."
    progress_note = (
        f"Up to {_PANELS} cases, spread from the widest gap to the narrowest. Solid: value. Dotted: bound."
    )
    with house_style():
        return [
            Chart("Proofs, gap and time", "solvers.png", figure_bytes(_bars(ran, styles))),
            Chart(
                "Performance profiles", "profiles.png", figure_bytes(_profiles(ran, styles)), [profile_note]
            ),
            Chart(
                "Value and bound over time",
                "progress.png",
                figure_bytes(_progress(store, ran, styles)),
                [progress_note],
            ),
        ]


def _line_styles(ran: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """A colour per method and backend and a marker per variant of it, or just colours if they suffice."""
    solvers = ran.drop_duplicates("solver")
    family = solvers["solver"] if len(solvers) <= len(COLOURS) else solvers["method"] + solvers["backend"]
    colours, variants = pd.factorize(family)[0], solvers.groupby(family).cumcount()
    return {
        name: {"color": COLOURS[colour % len(COLOURS)], "marker": _MARKERS[variant % len(_MARKERS)], "ms": 4}
        for name, colour, variant in zip(solvers["solver"], colours, variants, strict=True)
    }


def _add_legend(figure: Figure, styles: dict[str, dict[str, Any]]) -> None:
    handles = [Line2D([], [], **style) for style in styles.values()]
    figure.legend(
        handles, [short(name) for name in styles], loc="outside lower center", ncols=min(4, len(styles))
    )


def _bars(ran: pd.DataFrame, styles: dict[str, dict[str, Any]]) -> Figure:
    figure, by_solver = Figure((10, 0.9 + 0.3 * len(styles))), ran.groupby("solver", sort=False)
    panels = [
        ("Proved", by_solver["proved"].mean(), "{:.0%}"),
        ("Mean gap", by_solver["gap"].mean(), "{:.1%}"),
        ("Median seconds", by_solver["seconds"].median(), "{:.2f}"),
    ]
    for axes, (title, values, form) in zip(figure.subplots(1, 3, sharey=True), panels, strict=True):
        bars = axes.barh(range(len(styles)), values, color=[style["color"] for style in styles.values()])
        axes.bar_label(bars, [form.format(value) for value in values], padding=3)
        axes.set(title=title, xticks=[], xlim=(0, 1.2 * values.max() or 1), ylim=(len(styles) - 0.4, -0.6))
        axes.set_yticks(range(len(styles)), [short(name) for name in styles])
        axes.spines["bottom"].set_visible(False)
    return figure


def _profiles(ran: pd.DataFrame, styles: dict[str, dict[str, Any]]) -> Figure:
    """The performance profile of Dolan and Moré (2002), and the distribution of the gaps."""
    figure = Figure((10, 3.6 + 0.05 * len(styles)))
    by_time, by_gap = figure.subplots(1, 2, sharey=True)
    seconds = ran["seconds"].clip(lower=_QUICKEST).where(ran["proved"])
    ratios = (seconds / seconds.groupby([ran[name] for name in _CASE]).transform("min")).fillna(np.inf)
    widest = 1.5 * max(2.0, ratios[np.isfinite(ratios)].max() if ran["proved"].any() else 0)
    for solver, runs in ran.groupby("solver", sort=False):
        for axes, values, ends in ((by_time, ratios[runs.index], (1, widest)), (by_gap, runs["gap"], (0, 1))):
            points = np.unique([*ends, *values[np.isfinite(values)]])
            axes.step(
                points, [(values <= point + 1e-4).mean() for point in points], where="post", **styles[solver]
            )
    by_time.set(
        xscale="log", xlabel="Time to a proof, as a multiple of the quickest", ylabel="Share of cases"
    )
    by_time.set(xlim=(1, widest), ylim=(-0.02, 1.02))
    by_time.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if widest < 1000 else (1,)))
    _plain_log_ticks(by_time)
    by_time.yaxis.set_major_formatter(PercentFormatter(1))
    by_gap.set(xlabel="Final gap at most")
    by_gap.xaxis.set_major_formatter(PercentFormatter(1))
    _add_legend(figure, styles)
    return figure


def _progress(store: Store, ran: pd.DataFrame, styles: dict[str, dict[str, Any]]) -> Figure:
    cases = sorted((runs for _, runs in ran.groupby(_CASE)), key=lambda runs: -runs["gap"].mean())
    cases = [cases[n] for n in np.unique(np.linspace(0, len(cases) - 1, _PANELS).round().astype(int))]
    columns, rows = min(3, len(cases)), -(-len(cases) // 3)
    figure = Figure((10, 2.5 * rows + 0.6 + 0.05 * len(styles)))
    for number, runs in enumerate(cases, 1):
        axes = figure.add_subplot(rows, columns, number)
        for run in runs.itertuples():
            if history := store.folder(run.run).history():
                moments = np.array([*history, [run.seconds, *history[-1][1:]]], float)
                for column, dashes in ((1, "-"), (2, ":")):
                    times = moments[:, 0].clip(_QUICKEST)
                    axes.step(times, moments[:, column], dashes, where="post", **styles[run.solver])
                    axes.plot(times[-1], moments[-1, column], ".", color=styles[run.solver]["color"])
        axes.set(
            xscale="log",
            xlabel="Seconds",
            title=f"{short(runs['instance'].iloc[0], 26)}, {runs['objective'].iloc[0]}",
        )
        axes.set_xlim(0.8 * _QUICKEST, 1.3 * max(0.1, runs["seconds"].max()))
        _plain_log_ticks(axes)
    _add_legend(figure, styles)
    return figure


def _plain_log_ticks(axes: Any) -> None:
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
