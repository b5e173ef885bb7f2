"""`conpvrp backends`, `examples` and `compile`."""

from __future__ import annotations

import json
import logging
from dataclasses import asdict

from conpvrp.cli import options
from conpvrp.problem.errors import InputError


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


def compile_kernels() -> None:
    """Compile everything now, as for a container or a cluster. NUMBA_CACHE_DIR says where it is kept."""
    from conpvrp.kernels.cache import writable_folder
    from conpvrp.solving.compiling import compile_everything

    if (folder := writable_folder()) is None:
        raise InputError("no folder for the compiled code is writable; name one in NUMBA_CACHE_DIR")
    compile_everything()
    print(f"The compiled code is in {folder}")
