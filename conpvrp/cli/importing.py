"""`conpvrp import`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import conpvrp
from conpvrp.cli import loading, options, overwriting
from conpvrp.cli.list_flags import with_sheet_options

_FLEET_SECONDS = 20.0


@with_sheet_options
def import_sheet(
    source: Annotated[str, typer.Argument(metavar="SHEET", help="A customer list in CSV or Excel.")],
    out: Annotated[Path, typer.Option(metavar="INSTANCE.json", help="The file to write.")],
    vehicles: options.Fleet = None,
    partial: options.Partial = False,
    *,
    sheet_options: loading.SheetOptions,
) -> None:
    """Turn a customer list into an instance file."""
    from conpvrp.report.outputs import require_instance_path
    from conpvrp.report.text import instance_line, printable

    overwriting.refuse_overwriting([out], [source, *loading.files_of(sheet_options)])
    require_instance_path(out)
    sheet_options = loading.with_partial(sheet_options, partial)
    instance, is_open = loading.load_sheet(source, size := loading.fleet_size(vehicles), sheet_options)
    if size is None and is_open:
        typer.echo(
            f"Fleet       not given, so up to {_FLEET_SECONDS:g} s go to finding one (--vehicles)", err=True
        )
        result = conpvrp.solve(
            instance, smallest_fleet=True, partial=partial, time_limit=_FLEET_SECONDS, gap=1
        )
        typer.echo(printable("\n".join(result.notes)), err=True)
        instance = instance.replace(vehicles=result.vehicles) if result.value is not None else instance
    conpvrp.write(out, instance)
    print(printable(instance_line(instance)))
