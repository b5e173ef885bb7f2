"""`conpvrp check`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import conpvrp
from conpvrp.cli import options


def check(
    source: options.InstanceFile,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file.")],
    objective: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"{options.OBJECTIVES}  [default: the plan's own]")
    ] = None,
    vehicles: options.Vehicles = None,
    rounding: options.Rounding = None,
    as_json: options.AsJson = False,
) -> None:
    """Value a plan and list each rule that it breaks."""
    from conpvrp.formats.json_files import json_text
    from conpvrp.formats.reading import read_plan_and_objective
    from conpvrp.report.text import verdict_text

    instance = conpvrp.read(source, vehicles=vehicles, rounding=rounding)
    routes, own_objective = read_plan_and_objective(plan)
    verdict = conpvrp.check(instance, routes, objective or own_objective)
    if as_json:
        violations = [asdict(each) | {"message": str(each)} for each in verdict.violations]
        summary = {"ok": verdict.ok, "objective": verdict.objective, "value": verdict.value}
        print(json_text(summary | {"violations": violations}), end="")
    else:
        print(verdict_text(verdict))
    if not verdict.ok:
        raise typer.Exit(options.NO_PLAN)
