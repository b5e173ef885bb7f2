"""The search against the records of public benchmark sets."""

from __future__ import annotations

import argparse
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import harness

import conpvrp

FREE_CONSISTENCY = ("p01", "p03", "p04", "p06", "p07", "p09")


class Case(NamedTuple):
    file: str
    record: float
    objective: str = "total-travel"
    vehicles: int | None = None
    precision: float = 0.005  # to which the record was printed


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


SETS = {  # cases, seconds
    "paper": (paper, 5),
    "cordeau": (cordeau, 30),
    "cordeau-pyvrp": (cordeau, 30),
    "mtsp": (mtsp, 30),
    "solomon": (solomon, 30),
    "cordeau-others": (partial(cordeau, free=False), 3),
}


def pyvrp_value(instance: conpvrp.Instance, target: float, seconds: float, seed: int) -> float:
    """With one visit each on any day, the problem is a one-day VRP with a vehicle per vehicle-day."""
    from pyvrp_peer import SCALE, route_day

    deadline, fleet = time.monotonic() + seconds, instance.vehicles * instance.days
    nodes = range(1, len(instance.customers) + 1)
    routes = route_day(
        instance, nodes, fleet, lambda cost: cost <= target * SCALE or time.monotonic() > deadline, seed
    )
    customers = [customer.replace(patterns=[[1]]) for customer in instance.customers]
    one_day = instance.replace(days=1, vehicles=fleet, customers=customers)
    verdict = conpvrp.check(
        one_day, [conpvrp.Route(1, vehicle, ids) for vehicle, ids in enumerate(routes, 1)]
    )
    return verdict.value if verdict.ok else float("inf")


def measure(arguments: argparse.Namespace, name: str, case: Case, seed: int) -> harness.Row:
    instance = conpvrp.read(arguments.data / case.file, vehicles=case.vehicles)
    target, seconds, started = case.record + case.precision, SETS[name][1], time.monotonic()
    if name.endswith("pyvrp"):
        with ProcessPoolExecutor(2) as pool:  # PyVRP uses one core, so it gets two runs and keeps the better
            value = min(pool.map(partial(pyvrp_value, instance, target, seconds), (2 * seed, 2 * seed + 1)))
        return {"value": value, "seconds": time.monotonic() - started}
    settings = {"method": "search", "time_limit": seconds, "threads": 2, "seed": seed}
    target = 0 if name == "cordeau-others" else target  # there, a value below the record would show a bug
    return harness.summary(harness.solve_until(instance, case.objective, target, **settings))


def summary_row(name: str, runs: list[harness.Row]) -> list[object]:
    found = [run for run in runs if run["value"] is not None]
    above = [run["value"] / run["case"].record - 1 for run in found]
    reached = sum(run["value"] <= run["case"].record + run["case"].precision for run in found)
    median = statistics.median(run["seconds"] for run in runs)
    spread = [f"{share:.2%}" for share in (statistics.mean(above), min(above), max(above))]
    return [name, SETS[name][1], len(runs), len(found), reached, *spread, f"{median:.2f}"]


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("sets", nargs="*", default=list(SETS), help=", ".join(SETS))
    options.add_argument("--seeds", type=int, default=3)
    arguments = options.parse_args()
    store, rows = harness.Store(arguments.runs, "search_records"), []
    for name in arguments.sets:
        pairs = [(case, seed) for seed in range(arguments.seeds) for case in SETS[name][0](arguments)]
        runs = [
            store.run(partial(measure, arguments), name=name, case=case, seed=seed) for case, seed in pairs
        ]
        rows.append(summary_row(name, runs))
    header = [
        "Set",
        "Limit",
        "Runs",
        "With a plan",
        "At the record",
        "Mean above",
        "Least",
        "Most",
        "Median seconds",
    ]
    harness.print_table(header, rows)


if __name__ == "__main__":
    main()
