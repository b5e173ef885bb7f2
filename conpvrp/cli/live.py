"""The live line of a running solve."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from conpvrp.problem.instance import Instance
from conpvrp.problem.objective import Objective
from conpvrp.problem.result import Progress
from conpvrp.problem.wording import wording
from conpvrp.report.text import progress_line


@contextmanager
def live_line(instance: Instance, objective: str) -> Iterator[Callable[[Progress], None] | None]:
    """Give a progress callback that draws on standard error, or None if that is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    shown = partial(wording(instance).value, Objective.named(objective))
    latest, heard_at = Progress(0.0, None, None), time.monotonic()

    def remember(moment: Progress) -> None:
        nonlocal latest, heard_at
        latest, heard_at = moment, time.monotonic()

    def draw() -> Text:
        now = latest._replace(seconds=latest.seconds + time.monotonic() - heard_at)
        return Text(progress_line(now, shown))

    with Live(console=Console(stderr=True), get_renderable=draw, transient=True, redirect_stdout=False):
        yield remember


def to_stderr(line: str) -> None:
    print(line.rstrip("\n"), file=sys.stderr)
