"""`conpvrp check` and `conpvrp render`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import conpvrp
from conpvrp.cli import loading, options, overwriting, writing
from conpvrp.cli.list_flags import with_sheet_options
from conpvrp.solving.options import OBJECTIVES

if TYPE_CHECKING:
    from conpvrp import Instance
    from conpvrp.formats.input_file import InputFile
    from conpvrp.problem.changes import Change
    from conpvrp.problem.plan import StoredPlan

PlanFile = Annotated[
    Path, typer.Argument(metavar="PLAN", help="A plan file, or a route sheet in CSV or Excel.")
]
PlanObjective = Annotated[
    str | None, typer.Option(metavar="NAME", help=f"{OBJECTIVES}  [default: the plan's own]")
]


@with_sheet_options
def check(
    source: options.InstanceFile,
    plan: PlanFile,
    objective: PlanObjective = None,
    vehicles: options.Fleet = None,
    rounding: options.Rounding = None,
    previous: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="List who leaves the vehicle or rhythm of this plan.")
    ] = None,
    max_changes: Annotated[
        int | None, typer.Option(metavar="N", help="How many of them may move.  [default: any number]")
    ] = None,
    as_json: options.AsJson = False,
    partial: options.Partial = False,
    *,
    sheet_options: loading.SheetOptions,
) -> None:
    """Value a plan and list each rule that it breaks."""
    from conpvrp.formats.input_file import InputFile
    from conpvrp.formats.reading import read_stored_plan
    from conpvrp.problem.judging import changes_from
    from conpvrp.problem.rhythm import sequel_of
    from conpvrp.report.text import verdict_text

    instance, routes, is_open = _open(
        source, InputFile(plan), vehicles, rounding, loading.with_partial(sheet_options, partial)
    )
    earlier = None if previous is None else read_stored_plan(previous, instance, is_earlier_month=True)
    if earlier and is_open:  # a vehicle that was emptied is not thereby gone
        instance = instance.with_fleet_of([*routes, *earlier])
    verdict = conpvrp.check(
        instance, routes, objective or routes.objective, previous=earlier, max_changes=max_changes
    )
    changes = (
        None if earlier is None else changes_from(sequel_of(earlier, instance), instance, verdict.routes)
    )
    if as_json:
        violations = [asdict(each) | {"message": str(each)} for each in verdict.violations]
        summary = {"ok": verdict.ok, "objective": verdict.objective, "value": verdict.value}
        compared = {} if changes is None else {"changes": [asdict(each) for each in changes]}
        writing.print_json(summary | {"violations": violations} | compared)
    else:
        print(verdict_text(instance, verdict))
        if changes is not None:
            print(_changes_text(changes))
    if not verdict.ok:
        raise typer.Exit(options.NO_PLAN)


@with_sheet_options
def render(
    source: options.InstanceFile,
    plan: PlanFile,
    out: Annotated[list[Path], typer.Option(metavar="FILE", help=options.OUTPUTS)],
    objective: PlanObjective = None,
    vehicles: options.Fleet = None,
    rounding: options.Rounding = None,
    partial: options.Partial = False,
    *,
    sheet_options: loading.SheetOptions,
) -> None:
    """Write a stored plan as a report, route sheets or a map."""
    from conpvrp.formats.input_file import InputFile
    from conpvrp.formats.left_out import read_reasons
    from conpvrp.problem.result import PLAN_FORMAT, Status, plan_format, vehicle_names
    from conpvrp.report.text import verdict_text

    overwriting.refuse_overwriting(out, [source, plan, *loading.files_of(sheet_options)])
    instance, routes, _ = _open(
        source, file := InputFile(plan), vehicles, rounding, loading.with_partial(sheet_options, partial)
    )
    verdict = conpvrp.check(instance, routes, objective or routes.objective)
    for path in out:
        overwriting.refuse_replacing_input(path)
    stored = read_reasons(file, instance)
    absent = {
        it.customer: stored.get(it.customer) or "it is not in the plan"
        for it in verdict.violations
        if it.kind == "unvisited" and it.customer
    }
    is_partial = 0 < len(absent) == len(verdict.violations)
    resting = {visit.id for visit in routes.not_due}
    result = conpvrp.Result(
        # A stored bound cannot be checked.
        status=Status.PARTIAL if is_partial else Status.FEASIBLE if verdict.ok else Status.UNKNOWN,
        skipped=tuple(it.id for it in instance.left_out_of(verdict.routes) if it.id not in resting),
        reasons=absent if is_partial else {},
        calendar=instance.calendar,
        format=PLAN_FORMAT if is_partial else plan_format(instance, verdict.objective),
        objective=verdict.objective,
        value=verdict.value,
        bound=None,
        seconds=0.0,
        routes=verdict.routes,
        instance=instance.name,
        vehicle_names=vehicle_names(instance),
        not_due=routes.not_due,
        notes=tuple(map(str, verdict.violations)),
    )
    with writing.writing_all(out, instance, result, osrm=loading.server_of(sheet_options)):
        print(verdict_text(instance, verdict))
    if not verdict.ok:
        raise typer.Exit(options.NO_PLAN)


def _changes_text(changes: list[Change]) -> str:
    from conpvrp.problem.changes import KINDS
    from conpvrp.report.text import printable

    kinds = {kind: [it.id for it in changes if it.kind == kind] for kind in KINDS}
    counts = ", ".join(f"{len(ids):,} {kind}" for kind, ids in kinds.items())
    lines = [f"  {kind}: {', '.join(ids)}" for kind, ids in kinds.items() if ids]
    return printable("\n".join([f"Customers against the previous plan: {counts}.", *lines]))


def _open(
    source: str,
    plan: InputFile,
    vehicles: str | None,
    rounding: str | None,
    sheet_options: loading.SheetOptions,
) -> tuple[Instance, StoredPlan, bool]:
    """The flag says that nobody gave the number of vehicles."""
    from conpvrp.formats.locating import open_instance
    from conpvrp.formats.reading import is_sheet, plan_calendar, read_stored_plan

    if is_sheet(file := open_instance(source)) and (calendar := plan_calendar(plan)):  # next Monday moves on
        sheet_options = {"start_date": calendar.start} | sheet_options
    instance, is_open = loading.load(file, size := loading.fleet_size(vehicles), rounding, sheet_options)
    routes = read_stored_plan(plan, instance)
    if size is None and (is_open or vehicles is not None):
        instance = instance.with_fleet_of(routes)
    return instance, routes, is_open and vehicles is None
