"""`conpvrp compare`, `reproduce` and `analyze`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from conpvrp.cli import options
from conpvrp.cli import study_running as shared
from conpvrp.cli.study_running import Execution, several
from conpvrp.problem.errors import InputError, blaming


def compare(
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="INSTANCE...", help="Files, folders, examples, or one TOML design file."),
    ] = None,
    objective: Annotated[list[str] | None, several("NAME", options.OBJECTIVES)] = None,
    method: shared.Methods = None,
    backend: shared.Backends = None,
    extra: Annotated[
        list[str] | None, several("none|28|29|30|31", "Runs with these constraints, such as 28+30.")
    ] = None,
    seed: shared.Seeds = None,
    time_limit: shared.TimeLimit = None,
    threads: shared.Threads = None,
    preset: options.Preset = None,
    param: options.Params = None,
    warm_start: options.WarmStart = False,
    vehicles: options.Vehicles = None,
    speeds: shared.Speeds = None,
    traffic: shared.Traffic = None,
    no_windows: shared.NoWindows = False,
    design: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="A design. Flags override it.")
    ] = None,
    out: shared.Folder = None,
    jobs: shared.Jobs = None,
    memory: shared.Memory = None,
    slurm: shared.Slurm = False,
    sbatch: shared.Sbatch = None,
    dry_run: shared.DryRun = False,
    retry_failed: shared.RetryFailed = False,
    as_json: options.AsJson = False,
) -> None:
    """Run instances with several solvers and options, and report."""
    from conpvrp.solving.settings import known_extras
    from conpvrp.study.design import Design, read_design

    sources = sources or []
    if design is None and sources and sources[0].lower().endswith(".toml"):
        design = Path(sources.pop(0))
    plan = read_design(design) if design else Design()
    changes = _option_changes(preset, param, warm_start, speeds, traffic, no_windows) | _given(
        vehicles=vehicles
    )
    levels = [
        {"extra": sorted(known_extras(set(each.lower().split("+")) - {"none"}))} for each in extra or ()
    ]
    option_sets = [each.replace(**changes, **level) for each in plan.options for level in levels or [{}]]
    axes = _given(instances=sources, objectives=objective, methods=method, backends=backend, seeds=seed)
    plan = plan.replace(**axes, **_given(time_limit=time_limit, threads=threads), options=option_sets)
    with blaming(design or ""):
        runs = plan.runs()
    Execution(out, jobs, memory, slurm, sbatch, dry_run, retry_failed, as_json).run(runs, "Comparison")


def reproduce(
    folder: Annotated[
        Path, typer.Argument(metavar="DATA_FOLDER", help="A clone of the authors' repository.")
    ],
    table: Annotated[list[str] | None, several("9..16", "Only this table.")] = None,
    group: Annotated[list[str] | None, several("A|B|C", "Only this group.")] = None,
    objective: Annotated[list[str] | None, several("f1|f2|f3", "Only this objective.")] = None,
    extra: Annotated[
        list[str] | None, several("none|28|30|31", "Only the rows with this constraint.")
    ] = None,
    depot: Annotated[list[str] | None, several("C|NC", "Only this depot.")] = None,
    frequency: Annotated[list[str] | None, several("W|M|S", "Only this frequency.")] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Two small tables, on the paper's model and on ours, 3 s a run.")
    ] = False,
    method: shared.Methods = None,
    backend: shared.Backends = None,
    seed: shared.Seeds = None,
    time_limit: shared.TimeLimit = None,
    threads: shared.Threads = None,
    preset: options.Preset = None,
    param: options.Params = None,
    warm_start: options.WarmStart = False,
    speeds: shared.Speeds = None,
    traffic: shared.Traffic = None,
    no_windows: shared.NoWindows = False,
    out: shared.Folder = None,
    jobs: shared.Jobs = None,
    memory: shared.Memory = None,
    slurm: shared.Slurm = False,
    sbatch: shared.Sbatch = None,
    dry_run: shared.DryRun = False,
    retry_failed: shared.RetryFailed = False,
    as_json: options.AsJson = False,
) -> None:
    """Run the paper's Tables 9 to 16, beside its published figures."""
    from conpvrp.study import reproduction
    from conpvrp.study.design import Design

    filters = _given(
        table=table, group=group, objective=objective, extra=extra, depot=depot, frequency=frequency
    )
    fields = _given(methods=method, backends=backend, seeds=seed, time_limit=time_limit, threads=threads)
    if quick:
        filters = reproduction.QUICK_FILTERS | ({"table": []} if group else {}) | filters
        methods = () if preset else reproduction.QUICK_METHODS
        fields = {"methods": methods, "time_limit": reproduction.QUICK_SECONDS} | fields
    design = Design(
        **fields, options=[_option_changes(preset, param, warm_start, speeds, traffic, no_windows)]
    )
    cells = reproduction.chosen_cells(filters)
    Execution(out, jobs, memory, slurm, sbatch, dry_run, retry_failed, as_json).run(
        reproduction.reproduction_runs(folder, cells, design),
        "Baldoquin, Martinez and Díaz-Ramírez (2020), reproduced",
        lambda frame: reproduction.paper_tables(cells, frame, is_same_problem=not (speeds or no_windows)),
    )


def analyze(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the tables and plots go.")],
    results: Annotated[Path | None, typer.Argument(metavar="RESULTS.csv", help="A study's results.")] = None,
    published: Annotated[bool, typer.Option("--published", help="Analyse the paper's own gaps.")] = False,
) -> None:
    """The paper's statistics on the gaps: paired tests, ANOVA and effect plots."""
    if (results is None) != published:
        raise InputError("give either a study's results.csv or --published")
    from conpvrp.study import analysis, observations

    gaps = observations.measured_gaps(results) if results else observations.published_gaps()
    print("\n\n".join(table.text() for table in analysis.analyze(gaps, out)))
    typer.echo(f"\nWrote analysis.html and its plots in {out}", err=True)


def _option_changes(
    preset: str | None,
    param: list[str] | None,
    warm_start: bool,
    speeds: str | None,
    traffic: str | None,
    no_windows: bool,
) -> dict[str, Any]:
    params, windows = options.native_params(param), False if no_windows else None
    return _given(
        preset=preset,
        params=params,
        warm_start=warm_start or None,
        speeds=speeds,
        traffic=traffic,
        windows=windows,
    )


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, [], {})}
