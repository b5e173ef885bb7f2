"""The search on drawn consistent TSPs with waiting, against a separate CP-SAT model of them."""

from __future__ import annotations

import itertools
import statistics

import harness
import numpy as np
from ortools.sat.python import cp_model

from conpvrp import Instance

SIZES, DAYS, CHANCES, SPREAD_SHARES = (15, 22, 30), (3, 5), (0.5, 0.7, 0.9), (0.1, 0.15, 0.2)
SECONDS, PEER_SECONDS = 30, 20
_SLACK = 1.1  # the day, in lengths of the longest tour that ignores the spread


def drawn(size: int, days: int, chance: float, seed: int) -> Instance:
    rng = np.random.default_rng([size, days, seed])
    points = rng.uniform(0, 1000, (size, 2))
    travel = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
    visits = [(np.flatnonzero(rng.random(days) < chance) + 1).tolist() or [1] for _ in range(size - 1)]
    customers = [{"id": number, "patterns": [its]} for number, its in enumerate(visits, 1)]
    return Instance(days=days, vehicles=1, depot={}, customers=customers, travel=travel)


def exact(instance: Instance) -> tuple[list[int], bool]:
    """Each day's length in the best plan found, and whether it is proved."""
    model, travel = cp_model.CpModel(), instance.matrix.astype(int)
    horizon = int(instance.day_length or travel.sum())
    earliest = [model.new_int_var(0, horizon, "") for _ in travel]
    lengths = []
    for day in range(1, instance.days + 1):
        nodes = [0, *(node for node, it in enumerate(instance.customers, 1) if day in it.patterns[0])]
        arcs = {pair: model.new_bool_var("") for pair in itertools.permutations(nodes, 2)}
        model.add_circuit([(nodes.index(i), nodes.index(j), used) for (i, j), used in arcs.items()])
        lengths.append(sum(travel[pair] * used for pair, used in arcs.items()))
        if instance.max_spread is not None:
            start = {0: 0} | {node: model.new_int_var(0, horizon, "") for node in nodes[1:]}
            for (i, j), used in arcs.items():
                model.add(start[i] + travel[i, j] <= (start[j] if j else horizon)).only_enforce_if(used)
            for node in nodes[1:]:
                model.add_linear_constraint(start[node] - earliest[node], 0, int(instance.max_spread))
    model.minimize(sum(lengths))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = PEER_SECONDS, 2
    solver.parameters.subsolvers.extend(["max_lp", "default_lp"])
    status = solver.solve(model)
    is_found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return [solver.value(it) for it in lengths] if is_found else [], status == cp_model.OPTIMAL


def measure(size: int, days: int, chance: float, share: float, seed: int) -> harness.Row:
    free = drawn(size, days, chance, seed)
    longest = max(exact(free)[0])
    instance = free.replace(day_length=round(_SLACK * longest), max_spread=round(share * longest))
    lengths, is_proved = exact(instance)
    target = sum(lengths) if is_proved else 0
    result = harness.solve_until(
        instance, "total-travel", target, method="search", time_limit=SECONDS, threads=2
    )
    return harness.summary(result) | {"peer": sum(lengths) or None, "proved": is_proved}


def main() -> None:
    store, rows = harness.Store(harness.parser(__doc__).parse_args().runs, "consistent_tsp"), []
    for size in SIZES:
        runs = [
            store.run(
                measure,
                size=size,
                days=days,
                chance=chance,
                share=SPREAD_SHARES[(seed + size) % 3],
                seed=seed,
            )
            for seed, (days, chance) in enumerate(itertools.product(DAYS, CHANCES))
        ]
        proved = [run for run in runs if run["proved"]]
        found = sum(run["value"] == run["peer"] for run in proved)
        no_worse = sum(
            (run["value"] or np.inf) <= (run["peer"] or np.inf) for run in runs if not run["proved"]
        )
        median = statistics.median(run["seconds"] for run in proved) if proved else np.nan
        rows.append([size, len(runs), len(proved), found, f"{median:.2f}", no_worse])
    header = [
        "Nodes",
        "Cases",
        "Proved by CP-SAT",
        "Optimum found",
        "Median seconds",
        "Others, no worse than CP-SAT",
    ]
    harness.print_table(header, rows)


if __name__ == "__main__":
    main()
