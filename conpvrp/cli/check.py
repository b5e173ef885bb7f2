"""`conpvrp check` and `conpvrp render`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import conpvrp
from conpvrp.cli import loading, options, overwriting

if TYPE_CHECKING:
    from conpvrp import Instance, Verdict

PlanFile = Annotated[
    Path, typer.Argument(metavar="PLAN", help="A plan file, or a route sheet in CSV or Excel.")
]
PlanObjective = Annotated[
    str | None, typer.Option(metavar="NAME", help=f"{options.OBJECTIVES}  [default: the plan's own]")
]


@loading.with_sheet_options
def check(
    source: options.InstanceFile,
    plan: PlanFile,
    objective: PlanObjective = None,
    vehicles: options.Fleet = None,
    rounding: options.Rounding = None,
    as_json: options.AsJson = False,
    *,
    sheet_options: loading.SheetOptions,
) -> None:
    """Value a plan and list each rule that it breaks."""
    from conpvrp.formats.json_files import json_text
    from conpvrp.report.text import verdict_text

    instance, verdict = _judge(source, plan, objective, vehicles, rounding, sheet_options)
    if as_json:
        violations = [asdict(each) | {"message": str(each)} for each in verdict.violations]
        summary = {"ok": verdict.ok, "objective": verdict.objective, "value": verdict.value}
        print(json_text(summary | {"violations": violations}), end="")
    else:
        print(verdict_text(instance, verdict))
    if not verdict.ok:
        raise typer.Exit(options.NO_PLAN)


@loading.with_sheet_options
def render(
    source: options.InstanceFile,
    plan: PlanFile,
    out: Annotated[list[Path], typer.Option(metavar="FILE", help=options.OUTPUTS)],
    objective: PlanObjective = None,
    vehicles: options.Fleet = None,
    rounding: options.Rounding = None,
    *,
    sheet_options: loading.SheetOptions,
) -> None:
    """Write a stored plan as a report, route sheets or a map."""
    from conpvrp.problem.result import Status
    from conpvrp.report.outputs import require_result_path
    from conpvrp.report.text import verdict_text, violation_text

    overwriting.refuse_overwriting(out, [source, plan, sheet_options.get("matrix")])
    instance, verdict = _judge(source, plan, objective, vehicles, rounding, sheet_options)
    for path in out:
        require_result_path(path, instance)
        overwriting.refuse_replacing_input(path)
    result = conpvrp.Result(
        status=Status.FEASIBLE if verdict.ok else Status.UNKNOWN,  # a stored bound cannot be checked
        objective=verdict.objective,
        value=verdict.value,
        bound=None,
        seconds=0.0,
        routes=verdict.routes,
        instance=instance.name,
        notes=tuple(violation_text(instance, each) for each in verdict.violations),
    )
    for path in out:
        conpvrp.write(path, instance, result)
    print(verdict_text(instance, verdict))
    if not verdict.ok:
        raise typer.Exit(options.NO_PLAN)


def _judge(
    source: str,
    plan: Path,
    objective: str | None,
    vehicles: str | None,
    rounding: str | None,
    sheet_options: loading.SheetOptions,
) -> tuple[Instance, Verdict]:
    from conpvrp.formats.reading import is_sheet, plan_calendar, read_plan_and_objective

    if is_sheet(source) and plan.is_file() and (calendar := plan_calendar(plan)):  # next Monday moves on
        sheet_options = {"start_date": calendar.start} | sheet_options
    instance, is_list = loading.load(source, size := loading.fleet_size(vehicles), rounding, sheet_options)
    routes, own_objective = read_plan_and_objective(plan, instance)
    if size is None and (is_list or vehicles):
        instance = instance.with_fleet_of(routes)
    return instance, conpvrp.check(instance, routes, objective or own_objective)
