"""Plain text for the terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from conpvrp.problem.checker import Verdict
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.result import Progress, Result, Status

_WIDTH = 100

_WITHOUT_PLAN = {
    Status.INFEASIBLE: "It is proved that no plan keeps every rule.",
    Status.UNKNOWN: "No plan was found. That does not prove that there is none.",
}


def printable(text: str) -> str:
    """Control characters in users' text must not drive the terminal."""
    return "".join(each if each.isprintable() or each == "\n" else repr(each)[1:-1] for each in text)


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.2f}".rstrip("0").rstrip(".") if value >= 1 or value == 0 else f"{value:.3g}"


def percent(fraction: float | None) -> str:
    return "-" if fraction is None else f"{fraction:.2%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def progress_line(moment: Progress) -> str:
    value, bound = number(moment.value), number(moment.bound)
    return f"{moment.seconds:6.1f} s   best {value}   bound {bound}   gap {percent(moment.gap)}"


def instance_line(instance: Instance) -> str:
    sizes = (len(instance.customers), "customer"), (instance.days, "day"), (instance.vehicles, "vehicle")
    title = f"{instance.name}: " if instance.name else ""
    return f"{title}{instance.variant}, {', '.join(counted(*size) for size in sizes)}"


def result_text(instance: Instance, result: Result, *, with_routes: bool = True) -> str:
    parts = [instance_line(instance)]
    if result.routes and with_routes:
        parts.append("\n".join(_route_lines(result.routes)))
    parts.append(table(_summary_rows(result)))
    if remarks := [*([] if result.routes else [_WITHOUT_PLAN[result.status]]), *result.notes]:
        parts.append("\n".join(remarks))
    return printable("\n\n".join(parts))


def verdict_text(verdict: Verdict) -> str:
    if verdict.ok:
        return f"The plan keeps every rule. {verdict.objective}: {number(verdict.value)}"
    lines = [f"  [{violation.kind}] {violation}" for violation in verdict.violations]
    return printable("\n".join([f"The plan has {counted(len(lines), 'violation')}:", *lines]))


def _summary_rows(result: Result) -> list[list[str]]:
    solver = f", {result.backend} {result.solver_version}" if result.solver_version else ""
    source = f" (from {result.bound_source})" if result.bound_source and result.bound is not None else ""
    early = f" (stopped: {result.stopped_by})" if result.status in (Status.FEASIBLE, Status.UNKNOWN) else ""
    return [
        ["status", f"{result.status}{early}"],
        ["objective", str(result.objective)],
        ["value", number(result.value)],
        ["bound", number(result.bound) + source],
        ["gap", percent(result.gap)],
        ["time", f"{result.seconds:.2f} s (method {result.method}{solver})"],
    ]


def _route_lines(routes: Sequence[TimedRoute]) -> Iterator[str]:
    for day, of_the_day in groupby(routes, key=lambda route: route.day):
        yield f"Day {day}"
        for route in of_the_day:
            head = f"  vehicle {route.vehicle}:  "
            # NUL holds a stop's words together while the line is wrapped.
            stops = [f"{printable(stop.id)} at {number(stop.start)}" for stop in route.stops]
            line = ", ".join(part.replace(" ", "\0") for part in [*stops, f"back at {number(route.end)}"])
            wrapped = textwrap.fill(
                line,
                _WIDTH,
                initial_indent=head,
                subsequent_indent=" " * len(head),
                break_long_words=False,
                break_on_hyphens=False,
            )
            yield wrapped.replace("\0", " ")
