"""Every small case and objective, against its brute-force optimum."""

from __future__ import annotations

import json
import math
import statistics

import harness

import conpvrp
from conpvrp.formats.json_files import parse_instance


def is_false(run: harness.Row, optimum: float | None) -> bool:
    """Whether it claims a bound above the optimum, or a plan below it."""
    if optimum is None:
        return run["value"] is not None
    too_low = run["value"] is not None and run["value"] < optimum - 1e-5
    return run["status"] == "infeasible" or too_low or (run["bound"] or 0) > optimum + 1e-5


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--method", default="auto")
    options.add_argument("--backend", nargs="+", default=["highs", "cbc", "cpsat", "gurobi"])
    options.add_argument("--time-limit", type=float, default=600)
    arguments = options.parse_args()
    lines = (harness.HERE.parent / "tests" / "data" / "small_cases.jsonl").read_text().splitlines()
    cases = {case["instance"]["name"]: case for case in map(json.loads, lines)}
    if arguments.method == "paper":
        cases = {name: case for name, case in cases.items() if case["instance"].get("traffic") != "fifo"}

    def measure(name: str, objective: str, **settings: object) -> harness.Row:
        instance = parse_instance(json.dumps(cases[name]["instance"]))
        result, optimum = conpvrp.solve(instance, objective, **settings), cases[name]["optimum"][objective]
        if result.value is None or optimum is None:
            return harness.summary(result) | {"right": result.value is optimum}
        return harness.summary(result) | {"right": math.isclose(result.value, optimum, rel_tol=1e-4)}

    store, rows = harness.Store(arguments.runs, "small_cases"), []
    for backend in arguments.backend:
        settings = {"method": arguments.method, "backend": backend, "time_limit": arguments.time_limit}
        keys = [(name, objective) for name, case in cases.items() for objective in case["optimum"]]
        runs = [store.run(measure, name=name, objective=objective, **settings) for name, objective in keys]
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
