"""The live line of a running solve."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from conpvrp.problem.result import Progress
from conpvrp.report.text import progress_line


@contextmanager
def live_line() -> Iterator[Callable[[Progress], None] | None]:
    """Give a progress callback that draws on standard error, or None if that is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    latest, heard_at = Progress(0.0, None, None), time.monotonic()

    def remember(moment: Progress) -> None:
        nonlocal latest, heard_at
        latest, heard_at = moment, time.monotonic()

    def draw() -> Text:
        return Text(progress_line(latest._replace(seconds=latest.seconds + time.monotonic() - heard_at)))

    with Live(console=Console(stderr=True), get_renderable=draw, transient=True, redirect_stdout=False):
        yield remember


def to_stderr(line: str) -> None:
    print(line.rstrip("\n"), file=sys.stderr)
