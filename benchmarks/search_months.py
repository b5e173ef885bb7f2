"""Four-week distribution problems: the search against the usual practice, with equal time and cores."""

from __future__ import annotations

import statistics
from functools import partial
from pathlib import Path

import harness
from usual_practice import plan_month

import conpvrp

SECONDS = 60


def usual(folder: Path, name: str, seed: int, **_: str) -> harness.Row:
    verdict = plan_month(conpvrp.read(folder / name), SECONDS, seed)
    return {"value": verdict.value, "routes": len(verdict.routes)}


def ours(folder: Path, name: str, seed: int, **_: str) -> harness.Row:
    result = conpvrp.solve(conpvrp.read(folder / name), time_limit=SECONDS, threads=2, seed=seed)
    first = next(moment.seconds for moment in result.history if moment.value is not None)
    return harness.summary(result) | {"routes": len(result.routes), "first": first}


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--seeds", type=int, default=2)
    arguments = options.parse_args()
    store, rows = harness.Store(arguments.runs, "search_months"), []
    for name in ("month_300.json", "month_2000.json"):
        folder, means = harness.data_folder(arguments, name).parent, {}
        for way in (usual, ours):
            key = {"name": name, "way": way.__name__}
            runs = [store.run(partial(way, folder), seed=seed, **key) for seed in range(arguments.seeds)]
            means[way] = statistics.mean(run["value"] for run in runs)
        first, longest = (f"{max(run[field] for run in runs):.1f}" for field in ("first", "seconds"))
        saving = f"{1 - means[ours] / means[usual]:.1%}"
        rows.append([name, f"{means[usual]:,.0f}", f"{means[ours]:,.0f}", saving, first, longest])
    harness.print_table(
        ["Instance", "Usual practice", "conpvrp", "Saving", "First plan, s", "Longest run, s"], rows
    )


if __name__ == "__main__":
    main()
