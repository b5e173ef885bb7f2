"""The search against the records of public benchmark sets."""

from __future__ import annotations

import argparse
import math
import re
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import harness

import conpvrp

SOLVERS = ("search", "pyvrp")
FREE_CONSISTENCY = ("p01", "p03", "p04", "p06", "p07", "p09")


class Case(NamedTuple):
    file: str
    record: float | None
    objective: str = "total-travel"
    vehicles: int | None = None
    precision: float = 0.005  # to which the record was printed

    @property
    def target(self) -> float:
        return self.record + self.precision if self.record else 0.0


def paper(arguments: argparse.Namespace) -> Iterator[Case]:
    for row in harness.read_csv(harness.data_folder(arguments, "paper") / "best_known.csv"):
        yield Case(f"paper/{row['file']}", float(row["best"]), row["objective"], precision=1e-6)


def cordeau(arguments: argparse.Namespace, free: bool = True) -> Iterator[Case]:
    for row in harness.read_csv(harness.data_folder(arguments, "cordeau_pvrp") / "bks.csv"):
        if (row["instance"] in FREE_CONSISTENCY) == free:
            yield Case(f"cordeau_pvrp/{row['instance']}.txt", float(row["bks"]))


def mtsp(arguments: argparse.Namespace) -> Iterator[Case]:
    for row in harness.read_csv(harness.data_folder(arguments, "mtsp_minmax") / "bks.csv"):
        yield Case(f"mtsp_minmax/{row['instance']}.tsp", float(row["best_seen"]), "f1", int(row["m"]), 0.05)


def solomon(arguments: argparse.Namespace) -> Iterator[Case]:
    for row in harness.read_csv(harness.data_folder(arguments, "solomon") / "bks.csv"):
        if row["instance"].endswith("_100"):
            yield Case(f"solomon/{row['instance']}.txt", float(row["distance"]))


def listed(folder: str, suffix: str, objective: str, arguments: argparse.Namespace) -> Iterator[Case]:
    path = harness.data_folder(arguments, folder)
    records = {row["instance"]: float(row["value"]) for row in harness.read_csv(path / "bks.csv")}
    for name in records or sorted(file.stem for file in path.glob(f"*[0-9]{suffix}")):
        yield Case(f"{folder}/{name}{suffix}", records.get(name), objective)


class Set(NamedTuple):
    cases: Callable[[argparse.Namespace], Iterator[Case]]
    seconds: float = 30
    has_peer: bool = True  # whether PyVRP can state the problem


SETS = {
    "paper": Set(paper, 5, has_peer=False),
    "cordeau": Set(cordeau),
    "mtsp": Set(mtsp, has_peer=False),
    "solomon": Set(solomon),
    "cordeau-others": Set(partial(cordeau, free=False), 3, has_peer=False),
    "mdvrp": Set(partial(listed, "cordeau_mdvrp", ".txt", "total-travel")),
    "mdvrptw": Set(partial(listed, "cordeau_mdvrptw", ".txt", "total-travel")),
    "pvrptw": Set(partial(listed, "cordeau_pvrptw", ".txt", "total-travel"), has_peer=False),
    "mdpvrp": Set(partial(listed, "vidal_mdpvrp", ".txt", "total-travel"), has_peer=False),
    "hfvrp": Set(partial(listed, "hfvrp", ".vrp", "total-cost")),
    "taillard": Set(partial(listed, "hfvrp_taillard", ".txt", "total-cost")),
    "sdvrptw": Set(partial(listed, "sdvrptw", ".vrp", "total-travel")),
    "uchoa": Set(partial(listed, "uchoa_x", ".vrp", "total-travel")),
    "homberger": Set(partial(listed, "homberger_1000", ".vrp", "total-travel")),
}


def pyvrp_value(instance: conpvrp.Instance, case: Case, seconds: float, seed: int) -> float:
    """With one visit each on any day, the problem is a one-day VRP with a vehicle per vehicle-day."""
    from pyvrp_peer import cost_scale, route_day

    customers = [customer.replace(patterns=[[1]]) for customer in instance.customers]
    one_day = instance.replace(days=1, vehicles=instance.vehicles * instance.days, customers=customers)
    deadline, enough = time.monotonic() + seconds, case.target * cost_scale(one_day)
    nodes = range(1, len(customers) + 1)
    routes = route_day(
        one_day, nodes, one_day.vehicles, lambda cost: cost <= enough or time.monotonic() > deadline, seed
    )
    verdict = conpvrp.check(one_day, routes, case.objective)
    return verdict.value if verdict.ok else math.inf


def measure(
    arguments: argparse.Namespace, name: str, solver: str, seconds: float, case: Case, seed: int
) -> harness.Row:
    instance, started = conpvrp.read(arguments.data / case.file, vehicles=case.vehicles), time.monotonic()
    if solver == "pyvrp":
        with ProcessPoolExecutor(2) as pool:  # PyVRP uses one core, so it gets two runs and keeps the better
            value = min(pool.map(partial(pyvrp_value, instance, case, seconds), (2 * seed, 2 * seed + 1)))
        return {"value": value if value < math.inf else None, "seconds": time.monotonic() - started}
    settings = {"method": "search", "time_limit": seconds, "threads": 2, "seed": seed}
    target = (
        0 if name == "cordeau-others" else case.target
    )  # there, a value below the record would show a bug
    return harness.summary(harness.solve_until(instance, case.objective, target, **settings))


def runs_of(
    arguments: argparse.Namespace, store: harness.Store, name: str, solver: str
) -> Iterator[harness.Row]:
    cases = [case for case in SETS[name].cases(arguments) if re.search(arguments.only, case.file)]
    key = {"name": name, "solver": solver, "seconds": arguments.seconds or SETS[name].seconds}
    for seed in range(arguments.seeds):
        for case in cases:
            run = store.run(partial(measure, arguments), **key, case=case, seed=seed)
            above = f" ({run['value'] / case.record - 1:+.2%})" if run["value"] and case.record else ""
            print(f"{case.file}, {solver}, seed {seed}: {run['value']}{above}", file=sys.stderr)
            yield run | {"limit": key["seconds"]}


def summary_row(runs: list[harness.Row]) -> list[object]:
    found = [run for run in runs if run["value"] is not None]
    above = [run["value"] / run["case"].record - 1 for run in found if run["case"].record]
    reached = sum(run["value"] <= run["case"].target for run in found)
    median = statistics.median(run["seconds"] for run in runs)
    spread = [f"{of(above):.2%}" if above else "-" for of in (statistics.mean, min, max)]
    which = [runs[0][key] for key in ("name", "solver", "limit")]
    return [*which, len(runs), len(found), reached, *spread, f"{median:.2f}"]


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("sets", nargs="*", default=list(SETS), help=", ".join(SETS))
    options.add_argument("--seeds", type=int, default=3)
    options.add_argument("--seconds", type=float, help="for each run, in place of the set's own limit")
    options.add_argument("--only", default="", metavar="REGEX", help="the files whose names match")
    options.add_argument("--solver", choices=SOLVERS, help="one alone")
    arguments = options.parse_args()
    store = harness.Store(arguments.runs, "search_records")
    groups = [
        list(runs_of(arguments, store, name, solver))
        for name in arguments.sets
        for solver in SOLVERS[: 1 + SETS[name].has_peer]
        if arguments.solver in (None, solver)
    ]
    header = "Set, Solver, Limit, Runs, With a plan, At the record, Mean above, Least, Most, Median seconds"
    harness.print_table(header.split(", "), [summary_row(runs) for runs in groups if runs])


if __name__ == "__main__":
    main()
