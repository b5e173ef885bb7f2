"""Arguments and options that several commands share."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from conpvrp.problem.errors import InputError

NO_PLAN, BAD_INPUT, FAULT = 1, 2, 3

OBJECTIVES = "max-duration (f1), last-visit (f2), total-travel (f3), total-duration or total-cost."
FORMULATIONS = "paper, flow, edges, or your own as file.py:Name."
OUTPUTS = "A .html, .xlsx, .csv, .json, .geojson, .png, .svg or .txt file. May be repeated."

InstanceFile = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="An instance file, a customer list or an example's name.")
]
ObjectiveName = Annotated[str, typer.Option(metavar="NAME", help=OBJECTIVES)]
Extras = Annotated[
    list[int] | None,
    typer.Option(metavar="28|29|30|31", help="An optional constraint of the paper. May be repeated."),
]
Vehicles = Annotated[int | None, typer.Option(metavar="N", help="The fleet, in place of the file's.")]
Fleet = Annotated[
    str | None,
    typer.Option(
        metavar="N|auto", help="The fleet; auto is as few as will do.  [default: the file's, or auto]"
    ),
]
Rounding = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="For benchmark formats: none, nearest, up, down or tenths.  [default: the usual]"
    ),
]
Method = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help=f"auto, search, routes, or a formulation: {FORMULATIONS}  [default: auto]"
    ),
]
Backend = Annotated[
    str | None, typer.Option(metavar="NAME", help="highs, cbc, cpsat or gurobi.  [default: highs]")
]
Iterations = Annotated[
    int | None, typer.Option(metavar="N", help="Search iterations per thread, for a repeatable plan.")
]
WarmStart = Annotated[
    bool, typer.Option("--warm-start", help="Give a formulation a plan from the search to start with.")
]
Start = Annotated[Path | None, typer.Option(metavar="PLAN", help="A plan to start from.")]
Previous = Annotated[
    Path | None,
    typer.Option(metavar="PLAN", help="Keep customers on their vehicle and in their rhythm of this plan."),
]
MaxChanges = Annotated[
    int | None, typer.Option(metavar="N", help="How many of them may move.  [default: only if they must]")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of text.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Threads to use.  [default: all cores]")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of every random choice.")]
Preset = Annotated[str | None, typer.Option(metavar="paper", help="The paper's model and Gurobi settings.")]
Params = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="A parameter in the backend's own terms. May be repeated."),
]


def native_params(pairs: Iterable[str] | None, flag: str = "--param") -> dict[str, str]:
    params = {}
    for pair in pairs or ():
        name, equals, value = pair.partition("=")
        if not (name.strip() and equals):
            raise InputError(f"{flag}: should be NAME=VALUE, not '{pair}'")
        params[name.strip()] = value.strip()
    return params


Partial = Annotated[
    bool, typer.Option("--partial", help="Sheets: Accept customers who are never open when they are due.")
]
