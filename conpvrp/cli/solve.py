"""`conpvrp solve` and `conpvrp export`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import conpvrp
from conpvrp.cli import loading, options, overwriting, writing
from conpvrp.cli.flags import Given, flags_of, with_flags
from conpvrp.cli.list_flags import with_sheet_options
from conpvrp.problem.errors import UnsuitableInstanceError, blaming
from conpvrp.solving.options import FORMULATIONS, SolveOptions


@with_sheet_options
@with_flags("solve_options", flags_of(SolveOptions))
def solve(
    source: options.InstanceFile,
    objective: options.ObjectiveName = "total-travel",
    vehicles: options.Fleet = None,
    rounding: options.Rounding = None,
    start: options.Start = None,
    previous: options.Previous = None,
    max_changes: options.MaxChanges = None,
    partial: Annotated[
        bool, typer.Option("--partial", help="If not everyone fits, leave out the fewest visits and say why.")
    ] = False,
    out: Annotated[list[Path] | None, typer.Option(metavar="FILE", help=options.OUTPUTS)] = None,
    log: Annotated[bool, typer.Option("--log", help="Show the solver's log on standard error.")] = False,
    as_json: options.AsJson = False,
    *,
    solve_options: Given,
    sheet_options: loading.SheetOptions,
) -> None:
    """Find a plan, and prove how good it is."""
    from conpvrp.cli.live import live_line, to_stderr
    from conpvrp.report.outputs import require_result_path

    outputs = out or []
    overwriting.refuse_overwriting(outputs, [source, previous, *loading.files_of(sheet_options)])
    for path in outputs:
        require_result_path(path)
        overwriting.refuse_replacing_input(path)
    sheet_options = loading.with_partial(sheet_options, partial)
    instance, earlier, is_open = loading.load_for_solving(source, vehicles, rounding, previous, sheet_options)
    for path in outputs:
        require_result_path(path, instance)
    with blaming(source, UnsuitableInstanceError), live_line(instance, objective) as progress:
        result = conpvrp.solve(
            instance,
            objective,
            start=conpvrp.read_plan(start, instance) if start else None,
            smallest_fleet=is_open,
            partial=partial,
            previous=earlier,
            max_changes=max_changes,
            progress=progress,
            log=to_stderr if log else None,
            **solve_options,
        )
    if result.value is not None and result.vehicles != instance.vehicles:
        instance = instance.replace(
            vehicles=max([result.vehicles or 1, *(it.vehicle or 1 for it in instance.customers)])
        )
    writing.deliver(outputs, instance, result, as_json=as_json, osrm=loading.server_of(sheet_options))
    if result.value is None or result.reasons:
        raise typer.Exit(options.NO_PLAN)


@with_flags("chosen", flags_of(SolveOptions, "extra"))
def export(
    source: options.InstanceFile,
    out: Annotated[Path, typer.Option(metavar="MODEL.lp|.mps", help="The file to write.")],
    objective: options.ObjectiveName = "total-travel",
    method: Annotated[str, typer.Option(metavar="NAME", help=FORMULATIONS)] = "paper",
    vehicles: options.Vehicles = None,
    rounding: options.Rounding = None,
    *,
    chosen: Given,
) -> None:
    """Write a formulation as an LP or MPS file."""
    from conpvrp.formats.files import write_atomically
    from conpvrp.report.outputs import known_extension
    from conpvrp.solving.api import model_text

    overwriting.refuse_overwriting([out], [source])
    file_format = known_extension(out, [".lp", ".mps"])[1:]
    instance = conpvrp.read(source, vehicles=vehicles, rounding=rounding)
    with blaming(source, UnsuitableInstanceError):
        text = model_text(instance, objective, chosen.get("extra", ()), file_format, method)
    write_atomically(out, text)
