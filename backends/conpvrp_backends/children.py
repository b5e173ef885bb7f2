"""Child processes that never outlive their parent."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from conpvrp_backends.interface import BackendError


@contextmanager
def child_process(command: Sequence[str], **streams: Any) -> Iterator[subprocess.Popen[bytes]]:
    """Start `command` out of reach of the terminal's Ctrl-C, and kill it on the way out."""
    with ExitStack() as stack:
        child = _start(stack, command, streams)
        if os.name == "posix":
            # The pipe to this guard closes when we die, even by SIGKILL.
            guard = ["/bin/sh", "-c", f"read _; kill -KILL {child.pid}"]
            silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            _start(stack, guard, {"stdin": subprocess.PIPE, **silent})
        yield child


def _start(stack: ExitStack, command: Sequence[str], streams: dict[str, Any]) -> subprocess.Popen[bytes]:
    flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    try:
        process = subprocess.Popen(command, start_new_session=True, creationflags=flags, **streams)
    except OSError as error:
        raise BackendError(f"cannot start {command[0]}: {error.strerror}") from error
    stack.enter_context(process)
    stack.callback(process.kill)
    return process
