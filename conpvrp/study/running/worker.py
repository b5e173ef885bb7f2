"""The process of one run, whose one argument is its folder. What it prints is the run's log."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from conpvrp.formats.files import write_atomically
from conpvrp.formats.json_files import json_text
from conpvrp.problem.errors import InputError
from conpvrp.report.text import progress_line, result_text
from conpvrp.solving.api import solve
from conpvrp.study.design import Options, changed_instance, file_digest
from conpvrp.study.running.machine import provenance
from conpvrp.study.running.store import REFUSED, UNAVAILABLE, RunFolder
from conpvrp_backends import BackendUnavailableError


def perform(folder: RunFolder) -> dict[str, Any]:
    task = folder.task()
    try:
        if file_digest(Path(task["file"])) != task["digest"]:
            return {"status": UNAVAILABLE, "message": "the instance file changed while the study ran"}
        instance = changed_instance(Path(task["file"]), Options.from_dict(task["options"]))
        result = solve(
            instance, **task["arguments"], log=_log, progress=lambda moment: _log(progress_line(moment))
        )
    except InputError as error:
        _log(str(error))
        is_missing = isinstance(error.__context__, BackendUnavailableError)
        return {"status": UNAVAILABLE if is_missing else REFUSED, "message": str(error)}
    _log(result_text(instance, result))
    fields = result.to_dict()
    write_atomically(folder.plan, json_text(fields))
    kept = "status value bound gap seconds stopped_by bound_source build_seconds solve_seconds solver_version"
    more = {"root_bound": result.root_bound, "message": " ".join(result.notes)}
    return {name: fields[name] for name in kept.split()} | more


def _log(line: str) -> None:
    print(line.rstrip("\n"), flush=True)


if __name__ == "__main__":
    run_folder = RunFolder(Path(sys.argv[1]))
    run_folder.finish(perform(run_folder) | provenance())
