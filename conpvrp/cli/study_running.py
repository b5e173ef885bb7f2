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
from conpvrp.cli.flags import Command, flags_of, with_flags
from conpvrp.problem.errors import InputError
from conpvrp.solving.options import FORMULATIONS, Flag, SolveOptions

if TYPE_CHECKING:
    import pandas as pd

    from conpvrp.report.tables import Table
    from conpvrp.study.design import Run
    from conpvrp.study.running.store import Store

INTERRUPTED = 130


_RUNS, _RUNNING = "Each run", "Running the study"

RUN_FLAGS = {
    "methods": Flag(
        "NAME", f"auto (the default), search, routes, {FORMULATIONS}", _RUNS, list[str], "--method"
    ),
    "backends": Flag("NAME", "highs (the default), cbc, cpsat or gurobi.", _RUNS, list[str], "--backend"),
    "seeds": Flag("N", "A seed; by default 0.", _RUNS, list[int], "--seed"),
    "time_limit": Flag("SECONDS", "[default: 60]", _RUNS, float),
    "threads": Flag("N", "[default: 1]", _RUNS, int),
}
"""Fields of a design."""
OPTION_FLAGS = {
    **{
        name: it._replace(group=_RUNS)
        for name, it in flags_of(SolveOptions, "preset", "params", "warm_start").items()
    },
    "speeds": Flag("PROFILE", "Add speeds: TD1a to TD3d, or a list such as 1,0.5,1.", _RUNS, str),
    "traffic": Flag("step|fifo", "How --speeds apply.  [default: step]", _RUNS, str),
    "no_windows": Flag(None, "Drop the instances' time windows.", _RUNS, bool),
}
"""Fields of its sets of options."""


def with_study_flags(command: Command) -> Command:
    """The command gets them in `fields`, `changes` and `execution`."""
    limits: dict[str, Any] = {"jobs": {"min": 1}, "memory": {"min": 0.01, "max": 1e6}}
    command = with_flags("changes", OPTION_FLAGS)(with_flags("fields", RUN_FLAGS)(command))
    return with_flags("execution", flags_of(Execution), **limits)(command)


@dataclass(frozen=True)
class Execution:
    out: Annotated[Path | None, Flag("FOLDER", "The study's folder. An old one is resumed.")] = None
    jobs: Annotated[int | None, Flag("N", "Runs at once.  [default: cores / threads]", _RUNNING)] = None
    memory: Annotated[float | None, Flag("GB", "For each run.  [default: its share]", _RUNNING)] = None
    slurm: Annotated[bool, Flag(None, "Send the runs to Slurm as job arrays.", _RUNNING)] = False
    sbatch: Annotated[
        dict[str, str] | None,
        Flag("NAME=VALUE", "An option of sbatch, such as partition=long.", _RUNNING, dict),
    ] = None
    dry_run: Annotated[bool, Flag(None, "Say how long it can take, and run nothing.", _RUNNING)] = False
    retry_failed: Annotated[bool, Flag(None, "Repeat runs that crashed or were stopped.", _RUNNING)] = False
    as_json: Annotated[bool, Flag(None, "Print one JSON document instead of text.", name="--json")] = False

    def run(
        self, runs: Sequence[Run], title: str, tables: Callable[[pd.DataFrame], list[Table]] | None = None
    ) -> None:
        from conpvrp.study.design import require_readable
        from conpvrp.study.running.runner import default_jobs, distinct_runs, pending_runs
        from conpvrp.study.running.store import Store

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
            ended = sum(store.folder(run.key).outcome() is None for run in pending)
        if is_whole and ended:
            print(
                f"{ended:,} run(s) were ended from outside. The same command runs them again.",
                file=sys.stderr,
            )
            raise typer.Exit(INTERRUPTED)
        if not is_whole:
            jobs_left = " The jobs go on; scancel --name conpvrp ends them." * self.slurm
            print(f"Stopped. The same command goes on from here.{jobs_left}", file=sys.stderr)
            raise typer.Exit(INTERRUPTED)
        if not is_consistent:
            raise typer.Exit(options.FAULT)

    def _started(self, store: Store, pending: Sequence[Run], jobs: int) -> Iterator[Run]:
        from conpvrp.study.running.runner import run_locally
        from conpvrp.study.running.slurm import run_on_slurm

        if self.slurm:
            return run_on_slurm(store, pending, self.jobs, self.memory, self.sbatch or {})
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
        from conpvrp.study.analysis.documents import write_study
        from conpvrp.study.analysis.results import results_frame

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
    from conpvrp.study.running.runner import distinct_runs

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
