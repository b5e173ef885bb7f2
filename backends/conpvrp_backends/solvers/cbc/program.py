"""The CBC program that PuLP ships: where it is, which parameters it takes, how to run it."""

from __future__ import annotations

import os
import platform
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache

import pulp

from conpvrp_backends.children import child_process
from conpvrp_backends.interface import BackendUnavailableError
from conpvrp_backends.parameters import as_text, bad_value, unknown_parameter
from conpvrp_backends.run import Run
from conpvrp_backends.watch import Watch

_COMPLAINT = re.compile(r"No match|is illegal|valid range|Possible options|matches|Short match", re.I)


@cache
def executable() -> str:
    """PuLP's programs for macOS and Windows are for x86 alone. There one on the path may be native."""
    bundled = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", "cbc")
    is_windows_on_arm = sys.platform == "win32" and platform.machine().lower() == "arm64"
    choices = ("cbc", bundled) if is_windows_on_arm or sys.platform == "darwin" else (bundled, "cbc")
    path = next(filter(None, map(shutil.which, choices)), None)
    if not path:
        raise BackendUnavailableError("PuLP has no CBC program for this platform; use highs or cpsat")
    return path


def version() -> str:
    found = re.search(r"Version: (\S+)", _ask("-quit"))
    return found[1] if found else "unknown"


def native_arguments(params: Mapping[str, object]) -> list[str]:
    """CBC only grumbles about a bad parameter and carries on, so try each out beforehand."""
    arguments: list[str] = []
    for name, value in params.items():
        if not any(full.startswith(name.lower()) and len(name) >= len(short) for short, full in _names()):
            raise unknown_parameter("cbc", name, (full for _, full in _names()))
        text = as_text(value)
        pair = f"-{name}", {"true": "on", "false": "off"}.get(text, text)
        if not text or _COMPLAINT.search(_ask(*pair, "-quit")):
            raise bad_value("cbc", name, value)
        arguments += pair
    return arguments


def execute(arguments: list[str], folder: str, run: Run, on_line: Callable[[str], None]) -> int | None:
    """Run CBC in `folder`. Return its exit code, or None if it had to be killed."""
    # On a pipe CBC holds its output back, and the bounds in it would die with it.
    reader, writer = os.openpty() if hasattr(os, "openpty") else os.pipe()
    streams = {"stdin": subprocess.DEVNULL, "stdout": writer, "stderr": writer}
    watch = Watch(run)

    def relay() -> None:
        with open(reader, errors="replace") as output, suppress(OSError):  # a terminal ends in an error
            for line in output:
                watch.post(on_line, line.rstrip())

    with (
        open(writer, "wb") as our_end,
        child_process([executable(), *arguments], cwd=folder, **streams) as child,
    ):
        our_end.close()
        return child.wait() if watch.wait(relay, lambda: _ask_to_stop(child)) else None


def _ask_to_stop(child: subprocess.Popen[bytes]) -> None:
    if os.name == "posix":
        child.send_signal(signal.SIGINT)


@cache
def _ask(*arguments: str) -> str:
    command = [executable(), *arguments]
    try:
        answer = subprocess.run(command, input="", capture_output=True, text=True, start_new_session=True)
    except OSError as error:
        raise BackendUnavailableError(f"CBC does not start ({error.strerror}); use highs or cpsat") from error
    return answer.stdout


@cache
def _names() -> list[tuple[str, str]]:
    """The shortest and the full spelling of each parameter; CBC lists them as `sec(onds)`."""
    listing = _ask("-???", "-quit").partition("Double parameters:")[2].partition("Actions or")[0]
    words = re.sub(r"(?m)^\S.*?parameters:", "", listing).lower().split()
    return [(word.partition("(")[0], re.sub("[()]", "", word)) for word in words]
