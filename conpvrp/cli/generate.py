"""`conpvrp generate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import conpvrp
from conpvrp.cli import options
from conpvrp.problem.errors import InputError, choose

_TAKEN = {  # the options of each kind, besides the fleet and the seed
    "A": {"visits", "frequency", "depot"},
    "B": {"visits", "frequency", "depot"},
    "C": {"customers", "frequency", "depot"},
    "MONTH": {"customers", "windows", "rush-hours"},
}


def generate(
    out: Annotated[list[Path], typer.Option(metavar="FILE", help="A .json or .dat file. May be repeated.")],
    group: Annotated[
        str | None,
        typer.Option(
            metavar="A|B|C|month", help="A recipe of the paper, or four weeks.  [default: A, or month]"
        ),
    ] = None,
    visits: Annotated[int | None, typer.Option(metavar="N", help="Groups A and B.  [default: 20]")] = None,
    customers: Annotated[
        int | None, typer.Option(metavar="N", help="Group C and month.  [default: 20 and 300]")
    ] = None,
    frequency: Annotated[
        str | None, typer.Option(metavar="NAME", help="weekly, semiweekly or mixed.  [default: mixed]")
    ] = None,
    depot: Annotated[
        str | None, typer.Option(metavar="NAME", help="central or outer.  [default: central]")
    ] = None,
    windows: Annotated[bool, typer.Option("--windows", help="Month: give some shops time windows.")] = False,
    rush_hours: Annotated[
        bool, typer.Option("--rush-hours", help="Month: slow mornings and evenings.")
    ] = False,
    vehicles: Annotated[int | None, typer.Option(metavar="N", help="[default: enough]")] = None,
    seed: options.Seed = 0,
) -> None:
    """Make an instance, after the paper's recipes or as a four-week distribution problem."""
    from conpvrp.problem.errors import whole_within
    from conpvrp.report.outputs import require_instance_path
    from conpvrp.report.text import instance_line
    from conpvrp.solving.settings import MAX_SEED
    from conpvrp.study.generating.months import month_instance
    from conpvrp.study.generating.recipes import paper_instance

    values = {"visits": visits, "customers": customers, "frequency": frequency, "depot": depot}
    values |= {"windows": windows or None, "rush-hours": rush_hours or None}
    given = {name for name, value in values.items() if value is not None}
    fitting = next((kind for kind in ("A", "MONTH", "C") if given <= _TAKEN[kind]), "A")
    kind = choose("group", group or fitting, map(str.lower, _TAKEN)).upper()
    if strays := sorted(given - _TAKEN[kind]):
        raise InputError(
            f"--{strays[0]}: group {kind.capitalize()} takes --{', --'.join(sorted(_TAKEN[kind]))}"
        )
    size, seed = customers if visits is None else visits, whole_within("seed", seed, 0, MAX_SEED)
    if kind == "MONTH":
        instance = month_instance(300 if size is None else size, seed, windows, rush_hours)
    else:
        instance = paper_instance(
            kind, 20 if size is None else size, frequency or "mixed", depot or "central", seed
        )
    if vehicles is not None:
        instance = instance.replace(vehicles=vehicles)
    for path in out:
        require_instance_path(path)
    for path in sorted(out, key=lambda path: path.suffix.lower()):  # .dat may be refused, so it goes first
        conpvrp.write(path, instance)
    print(instance_line(instance))
