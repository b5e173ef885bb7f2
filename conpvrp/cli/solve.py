"""`conpvrp solve` and `conpvrp export`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import conpvrp
from conpvrp.cli import loading, options, overwriting, writing
from conpvrp.problem.errors import UnsuitableInstanceError, blaming


@loading.with_sheet_options
def solve(
    source: options.InstanceFile,
    objective: options.ObjectiveName = "total-travel",
    method: options.Method = None,
    backend: options.Backend = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Wall-clock time for the whole solve.  [default: 60]"),
    ] = None,
    threads: options.Threads = None,
    seed: options.Seed = 0,
    gap: Annotated[
        float | None,
        typer.Option(metavar="FRACTION", help="The gap that counts as optimal.  [default: 1e-4]"),
    ] = None,
    extra: options.Extras = None,
    preset: options.Preset = None,
    param: options.Params = None,
    vehicles: options.Fleet = None,
    rounding: options.Rounding = None,
    iterations: options.Iterations = None,
    warm_start: options.WarmStart = False,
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
            method=method,
            backend=backend,
            time_limit=time_limit,
            threads=threads,
            seed=seed,
            gap=gap,
            extra=extra or (),
            preset=preset,
            params=options.native_params(param),
            start=conpvrp.read_plan(start, instance) if start else None,
            smallest_fleet=is_open,
            partial=partial,
            previous=earlier,
            max_changes=max_changes,
            iterations=iterations,
            warm_start=warm_start,
            progress=progress,
            log=to_stderr if log else None,
        )
    if result.value is not None and result.vehicles != instance.vehicles:
        instance = instance.replace(
            vehicles=max([result.vehicles or 1, *(it.vehicle or 1 for it in instance.customers)])
        )
    writing.deliver(outputs, instance, result, as_json=as_json)
    if result.value is None or result.reasons:
        raise typer.Exit(options.NO_PLAN)


def export(
    source: options.InstanceFile,
    out: Annotated[Path, typer.Option(metavar="MODEL.lp|.mps", help="The file to write.")],
    objective: options.ObjectiveName = "total-travel",
    extra: options.Extras = None,
    method: Annotated[str, typer.Option(metavar="NAME", help=options.FORMULATIONS)] = "paper",
    vehicles: options.Vehicles = None,
    rounding: options.Rounding = None,
) -> None:
    """Write a formulation as an LP or MPS file."""
    from conpvrp.formats.files import write_atomically
    from conpvrp.report.outputs import known_extension
    from conpvrp.solving.api import model_text

    overwriting.refuse_overwriting([out], [source])
    file_format = known_extension(out, [".lp", ".mps"])[1:]
    instance = conpvrp.read(source, vehicles=vehicles, rounding=rounding)
    with blaming(source, UnsuitableInstanceError):
        text = model_text(instance, objective, extra or (), file_format, method)
    write_atomically(out, text)
