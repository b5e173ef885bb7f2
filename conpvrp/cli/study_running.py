"""What `compare` and `reproduce` share: their options, and doing the runs behind a progress bar."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from conpvrp.cli import options
from conpvrp.problem.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from conpvrp.report.tables import Table
    from conpvrp.study.design import Run
    from conpvrp.study.store import Store

INTERRUPTED = 130


def several(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{text} May be repeated.")


Methods = Annotated[
    list[str] | None, several("NAME", f"auto (the default), search, routes, {options.FORMULATIONS}")
]
Backends = Annotated[list[str] | None, several("NAME", "highs (the default), cbc, cpsat or gurobi.")]
Seeds = Annotated[list[int] | None, several("N", "A seed; by default 0.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="For each run.  [default: 60]")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="For each run.  [default: 1]")]
Speeds = Annotated[
    str | None, typer.Option(metavar="PROFILE", help="Add speeds: TD1a to TD3d, or a list such as 1,0.5,1.")
]
Traffic = Annotated[
    str | None, typer.Option(metavar="step|fifo", help="How --speeds apply.  [default: step]")
]
NoWindows = Annotated[bool, typer.Option("--no-windows", help="Drop the instances' time windows.")]
Folder = Annotated[
    Path | None, typer.Option(metavar="FOLDER", help="The study's folder. An old one is resumed.")
]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="Runs at once.  [default: cores / threads]")
]
Memory = Annotated[
    float | None, typer.Option(metavar="GB", min=0.01, max=1e6, help="For each run.  [default: its share]")
]
Slurm = Annotated[bool, typer.Option("--slurm", help="Send the runs to Slurm as a job array.")]
Sbatch = Annotated[list[str] | None, several("NAME=VALUE", "An option of sbatch, such as partition=long.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Say how long it can take, and run nothing.")]
RetryFailed = Annotated[
    bool, typer.Option("--retry-failed", help="Repeat runs that crashed or were stopped.")
]


@dataclass(frozen=True)
class Execution:
    out: Path | None
    jobs: int | None
    memory: float | None
    slurm: bool
    sbatch: list[str] | None
    dry_run: bool
    retry_failed: bool
    as_json: bool

    def run(
        self, runs: Sequence[Run], title: str, tables: Callable[[pd.DataFrame], list[Table]] | None = None
    ) -> None:
        from conpvrp.study.design import require_readable
        from conpvrp.study.runner import default_jobs, distinct_runs, pending_runs
        from conpvrp.study.store import Store

        if self.out is None and not self.dry_run:
            raise InputError("--out: name a folder for the study")
        if self.sbatch and not self.slurm:
            raise InputError("--sbatch: applies only with --slurm")
        require_readable(runs)
        store, jobs = Store(self.out or Path("study")), self.jobs or default_jobs(runs)
        if self.dry_run:
            pending = pending_runs(store, runs, self.retry_failed) if self.out else distinct_runs(runs)
            return self._forecast(runs, pending, jobs)
        with store.opened():
            pending = pending_runs(store, runs, self.retry_failed)
            print(_outlook(runs, pending, None if self.slurm and not self.jobs else jobs), file=sys.stderr)
            is_whole = _follow(self._started(store, pending, jobs), len(pending))
            is_consistent = self._report(store, runs, title, tables)
        if not is_whole:
            jobs_left = " The jobs go on; scancel --name conpvrp ends them." * self.slurm
            print(f"Stopped. The same command goes on from here.{jobs_left}", file=sys.stderr)
            raise typer.Exit(INTERRUPTED)
        if not is_consistent:
            raise typer.Exit(options.FAULT)

    def _started(self, store: Store, pending: Sequence[Run], jobs: int) -> Iterator[Run]:
        from conpvrp.study.runner import run_locally
        from conpvrp.study.slurm import run_on_slurm

        if self.slurm:
            sbatch = options.native_params(self.sbatch, "--sbatch")
            return run_on_slurm(store, pending, self.jobs, self.memory, sbatch)
        return run_locally(store, pending, jobs, self.memory)

    def _forecast(self, runs: Sequence[Run], pending: Sequence[Run], jobs: int) -> None:
        from conpvrp.formats.json_files import json_text

        seconds = sum(run.settings.time_limit for run in pending)
        summary = {"rows": len(runs), "runs_to_do": len(pending), "jobs": jobs, "solver_seconds": seconds}
        print(json_text(summary).rstrip() if self.as_json else _outlook(runs, pending, jobs))

    def _report(
        self,
        store: Store,
        runs: Sequence[Run],
        title: str,
        tables: Callable[[pd.DataFrame], list[Table]] | None,
    ) -> bool:
        from conpvrp.study.documents import write_study
        from conpvrp.study.results import results_frame

        frame = results_frame(store, runs)
        shown = write_study(store, frame, title, tables(frame) if tables else ())
        if self.as_json:
            print(f'{{"runs": {frame.to_json(orient="records", double_precision=15)}}}')
        else:
            print("\n\n".join(table.text() for table in shown))
        print(f"\nWrote results.csv and report.html in {self.out}", file=sys.stderr)
        return not (frame["contradiction"] != "").any()


def _outlook(runs: Sequence[Run], pending: Sequence[Run], jobs: int | None) -> str:
    from conpvrp.report.text import counted
    from conpvrp.study.runner import distinct_runs

    limits = [run.settings.time_limit for run in pending]
    text = (
        f"{counted(len(runs), 'row')} from {counted(len(distinct_runs(runs)), 'run')}; {len(pending):,} to do"
    )
    if not pending:
        return text + "."
    text += f": at most {_duration(sum(limits))} of solver time"
    return text + (
        f", or {_duration(max(sum(limits) / jobs, *limits))} with {jobs} at once." if jobs else "."
    )


def _duration(seconds: float) -> str:
    unit, length = ("h", 3600) if seconds >= 5400 else ("min", 60) if seconds >= 90 else ("s", 1)
    return f"{seconds / length:,.1f}".removesuffix(".0") + f" {unit}"


def _follow(ending: Any, total: int) -> bool:
    """Wait for the runs. Says whether that was not cut short by Ctrl-C."""
    from rich import progress
    from rich.console import Console

    columns = [progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()]
    columns += [progress.TextColumn("spent,"), progress.TimeRemainingColumn(), progress.TextColumn("left")]
    is_hidden = not sys.stderr.isatty()
    bar = progress.Progress(
        *columns, console=Console(stderr=True), transient=True, disable=is_hidden, speed_estimate_period=1e9
    )
    try:
        with bar, closing(ending):
            task = bar.add_task("", total=total)
            bar.advance(task, 0)  # the estimate needs a starting point
            for _ in ending:
                bar.advance(task)
    except KeyboardInterrupt:
        return False
    return True
