"""`conpvrp tradeoff`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import conpvrp
from conpvrp.cli import loading, options, overwriting, writing
from conpvrp.cli.flags import Given, flags_of, with_flags
from conpvrp.cli.list_flags import with_sheet_options
from conpvrp.formats.rule_options import NO_LIMIT, flag_of
from conpvrp.problem.errors import InputError, UnsuitableInstanceError, blaming, choose
from conpvrp.solving.options import SolveOptions

if TYPE_CHECKING:
    from conpvrp.study.tradeoff.levels import Level

_RULES = ("balance", "balance_days", "max_spread")


@with_sheet_options
@with_flags("solve_options", flags_of(SolveOptions, "threads", "iterations", "seed", "method", "backend"))
def tradeoff(
    source: options.InstanceFile,
    vary: Annotated[
        str | None,
        typer.Option(
            metavar="RULE",
            help="balance, balance-days or max-spread.  [default: the one given levels, or else balance]",
        ),
    ] = None,
    objective: options.ObjectiveName = "total-travel",
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Wall-clock time for all levels together.")
    ] = 60,
    vehicles: options.Fleet = None,
    rounding: options.Rounding = None,
    start: options.Start = None,
    previous: options.Previous = None,
    max_changes: options.MaxChanges = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="A .png, .svg or .pdf chart, or a .csv or .json table. May be repeated."
        ),
    ] = None,
    plans: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Keep each level's plan here.")] = None,
    as_json: options.AsJson = False,
    *,
    solve_options: Given,
    sheet_options: loading.SheetOptions,
) -> None:
    """Show what a few levels of balance or spread cost.

    Give the levels as in --balance 30%,20%,10% or --max-spread 2h,1h, or take the usual ones.
    """
    from conpvrp.study.tradeoff import outputs
    from conpvrp.study.tradeoff.levels import trade_off

    if previous and start:
        raise InputError("give either --previous or --start")
    _require_outputs(out or [], plans, [source, start, previous, *loading.files_of(sheet_options)])
    rule, limits = _levels(vary, loading.with_stored(sheet_options))
    instance, earlier, is_open = loading.load_for_solving(
        source, vehicles, rounding, previous, sheet_options | {rule: NO_LIMIT}
    )
    with blaming(source, UnsuitableInstanceError):
        levels = trade_off(
            instance,
            rule,
            limits,
            time_limit=time_limit,
            smallest_fleet=is_open,
            start=conpvrp.read_plan(start, instance) if start else None,
            announce=_announce,
            objective=objective,
            previous=earlier,
            max_changes=max_changes,
            **solve_options,
        )
    if as_json:
        writing.print_json(outputs.tradeoff_document(levels))
    else:
        print(outputs.tradeoff_text(levels))
    if levels[0].result.value is None:
        raise typer.Exit(options.NO_PLAN)
    if plans:
        _keep_plans(plans, levels, [source, start, previous])
    for path in out or []:
        outputs.write_tradeoff(path, levels)


def _levels(vary: str | None, given: loading.SheetOptions) -> tuple[str, list[object]]:
    """The rule that varies, and its levels if any are given. The other rules hold throughout."""
    levels = {name: _parts(given[name]) for name in _RULES if name in given}
    several = [name for name in levels if len(levels[name]) > 1]
    if vary:
        rule = choose("--vary", vary.replace("_", "-"), [flag_of(it)[2:] for it in _RULES]).replace("-", "_")
    else:
        rule = next(iter([*several, *levels, "balance"]))
    if others := [name for name in several if name != rule]:
        raise InputError(
            f"{flag_of(others[0])}: give one value, since {flag_of(rule)} is the rule that varies"
        )
    return rule, levels.get(rule, [])


def _parts(given: object) -> list[object]:
    return list(given) if isinstance(given, list) else [it.strip() for it in str(given).split(",")]


def _require_outputs(outputs: list[Path], plans: Path | None, inputs: list[str | Path | None]) -> None:
    from conpvrp.formats.files import require_writable
    from conpvrp.report.outputs import known_extension
    from conpvrp.study.tradeoff.outputs import EXTENSIONS

    overwriting.refuse_overwriting(outputs, inputs)
    for path in outputs:
        known_extension(path, EXTENSIONS)
        require_writable(path)
        overwriting.refuse_replacing_input(path)
    if plans:
        require_writable(plans / "plan.json")


def _announce(level: Level) -> None:
    from conpvrp.study.tradeoff.outputs import limit_text

    status, seconds = level.result.status, level.result.seconds
    print(f"{flag_of(level.rule)} {limit_text(level)}: {status} after {seconds:.1f} s", file=sys.stderr)


def _keep_plans(folder: Path, levels: list[Level], inputs: list[str | Path | None]) -> None:
    from conpvrp.study.tradeoff.outputs import plan_name

    paths = {folder / plan_name(it): it for it in levels if it.result.value is not None}
    overwriting.refuse_overwriting(paths, inputs)
    for path, level in paths.items():
        overwriting.refuse_replacing_input(path)
        conpvrp.write(path, level.instance, level.result)
    print(f"Plans in {folder}: {', '.join(path.name for path in paths)}", file=sys.stderr)
