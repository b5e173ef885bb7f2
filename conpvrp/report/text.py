"""Plain text for the terminal."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from conpvrp.problem.checker import Verdict, Violation
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.result import Progress, Result, Status
from conpvrp.report.route_tables import change_rows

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
        parts.append("\n".join(_route_lines(instance, result.routes)))
    parts.append(table(summary_rows(result)))
    if result.changes:
        rows = change_rows(instance, result)
        parts.append(table([list(rows[0]), *(list(row.values()) for row in rows)]))
    if lines := remarks(result):
        parts.append("\n".join(lines))
    return printable("\n\n".join(parts))


def remarks(result: Result) -> list[str]:
    lines = [] if result.routes else [_WITHOUT_PLAN[result.status]]
    if result.changes is not None:
        kinds = Counter(change.kind for change in result.changes)
        counts = ", ".join(f"{kinds[kind]:,} {kind}" for kind in ("moved", "forced", "new", "removed"))
        lines.append(f"Customers against the previous plan: {counts}.")
    if result.saved and result.value is not None:
        share = result.saved / (result.value + result.saved)
        lines.append(
            f"The moves save {number(result.saved)} ({share:.1%}) against the best plan found without them."
        )
    return [*lines, *result.notes]


def violation_text(instance: Instance, violation: Violation) -> str:
    is_dated = instance.calendar and violation.day is not None and 1 <= violation.day <= instance.days
    return f"{instance.day_name(violation.day or 0)}, {violation}" if is_dated else str(violation)


def verdict_text(instance: Instance, verdict: Verdict) -> str:
    if verdict.ok:
        return f"The plan keeps every rule. {verdict.objective}: {number(verdict.value)}"
    lines = [f"  [{each.kind}] {violation_text(instance, each)}" for each in verdict.violations]
    return printable("\n".join([f"The plan has {counted(len(lines), 'violation')}:", *lines]))


def summary_rows(result: Result) -> list[list[str]]:
    solver = f", {result.backend} {result.solver_version}" if result.solver_version else ""
    source = f" (from {result.bound_source})" if result.bound_source and result.bound is not None else ""
    if not result.method:  # a stored plan that was only checked
        return [["objective", str(result.objective)], ["value", number(result.value)]]
    early = f" (stopped: {result.stopped_by})" if result.status in (Status.FEASIBLE, Status.UNKNOWN) else ""
    return [
        ["status", f"{result.status}{early}"],
        ["objective", str(result.objective)],
        ["value", number(result.value)],
        ["bound", number(result.bound) + source],
        ["gap", percent(result.gap)],
        ["time", f"{result.seconds:.2f} s (method {result.method}{solver})"],
    ]


def _route_lines(instance: Instance, routes: Sequence[TimedRoute]) -> Iterator[str]:
    moment = instance.calendar.clock if instance.calendar else number
    for day, of_the_day in groupby(routes, key=lambda route: route.day):
        yield instance.day_name(day).capitalize()
        for route in of_the_day:
            head = f"  vehicle {route.vehicle}:  "
            # NUL holds a stop's words together while the line is wrapped.
            stops = [f"{printable(stop.id)} at {moment(stop.start)}" for stop in route.stops]
            line = ", ".join(part.replace(" ", "\0") for part in [*stops, f"back at {moment(route.end)}"])
            wrapped = textwrap.fill(
                line,
                _WIDTH,
                initial_indent=head,
                subsequent_indent=" " * len(head),
                break_long_words=False,
                break_on_hyphens=False,
            )
            yield wrapped.replace("\0", " ")
