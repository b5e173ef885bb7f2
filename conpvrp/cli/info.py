"""`conpvrp backends` and `conpvrp examples`."""

from __future__ import annotations

import json
import logging
from dataclasses import asdict

from conpvrp.cli import options


def backends(as_json: options.AsJson = False) -> None:
    """List the solvers: installed, licensed and which version."""
    from conpvrp.report.text import table
    from conpvrp_backends import list_backends

    found = list_backends()
    if as_json:
        print(json.dumps([asdict(each) for each in found], indent=2))
        return
    answer = {True: "yes", False: "no"}
    rows = [[it.name, answer[it.installed], answer[it.licensed], it.version or "-", it.note] for it in found]
    print(table([["backend", "installed", "licensed", "version", "note"], *rows]))


def examples() -> None:
    """List the instances that ship with conpvrp. Any command takes them by name."""
    from conpvrp.formats import locating, reading
    from conpvrp.report.text import instance_line

    logging.getLogger("conpvrp").setLevel(logging.ERROR)  # what is assumed for a sheet is of no interest here
    for path in locating.examples().values():
        print(instance_line(reading.read(path)))
