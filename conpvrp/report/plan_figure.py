"""A plan as a figure for print: a map per day or, without coordinates, a timeline."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from conpvrp.problem.calendar import Calendar
from conpvrp.problem.geometry import Floats, near_longitudes
from conpvrp.problem.instance import Instance
from conpvrp.problem.result import Result, Status
from conpvrp.problem.wording import wording
from conpvrp.report.distances import distance_text
from conpvrp.report.figures import figure_bytes, house_style, short
from conpvrp.report.itinerary import Roads, break_of, path_of
from conpvrp.report.palette import vehicle_colour

_MOST_DAYS = 42
_MOST_BARS = 120
_MOST_LEGEND = 40
_LEFT_OUT = "#b3261e"


def plan_figure(instance: Instance, result: Result, roads: Roads, file_format: str) -> bytes:
    with house_style():
        figure, omission = (
            _timeline(instance, result) if instance.points is None else _maps(instance, result, roads)
        )
        say, name = wording(instance), short(instance.name, 60)
        value = f"{say.objective(result.objective)} {say.value(result.objective, result.value)}"
        title = f"{name if name.strip('… ') else 'Plan'}: {value}{omission}"
        if result.skipped:
            title += f"; {'partial, ' * (result.status is Status.PARTIAL)}{len(result.skipped):,} left out"
        figure.suptitle("\n".join(filter(None, [title, distance_text(instance, result.routes)])))
        return figure_bytes(figure, file_format)


def _flat(points: Floats, depot: Floats) -> Floats:
    """Latitudes and longitudes as x and y."""
    return np.column_stack(
        [near_longitudes(points[:, 1], depot[1]) * math.cos(math.radians(depot[0])), points[:, 0]]
    )


def _maps(instance: Instance, result: Result, roads: Roads) -> tuple[Figure, str]:
    given = np.array(instance.points)
    points = _flat(given, given[0]) if instance.is_geographic else given
    every_day = sorted({route.day for route in result.routes})
    days = list(range(1, instance.days + 1)) if instance.days <= _MOST_DAYS else every_day[:_MOST_DAYS] or [1]
    bases = points[len(instance.customers) + 1 :]
    left_out = points[[instance.node_of[each] for each in result.skipped]]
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
        axes.set_title(_day_title(instance, result, day), fontsize=9)
        axes.plot(*points[1:].T, ".", color="#d3d8de", ms=dot, rasterized=len(points) > 500)
        for route in (route for route in result.routes if route.day == day):
            path, colour = path_of(instance, route), vehicle_colour(route.vehicle)
            line = _flat(roads[path], given[0]) if path in roads else points[list(path)]
            axes.plot(*line.T, color=colour, linewidth=max(0.4, dot / 3.5))
            axes.plot(*points[list(path)].T, "o", color=colour, ms=dot)
        axes.plot(*points[0], "ks", ms=5)
        axes.plot(*bases.T, "k^", ms=5)
        axes.plot(*left_out.T, "x", color=_LEFT_OUT, ms=dot + 1)
    vehicles = sorted({route.vehicle for route in result.routes})[:_MOST_LEGEND]
    names = {each: short(wording(instance).vehicle(each)) for each in vehicles}
    handles = [
        Line2D([], [], color=vehicle_colour(it), label=name[:1].upper() + name[1:])
        for it, name in names.items()
    ]
    handles.append(Line2D([], [], color="k", marker="s", linestyle="", label="Depot"))
    for label, marker, colour, shown in (
        ("Base or home", "^", "k", bases),
        ("Left out", "x", _LEFT_OUT, left_out),
    ):
        handles += [Line2D([], [], color=colour, marker=marker, linestyle="", label=label)] * bool(len(shown))
    figure.legend(handles=handles, loc="outside lower center", ncols=min(len(handles), max(4, 2 * columns)))
    return figure, f" (the first {_MOST_DAYS} days)" * (len(every_day) > _MOST_DAYS)


def _day_title(instance: Instance, result: Result, day: int) -> str:
    title, routes = instance.day_name(day).capitalize(), [it for it in result.routes if it.day == day]
    if instance.calendar and routes:
        first, last = min(it.begin for it in routes), max(it.end for it in routes)
        return f"{title}, {instance.calendar.clock(first)} to {instance.calendar.clock(last)}"
    is_holiday = instance.calendar and day in instance.calendar.holiday_days
    return f"{title}, holiday" if is_holiday else title


def _show_clock(axes: Axes, calendar: Calendar, length: float) -> None:
    steps = (5, 10, 15, 30, 60, 120, 180)
    step = next((it for it in steps if length <= 12 * it), 360 * math.ceil(length / 12 / 360))
    ticks = np.arange(-calendar.minute(0) % step, length + 1, step)
    axes.set_xticks(ticks, [calendar.clock(tick) for tick in ticks])


def _timeline(instance: Instance, result: Result) -> tuple[Figure, str]:
    routes = result.routes[:_MOST_BARS]
    figure = Figure((9, 1.2 + 0.32 * len(routes)))
    key = "Time; the boxes are visits" + ", or breaks if hatched" * any(
        break_of(instance, it) for it in routes
    )
    axes = figure.add_subplot(xlabel=key, ylim=(len(routes) - 0.4, -0.6))
    for row, route in enumerate(routes):
        colour = vehicle_colour(route.vehicle)
        axes.plot([route.begin, route.end], [row, row], color=colour, linewidth=1, zorder=0)
        axes.broken_barh(
            [(stop.start, stop.end - stop.start) for stop in route.stops],
            (row - 0.3, 0.6),
            color=colour,
            edgecolor="white",
        )
        if rest := break_of(instance, route):
            axes.barh(row, rest[1] - rest[0], 0.6, rest[0], color="white", edgecolor=colour, hatch="///")
    axes.set_yticks(range(len(routes)), [short(wording(instance).route(it.day, it.vehicle)) for it in routes])
    if instance.calendar and routes:
        _show_clock(axes, instance.calendar, max(route.end for route in routes))
    return figure, f" (the first {_MOST_BARS} routes)" * (len(result.routes) > _MOST_BARS)
