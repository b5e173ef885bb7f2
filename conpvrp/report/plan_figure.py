"""A plan as a figure for print: a map per day or, without coordinates, a timeline."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from conpvrp.problem.instance import Instance
from conpvrp.problem.result import Result
from conpvrp.report.figures import figure_bytes, house_style, short
from conpvrp.report.palette import vehicle_colour
from conpvrp.report.text import number

_MOST_DAYS = 42
_MOST_BARS = 120
_MOST_LEGEND = 40


def plan_figure(instance: Instance, result: Result, file_format: str) -> bytes:
    with house_style():
        draw = _timeline if instance.points is None else _maps
        figure, omission = draw(instance, result)
        figure.suptitle(
            f"{short(instance.name or 'Plan', 60)}: {result.objective} {number(result.value)}{omission}"
        )
        return figure_bytes(figure, file_format)


def _maps(instance: Instance, result: Result) -> tuple[Figure, str]:
    points = np.array(instance.points)
    if instance.is_geographic:
        points = points[:, ::-1] * [math.cos(math.radians(points[0, 0])), 1]
    every_day = sorted({route.day for route in result.routes})
    days = list(range(1, instance.days + 1)) if instance.days <= _MOST_DAYS else every_day[:_MOST_DAYS]
    columns = min(len(days), len(instance.calendar.weekdays) if instance.calendar else 5)
    rows, side = math.ceil(len(days) / columns), 6 if len(days) == 1 else 2.6
    shape = np.clip((np.ptp(points[:, 1]) + 1e-9) / (np.ptp(points[:, 0]) + 1e-9), 0.5, 1.5)
    figure, dot = (
        Figure((max(5, side * columns), (side * shape + 0.3) * rows + 0.9)),
        min(4, 40 / len(points) ** 0.5),
    )
    for panel, day in enumerate(days, 1):
        axes = figure.add_subplot(
            rows, columns, panel, aspect="equal", xticks=[], yticks=[], facecolor="#f6f8fa"
        )
        axes.spines[:].set_visible(False)
        axes.set_title(instance.day_name(day).capitalize(), fontsize=9)
        axes.plot(*points[1:].T, ".", color="#d3d8de", ms=dot, rasterized=len(points) > 500)
        for route in (route for route in result.routes if route.day == day):
            path = points[[0, *(instance.node_of[each] for each in route.ids), 0]]
            axes.plot(
                *path.T, "o-", color=vehicle_colour(route.vehicle), ms=dot, linewidth=max(0.4, dot / 3.5)
            )
        axes.plot(*points[0], "ks", ms=5)
    vehicles = sorted({route.vehicle for route in result.routes})[:_MOST_LEGEND]
    handles = [Line2D([], [], color=vehicle_colour(each), label=f"Vehicle {each}") for each in vehicles]
    handles.append(Line2D([], [], color="k", marker="s", linestyle="", label="Depot"))
    figure.legend(handles=handles, loc="outside lower center", ncols=min(len(handles), max(4, 2 * columns)))
    return figure, f" (the first {_MOST_DAYS} days)" * (len(every_day) > _MOST_DAYS)


def _timeline(instance: Instance, result: Result) -> tuple[Figure, str]:
    routes = result.routes[:_MOST_BARS]
    figure = Figure((9, 1.2 + 0.32 * len(routes)))
    axes = figure.add_subplot(xlabel="Time; the boxes are visits", ylim=(len(routes) - 0.4, -0.6))
    for row, route in enumerate(routes):
        colour = vehicle_colour(route.vehicle)
        axes.plot([0, route.end], [row, row], color=colour, linewidth=1, zorder=0)
        axes.broken_barh(
            [(stop.start, stop.end - stop.start) for stop in route.stops],
            (row - 0.3, 0.6),
            color=colour,
            edgecolor="white",
        )
    axes.set_yticks(
        range(len(routes)), [f"{instance.day_name(it.day)}, vehicle {it.vehicle}" for it in routes]
    )
    return figure, f" (the first {_MOST_BARS} routes)" * (len(result.routes) > _MOST_BARS)
