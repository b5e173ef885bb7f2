"""Plain text for the terminal."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from conpvrp.problem.checker import Verdict
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.result import Progress, Result, Status
from conpvrp.problem.wording import number as number
from conpvrp.problem.wording import wording
from conpvrp.report.distances import distance_text
from conpvrp.report.route_tables import change_rows

_WIDTH = 100

_WITHOUT_PLAN = {
    Status.INFEASIBLE: "It is proved that no plan keeps every rule.",
    Status.UNKNOWN: "No plan was found. That does not prove that there is none.",
}


def printable(text: str) -> str:
    """Control characters in users' text must not drive the terminal."""
    return "".join(each if each.isprintable() or each == "\n" else repr(each)[1:-1] for each in text)


def percent(fraction: float | None) -> str:
    return "-" if fraction is None else f"{fraction:.2%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def progress_line(moment: Progress, shown: Callable[[float | None], str] = number) -> str:
    value, bound = shown(moment.value), shown(moment.bound)
    return f"{moment.seconds:6.1f} s   best {value}   bound {bound}   gap {percent(moment.gap)}"


def instance_line(instance: Instance) -> str:
    sizes = (len(instance.customers), "customer"), (instance.days, "day"), (instance.vehicles, "vehicle")
    title = f"{instance.name}: " if instance.name else ""
    return f"{title}{instance.variant}, {', '.join(counted(*size) for size in sizes)}"


def result_text(instance: Instance, result: Result, *, with_routes: bool = True) -> str:
    parts = [instance_line(instance)]
    if result.routes and with_routes:
        parts.append("\n".join(_route_lines(instance, result.routes)))
    parts.append(table(summary_rows(instance, result)))
    if result.changes:
        rows = change_rows(instance, result)
        parts.append(table([list(rows[0]), *(list(row.values()) for row in rows)]))
    if lines := remarks(instance, result):
        parts.append("\n".join(lines))
    return printable("\n\n".join(parts))


def remarks(instance: Instance, result: Result) -> list[str]:
    lines = [] if result.routes else [_WITHOUT_PLAN[result.status]]
    if result.changes is not None:
        kinds = Counter(change.kind for change in result.changes)
        counts = ", ".join(f"{kinds[kind]:,} {kind}" for kind in ("moved", "forced", "new", "removed"))
        lines.append(f"Customers against the previous plan: {counts}.")
    if result.saved and result.value is not None:
        share = result.saved / (result.value + result.saved)
        saved = wording(instance).span(result.saved)
        lines.append(f"The moves save {saved} ({share:.1%}) against the best plan found without them.")
    return [*lines, *result.notes]


def verdict_text(instance: Instance, verdict: Verdict) -> str:
    if verdict.ok:
        say, distance = wording(instance), distance_text(instance, verdict.routes)
        value = f"{say.objective(verdict.objective)}: {say.value(verdict.objective, verdict.value)}"
        return f"The plan keeps every rule. {value}{distance and f'; {distance}'}"
    lines = [f"  [{each.kind}] {each}" for each in verdict.violations]
    return printable("\n".join([f"The plan has {counted(len(lines), 'violation')}:", *lines]))


def summary_rows(instance: Instance, result: Result) -> list[list[str]]:
    solver = f", {result.backend} {result.solver_version}" if result.solver_version else ""
    source = f" (from {result.bound_source})" if result.bound_source and result.bound is not None else ""
    say = wording(instance)
    worth = [
        ["objective", say.objective(result.objective)],
        ["value", say.value(result.objective, result.value)],
    ]
    distance = (
        [["distance", text]] if result.routes and (text := distance_text(instance, result.routes)) else []
    )
    if not result.method:  # a stored plan that was only checked
        return [*worth, *distance]
    early = f" (stopped: {result.stopped_by})" if result.status in (Status.FEASIBLE, Status.UNKNOWN) else ""
    return [
        ["status", f"{result.status}{early}"],
        *worth,
        ["bound", say.value(result.objective, result.bound) + source],
        ["gap", percent(result.gap)],
        *distance,
        ["time", f"{result.seconds:.2f} s (method {result.method}{solver})"],
    ]


def _route_lines(instance: Instance, routes: Sequence[TimedRoute]) -> Iterator[str]:
    say = wording(instance)
    for day, of_the_day in groupby(routes, key=lambda route: route.day):
        yield instance.day_name(day).capitalize()
        for route in of_the_day:
            head = f"  {say.vehicle(route.vehicle)}:  "
            # NUL holds a stop's words together while the line is wrapped.
            stops = [
                f"{printable(say.customer(stop.id))} at {say.moment(stop.start)}" for stop in route.stops
            ]
            line = ", ".join(part.replace(" ", "\0") for part in [*stops, f"back at {say.moment(route.end)}"])
            wrapped = textwrap.fill(
                line,
                _WIDTH,
                initial_indent=head,
                subsequent_indent=" " * len(head),
                break_long_words=False,
                break_on_hyphens=False,
            )
            yield wrapped.replace("\0", " ")
