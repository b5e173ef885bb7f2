"""Seconds for a five-customer solve, the first on a machine and later ones, beside a bare import of numpy."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time

import harness

SOLVE = ["-m", "conpvrp", "solve", "bakery"]


def seconds(words: list[str], cache: str) -> float:
    started, environment = time.monotonic(), os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run([sys.executable, *words], env=environment, capture_output=True, check=True)
    return time.monotonic() - started


def main() -> None:
    harness.parser(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as other_cache:
        times = {"First solve": seconds(SOLVE, cache)}
        for name, words in (("Later solves", SOLVE), ("Importing numpy", ["-c", "import numpy"])):
            times[name] = statistics.median(seconds(words, cache) for _ in range(9))
        times["conpvrp compile"] = seconds(["-m", "conpvrp", "compile"], other_cache)
    harness.print_table(list(times), [[f"{it:.2f}" for it in times.values()]])


if __name__ == "__main__":
    main()
