"""Every small case and objective, against its brute-force optimum."""

from __future__ import annotations

import json
import math
import statistics

import harness

import conpvrp
from conpvrp.formats.json_files import parse_instance
from conpvrp.problem.errors import UnsuitableInstanceError


def is_false(run: harness.Row, optimum: float | None) -> bool:
    """Whether it claims a bound above the optimum, or a plan below it."""
    if optimum is None:
        return run["value"] is not None
    too_low = run["value"] is not None and run["value"] < optimum - 1e-5
    return run["status"] == "infeasible" or too_low or (run["bound"] or 0) > optimum + 1e-5


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("sets", nargs="*", default=["small", "rule"], help="small, rule")
    options.add_argument("--method", default="auto")
    options.add_argument("--backend", nargs="+", default=["highs", "cbc", "cpsat", "gurobi"])
    options.add_argument("--time-limit", type=float, default=600)
    arguments = options.parse_args()
    files = [harness.HERE.parent / "tests" / "data" / f"{name}_cases.jsonl" for name in arguments.sets]
    lines = [line for file in files for line in file.read_text().splitlines()]
    cases = {case["instance"]["name"]: case for case in map(json.loads, lines)}

    def measure(name: str, objective: str, **settings: object) -> harness.Row:
        instance = parse_instance(json.dumps(cases[name]["instance"]))
        try:
            result, optimum = (
                conpvrp.solve(instance, objective, **settings),
                cases[name]["optimum"][objective],
            )
        except UnsuitableInstanceError:
            return {"status": "refused"}
        if result.value is None or optimum is None:
            return harness.summary(result) | {"right": result.value is optimum}
        return harness.summary(result) | {"right": math.isclose(result.value, optimum, rel_tol=1e-4)}

    store, rows = harness.Store(arguments.runs, "small_cases"), []
    for backend in arguments.backend:
        settings = {
            "method": arguments.method,
            "backend": backend,
            "time_limit": arguments.time_limit,
            "threads": 1,
        }
        keys = [(name, objective) for name, case in cases.items() for objective in case["optimum"]]
        runs = [store.run(measure, name=name, objective=objective, **settings) for name, objective in keys]
        runs = [run for run in runs if run["status"] != "refused"]
        proved = sum(run["status"] in ("optimal", "infeasible") for run in runs)
        false = sum(is_false(run, cases[run["name"]]["optimum"][run["objective"]]) for run in runs)
        seconds = [
            f"{measure_of(run['seconds'] for run in runs):.2f}" for measure_of in (statistics.median, max)
        ]
        rows.append([backend, len(runs), sum(run["right"] for run in runs), proved, false, *seconds])
    harness.print_table(
        ["Backend", "Cases", "Right", "Proved", "False", "Median seconds", "Most seconds"], rows
    )


if __name__ == "__main__":
    main()
