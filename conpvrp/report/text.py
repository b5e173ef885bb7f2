"""Plain text for the terminal."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from conpvrp.problem.checker import Verdict
from conpvrp.problem.fleet import OPEN
from conpvrp.problem.instance import Instance
from conpvrp.problem.plan import TimedRoute
from conpvrp.problem.result import Progress, Result, Status
from conpvrp.problem.wording import number as number
from conpvrp.problem.wording import wording
from conpvrp.report.distances import distance_text
from conpvrp.report.fairness import fairness_hints, fairness_rows
from conpvrp.report.itinerary import break_of, is_plain, shift_of, stops_before_break
from conpvrp.report.route_tables import change_rows, left_out_reasons, left_out_rows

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
    for rows in (left_out_rows(instance, result), change_rows(instance, result)):
        if rows:
            parts.append(table([list(rows[0]), *(list(row.values()) for row in rows)]))
    if lines := remarks(instance, result):
        parts.append("\n".join(lines))
    return printable("\n\n".join(parts))


def remarks(instance: Instance, result: Result) -> list[str]:
    lines = [_WITHOUT_PLAN[result.status]] if result.value is None else []
    if count := len(left_out_reasons(instance, result)):
        lead = "The plan is partial: it leaves out" if result.status is Status.PARTIAL else "The plan skips"
        lines.append(f"{lead} {count:,} of {counted(len(instance.customers), 'customer')}.")
    if result.changes is not None:
        kinds = Counter(change.kind for change in result.changes)
        counts = ", ".join(f"{kinds[kind]:,} {kind}" for kind in ("moved", "forced", "new", "removed"))
        lines.append(f"Customers against the previous plan: {counts}.")
    if result.saved and result.value is not None:
        share = result.saved / (result.value + result.saved)
        saved = wording(instance).amount(result.objective, result.saved)
        lines.append(f"The moves save {saved} ({share:.1%}) against the best plan found without them.")
    return [*lines, *result.notes, *fairness_hints(instance, result.routes)]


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
    facts = [["distance", text]] if result.routes and (text := distance_text(instance, result.routes)) else []
    facts += fairness_rows(instance, result.routes)
    if not result.method:  # a stored plan that was only checked
        return [*worth, *facts]
    early = f" (stopped: {result.stopped_by})" if result.status in (Status.FEASIBLE, Status.UNKNOWN) else ""
    return [
        ["status", f"{result.status}{early}"],
        *worth,
        ["bound", say.value(result.objective, result.bound) + source],
        ["gap", percent(result.gap)],
        *facts,
        ["time", f"{result.seconds:.2f} s (method {result.method}{solver})"],
    ]


def _route_lines(instance: Instance, routes: Sequence[TimedRoute]) -> Iterator[str]:
    say, with_start = wording(instance), not is_plain(instance, routes)
    for day, of_the_day in groupby(routes, key=lambda route: route.day):
        yield instance.day_name(day).capitalize()
        for route in of_the_day:
            head = f"  {printable(say.vehicle(route.vehicle))}:  "
            # NUL holds a step's words together while the line is wrapped.
            line = ", ".join(printable(it).replace(" ", "\0") for it in _steps(instance, route, with_start))
            wrapped = textwrap.fill(
                line,
                _WIDTH,
                initial_indent=head,
                subsequent_indent=" " * len(head),
                break_long_words=False,
                break_on_hyphens=False,
            )
            yield wrapped.replace("\0", " ")


def _steps(instance: Instance, route: TimedRoute, with_start: bool) -> list[str]:
    say, shift = wording(instance), shift_of(instance, route)
    steps = [f"{say.customer(stop.id)} at {say.moment(stop.start)}" for stop in route.stops]
    if rest := break_of(instance, route):
        steps.insert(stops_before_break(route) or 0, f"break {say.hours((rest,))}")
    if with_start:
        origin = "starts" if shift.start == OPEN else f"from {say.place(shift.start)}"
        steps.insert(0, f"{origin} at {say.moment(route.begin)}")
    ending = (
        "done" if shift.end == OPEN else "back" if shift.end == shift.start else f"to {say.place(shift.end)}"
    )
    return [*steps, f"{ending} at {say.moment(route.end)}"]
