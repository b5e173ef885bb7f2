"""What the benchmarks share: their options, a resumable store of runs, and Markdown tables."""

from __future__ import annotations

import argparse
import csv
import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import conpvrp

HERE = Path(__file__).parent
Row = dict[str, Any]


def parser(description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description)
    options.add_argument("--data", type=Path, default=HERE.parent.parent / "shared" / "data")
    options.add_argument(
        "--runs", type=Path, default=HERE / "runs", help="finished runs; delete to measure anew"
    )
    return options


def data_folder(arguments: argparse.Namespace, name: str) -> Path:
    folder = arguments.data / name
    if not folder.exists():
        raise SystemExit(f"skipped: {folder} is missing; give the data folder with --data")
    return folder


def read_csv(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


class Store:
    """Runs are appended as they finish, so a benchmark that was stopped goes on where it was."""

    def __init__(self, folder: Path, name: str) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._path = folder / f"{name}.jsonl"
        lines = self._path.read_text().splitlines() if self._path.exists() else []
        self._done = dict(json.loads(line) for line in lines if line.endswith("}]"))

    def run(self, measure: Callable[..., Row], **key: Any) -> Row:
        """`measure(**key)`, unless it is already stored."""
        name = json.dumps(key)
        if name not in self._done:
            self._done[name] = measure(**key)
            with self._path.open("a") as file:
                print(json.dumps([name, self._done[name]]), file=file)
        return key | self._done[name]


def solve_until(instance: Any, objective: str, target: float, **options: Any) -> Any:
    """Solve, but press the stop button once the plan reaches `target`. The solver never sees it."""
    stop = threading.Event()

    def watch(moment: Any) -> None:
        if moment.value is not None and moment.value <= target:
            stop.set()

    return conpvrp.solve(instance, objective, progress=watch, stop=stop, **options)


def run_command(*words: object, checkout: Path = HERE.parent) -> tuple[str, float]:
    """The output and the peak MB of that checkout's command line, in a process of its own."""
    command = [sys.executable, "-m", "conpvrp", *map(str, words)]
    with subprocess.Popen(command, cwd=checkout, stdout=subprocess.PIPE, encoding="utf-8") as process:
        output = process.stdout.read()
        return output, os.wait4(process.pid, 0)[2].ru_maxrss / 1024


def summary(result: Any) -> Row:
    return {name: getattr(result, name) for name in ("status", "value", "bound", "gap", "seconds")}


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
