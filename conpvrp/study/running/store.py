"""A study's folder. Each run has a folder under `runs`, and is finished once that holds `outcome.json`."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from conpvrp.formats.files import require_writable, write_atomically
from conpvrp.formats.json_files import json_text
from conpvrp.problem.errors import InputError
from conpvrp.study.design import Run, file_digest

STUDY_FORMAT = 1
UNAVAILABLE = "unavailable"  # the solver is missing or past its licence
REFUSED = "refused"  # the method or the solver does not take this instance or option
FAILURES = ("crashed", "hung", "out-of-memory")


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.plan, self.log = path / "plan.json", path / "log.txt"

    def prepare(self, run: Run) -> None:
        task: dict[str, Any] = {
            "file": str(run.path),
            "digest": file_digest(run.path),
            "options": run.options.model_dump(),
        }
        task |= {
            "arguments": run.arguments,
            "seconds": run.settings.time_limit,
            "threads": run.settings.threads,
        }
        write_atomically(self.path / "task.json", json_text(task))
        for stale in (self.path / "outcome.json", self.plan):
            stale.unlink(missing_ok=True)

    def task(self) -> dict[str, Any]:
        return _load(self.path / "task.json") or {}

    def outcome(self) -> dict[str, Any] | None:
        outcome = _load(self.path / "outcome.json")
        return outcome if outcome and "status" in outcome else None

    def finish(self, outcome: Mapping[str, Any]) -> None:
        write_atomically(self.path / "outcome.json", json_text(outcome))

    def history(self) -> list[list[float | None]]:
        return (_load(self.plan) or {}).get("history", [])


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()

    def folder(self, key: str) -> RunFolder:
        return RunFolder(self.path / "runs" / key)

    def is_done(self, run: Run, retry_failed: bool = False) -> bool:
        """A solver that was missing is always asked for again, since that takes no time."""
        outcome = self.folder(run.key).outcome()
        return outcome is not None and outcome["status"] not in (UNAVAILABLE, *FAILURES * retry_failed)

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Create the study, or go on with it, and keep any other command out meanwhile."""
        mark = self.path / "study.json"
        require_writable(mark)
        version = (_load(mark) or {}).get("format")
        if isinstance(version, int) and version > STUDY_FORMAT:
            raise InputError(
                f"format: version {version} is newer than this release reads; upgrade conpvrp", file=str(mark)
            )
        if version is None:
            if any(os.path.exists(self.path / name) for name in ("results.csv", "report.html", "study.json")):
                raise InputError(
                    "is no study, and its files would be overwritten; choose another folder",
                    file=str(self.path),
                )
            write_atomically(mark, json_text({"format": STUDY_FORMAT}))
        try:
            lock = FileLock(self.path / ".lock", timeout=0).acquire()
        except Timeout:
            raise InputError("another command is running this study", file=str(self.path)) from None
        with lock:
            yield


def _load(path: Path) -> dict[str, Any] | None:
    try:
        document = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return document if isinstance(document, dict) else None
