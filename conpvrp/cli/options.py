"""Arguments and options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from conpvrp.solving.options import OBJECTIVES

NO_PLAN, BAD_INPUT, FAULT = 1, 2, 3

FLEET, EARLIER = "Fleet and rules", "Earlier plans"
OUTPUTS = "A .html, .xlsx, .csv, .json, .geojson, .png, .svg or .txt file. May be repeated."

InstanceFile = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="An instance file, a customer list or an example's name.")
]
ObjectiveName = Annotated[str, typer.Option(metavar="NAME", help=OBJECTIVES)]
Vehicles = Annotated[int | None, typer.Option(metavar="N", help="The fleet, in place of the file's.")]
Fleet = Annotated[
    str | None,
    typer.Option(
        metavar="N|auto",
        help="The fleet; auto is as few as will do.  [default: the file's, or auto]",
        rich_help_panel=FLEET,
    ),
]
Rounding = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="For benchmark formats: none, nearest, up, down or tenths.  [default: the usual]"
    ),
]
Start = Annotated[
    Path | None, typer.Option(metavar="PLAN", help="A plan to start from.", rich_help_panel=EARLIER)
]
Previous = Annotated[
    Path | None,
    typer.Option(
        metavar="PLAN",
        help="Keep customers on their vehicle and in their rhythm of this plan.",
        rich_help_panel=EARLIER,
    ),
]
MaxChanges = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="How many of them may move.  [default: only if they must]", rich_help_panel=EARLIER
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of text.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of every random choice.")]
Partial = Annotated[
    bool, typer.Option("--partial", help="In a list, accept customers who are never open when they are due.")
]
