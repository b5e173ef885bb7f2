"""`conpvrp compare`, `reproduce` and `analyze`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from conpvrp.cli import options
from conpvrp.cli.flags import Given
from conpvrp.cli.study_running import Execution, with_study_flags
from conpvrp.problem.errors import InputError, blaming
from conpvrp.solving.options import OBJECTIVES


def several(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{text} May be repeated.")


@with_study_flags
def compare(
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="INSTANCE...", help="Files, folders, examples, or one TOML design file."),
    ] = None,
    objective: Annotated[list[str] | None, several("NAME", OBJECTIVES)] = None,
    extra: Annotated[
        list[str] | None, several("none|28|29|30|31", "Runs with these constraints, such as 28+30.")
    ] = None,
    vehicles: options.Vehicles = None,
    design: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="A design. Flags override it.")
    ] = None,
    *,
    fields: Given,
    changes: Given,
    execution: Given,
) -> None:
    """Run instances with several solvers and options, and report."""
    from conpvrp.solving.settings import known_extras
    from conpvrp.study.design import Design, read_design

    sources = sources or []
    if design is None and sources and sources[0].lower().endswith(".toml"):
        design = Path(sources.pop(0))
    plan = read_design(design) if design else Design()
    changes = _option_changes(changes) | _given(vehicles=vehicles)
    levels = [
        {"extra": sorted(known_extras(set(each.lower().split("+")) - {"none"}))} for each in extra or ()
    ]
    option_sets = [each.replace(**changes, **level) for each in plan.options for level in levels or [{}]]
    axes = _given(instances=sources, objectives=objective)
    plan = plan.replace(**axes, **fields, options=option_sets)
    with blaming(design or ""):
        runs = plan.runs()
    Execution(**execution).run(runs, "Comparison")


@with_study_flags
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
    *,
    fields: Given,
    changes: Given,
    execution: Given,
) -> None:
    """Run the paper's Tables 9 to 16, beside its published figures."""
    from conpvrp.study import reproduction
    from conpvrp.study.design import Design

    filters = _given(
        table=table, group=group, objective=objective, extra=extra, depot=depot, frequency=frequency
    )
    if quick:
        filters = reproduction.QUICK_FILTERS | ({"table": []} if group else {}) | filters
        methods = () if "preset" in changes else reproduction.QUICK_METHODS
        fields = {"methods": methods, "time_limit": reproduction.QUICK_SECONDS} | fields
    design = Design(**fields, options=[_option_changes(changes)])
    cells = reproduction.chosen_cells(filters)
    Execution(**execution).run(
        reproduction.reproduction_runs(folder, cells, design),
        "Baldoquin, Martinez and Díaz-Ramírez (2020), reproduced",
        lambda frame: reproduction.paper_tables(
            cells, frame, is_same_problem=not changes.keys() & {"speeds", "no_windows"}
        ),
    )


def analyze(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the tables and plots go.")],
    results: Annotated[Path | None, typer.Argument(metavar="RESULTS.csv", help="A study's results.")] = None,
    published: Annotated[bool, typer.Option("--published", help="Analyse the paper's own gaps.")] = False,
) -> None:
    """The paper's statistics on the gaps: paired tests, ANOVA and effect plots."""
    if (results is None) != published:
        raise InputError("give either a study's results.csv or --published")
    from conpvrp.study.analysis import effects as analysis
    from conpvrp.study.analysis import observations

    gaps = observations.measured_gaps(results) if results else observations.published_gaps()
    print("\n\n".join(table.text() for table in analysis.analyze(gaps, out)))
    typer.echo(f"\nWrote analysis.html and its plots in {out}", err=True)


def _option_changes(given: Given) -> Given:
    changes = dict(given)
    if changes.pop("no_windows", False):
        changes["windows"] = False
    return changes


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, [], {})}
