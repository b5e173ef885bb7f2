"""`conpvrp conform`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import conpvrp
from conpvrp.cli import options
from conpvrp.cli.flags import Given, flags_of, with_flags
from conpvrp.solving.options import FORMULATIONS, SolveOptions


@with_flags("solver", flags_of(SolveOptions, "backend"))
def conform(
    method: Annotated[str, typer.Argument(metavar="METHOD", help=FORMULATIONS)],
    cases: Annotated[
        int, typer.Option(metavar="N", help="Random instances of three or four customers.")
    ] = 60,
    seed: options.Seed = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.json", help="Keep the first instance that fails.")
    ] = None,
    *,
    solver: Given,
) -> None:
    """Hold a formulation to brute force."""
    from conpvrp.report.outputs import known_extension
    from conpvrp.report.text import printable

    if out:
        known_extension(out, [".json"])
    found = conpvrp.check_formulation(method, cases=cases, seed=seed, **solver)
    for failure in found.failures:
        print(printable(f"FAILED {failure}"))
    print(f"{found.passed:,} passed, {len(found.failures):,} failed, {found.undecided:,} undecided.")
    if out and found.failures:
        conpvrp.write(out, found.failures[0].instance)
    if not found:
        raise typer.Exit(options.NO_PLAN)
