"""One command from a sheet of 2,000 shops to a checked plan, route sheets and a report: time and memory."""

from __future__ import annotations

import csv
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import harness
from shop_list import shop_rows


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--keep", type=Path, help="a folder for the files")
    folder = options.parse_args().keep or Path(tempfile.mkdtemp())
    folder.mkdir(exist_ok=True)
    with (folder / "shops.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(shop_rows(2000))
    conpvrp, started = [sys.executable, "-m", "conpvrp"], time.monotonic()
    outputs = ["--out", "plan.html", "--out", "plan.xlsx", "--json"]
    solved = subprocess.run(
        [*conpvrp, "solve", "shops.csv", *outputs], cwd=folder, check=True, stdout=subprocess.PIPE
    )
    seconds, peak = time.monotonic() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    subprocess.run([*conpvrp, "check", "shops.csv", "plan.xlsx"], cwd=folder, check=True)
    result, size = json.loads(solved.stdout), (folder / "plan.html").stat().st_size / 1e6
    row = [
        f"{seconds:.0f}",
        f"{peak:.0f}",
        result["vehicles"],
        f"{result['value']:,.0f}",
        f"{result['gap']:.0%}",
        f"{size:.1f}",
    ]
    harness.print_table(["Seconds", "Peak MB", "Vehicles", "Travel", "Gap", "Report MB"], [row])


if __name__ == "__main__":
    main()
