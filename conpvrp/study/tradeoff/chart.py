"""The chart of a trade-off: what each level costs."""

from __future__ import annotations

import math
from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from conpvrp.problem.objective import Objective
from conpvrp.problem.wording import wording
from conpvrp.report.figures import figure_bytes, house_style, short
from conpvrp.report.palette import COLOURS
from conpvrp.study.tradeoff.levels import Level
from conpvrp.study.tradeoff.outputs import achieved_text, extra_share, limit_text

_AXES = {
    "balance": "Limit on each vehicle's distance from its fair share of work",
    "balance_days": "Limit on each vehicle-day's distance from its fair share of work",
    "max_spread": "Limit on the spread of a customer's times",
}


def tradeoff_chart(levels: Sequence[Level], file_format: str) -> bytes:
    first, objective = levels[0], levels[0].result.objective
    extras = [extra_share(level, first) for level in levels]
    with house_style():
        figure = Figure(figsize=(max(6.4, 1.1 * len(levels)), 4))
        axes = figure.subplots()
        axes.plot([math.nan if it is None else it for it in extras], "o-", color=COLOURS[0], clip_on=False)
        for place, (level, extra) in enumerate(zip(levels, extras, strict=True)):
            point, box = (
                (place, extra or 0),
                {"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.8},
            )
            axes.annotate(
                _label(level, extra), point, (0, 9), textcoords="offset points", ha="center", bbox=box
            )
        axes.set_xticks(range(len(levels)), map(_tick, levels))
        axes.set(xlim=(-0.5, len(levels) - 0.5), ylim=(0, 1.2 * max(0.01, *(it or 0 for it in extras))))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.grid(axis="y", color="#e6eaee")
        axes.set_xlabel(f"{_AXES[first.rule]} (achieved)")
        axes.set_ylabel(f"Extra {'driving' if objective is Objective.TOTAL_TRAVEL else objective}")
        axes.set_title(short(first.instance.name), loc="left")
        return figure_bytes(figure, file_format)


def _tick(level: Level) -> str:
    return limit_text(level) + f"\n({achieved_text(level)})" * (level.result.value is not None)


def _label(level: Level, extra: float | None) -> str:
    if level.result.value is None:
        return "no plan" + " found" * (level.result.status != "infeasible")
    value = wording(level.instance).value(level.result.objective, level.result.value)
    return value if extra is None or level.limit is None else f"{extra:+.1%}\n{value}"
