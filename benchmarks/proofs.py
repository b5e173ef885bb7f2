"""What the default method proves: the paper's cases, their time-dependent variants and the pvrp_dc files."""

from __future__ import annotations

import argparse
import json
import math
import random
import re
import statistics
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import harness

import conpvrp
from conpvrp.problem.objective import Objective
from conpvrp.study.design import Options, changed_instance
from conpvrp.study.published import cells

PLANS = harness.HERE / "best_plans"
SECONDS = {"paper": 60, "reordered": 60, "traffic": 10, "pvrp_dc": 60, "pvrp_dc_capped": 60}
TRAFFIC = [  # rule, whether the windows stay, objective
    ("step", True, "max-duration"),
    ("step", False, "last-visit"),
    ("fifo", True, "max-duration"),
    ("fifo", True, "total-duration"),
]
Case = tuple[str, dict[str, object]]  # the row of the summary that it belongs to, and what to solve


def paper(arguments: argparse.Namespace) -> Iterator[Case]:
    for row in harness.read_csv(harness.data_folder(arguments, "paper") / "best_known.csv"):
        yield row["objective"], {"file": f"paper/{row['file']}", "objective": row["objective"]}


def reordered(arguments: argparse.Namespace) -> Iterator[Case]:
    """Total travel, which is the hard objective, with the customers shuffled."""
    for group, case in paper(arguments):
        if group == "total-travel":
            yield group, case | {"shuffle": arguments.shuffle}


def traffic(arguments: argparse.Namespace) -> Iterator[Case]:
    for rule, windows, objective in TRAFFIC:
        for file in sorted({case["file"] for _, case in paper(arguments)}):
            name = f"ConTDPVRP{'-TW' * windows}, {rule}, {objective}"
            yield name, {"file": file, "objective": objective, "rule": rule, "windows": windows}


def pvrp_dc(arguments: argparse.Namespace, is_capped: bool = False) -> Iterator[Case]:
    """Their paper does not use the files' capacity. Another implementation caps the stops of a route."""
    for path in sorted(harness.data_folder(arguments, "pvrp_dc").glob("*.dat")):
        customers, vehicles = int(path.name[4:6]) - 1, int(path.name.partition("-m")[2][0])
        stops = math.ceil(0.75 * customers / vehicles) if is_capped else None
        case = {"file": f"pvrp_dc/{path.name}", "objective": "total-travel"}
        yield f"{customers} customers", case | {"changes": {"capacity": None, "max_stops": stops}}


SETS = {
    "paper": paper,
    "reordered": reordered,
    "traffic": traffic,
    "pvrp_dc": pvrp_dc,
    "pvrp_dc_capped": partial(pvrp_dc, is_capped=True),
}


def measure(
    data: Path,
    file: str,
    objective: str,
    seconds: float,
    rule: str = "",
    windows: bool = True,
    changes: dict[str, object] | None = None,
    shuffle: int | None = None,
) -> harness.Row:
    speeds = Options(speeds="TD2a", traffic=rule, windows=windows) if rule else Options()
    instance = changed_instance(data / file, speeds).replace(**changes or {})
    if shuffle is not None:
        instance = instance.with_only(
            random.Random(shuffle).sample(instance.customers, len(instance.customers))
        )
    result = conpvrp.solve(instance, objective, time_limit=seconds, threads=2)
    routes = [
        {"day": it.day, "vehicle": it.vehicle, "stops": [{"id": id} for id in it.ids]} for it in result.routes
    ]
    return harness.summary(result) | {"routes": routes, "notes": result.notes}


def keep_plan(run: harness.Row) -> None:
    path = (
        PLANS
        / Path(run["file"]).parent.name.replace("&", "_")
        / f"{Path(run['file']).stem}.{run['objective']}.json"
    )
    if not path.exists() or run["value"] < json.loads(path.read_text())["value"] - 1e-6:
        path.parent.mkdir(parents=True, exist_ok=True)
        plan = {
            "format": 1,
            "objective": run["objective"],
            "value": round(run["value"], 6),
            "routes": run["routes"],
        }
        path.write_text(json.dumps(plan, separators=(",", ":")) + "\n")


def summary_row(name: str, runs: list[harness.Row]) -> list[object]:
    gaps = [run["gap"] for run in runs if run["gap"] is not None] or [0]
    counts = [sum(run["status"] == status for run in runs) for status in ("optimal", "infeasible", "unknown")]
    median = statistics.median(run["seconds"] for run in runs)
    return [name, len(runs), *counts, f"{statistics.mean(gaps):.2%}", f"{max(gaps):.2%}", f"{median:.2f}"]


def case_rows(runs: list[harness.Row]) -> Iterator[list[str]]:
    """Per file and objective, the published value and gap, and ours in the paper's terms."""
    ours = {(run["file"], run["objective"]): run for run in runs}
    plain = [cell for cell in cells() if not cell.extra]
    for file in dict.fromkeys(cell.file for cell in plain):
        row = [file.removesuffix(".dat")]
        for cell in (cell for cell in plain if cell.file == file):
            run = ours[f"paper/{file}", Objective.named(cell.objective)]
            outcome = f"{run['seconds']:.1f} s" if run["status"] == "optimal" else f"**{run['gap']:.1%}**"
            row += [
                f"{cell.value:g} ({cell.gap:.0%})",
                f"{round(run['value'] - cell.offset, 2):g} ({outcome})",
            ]
        yield row


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("sets", nargs="*", default=list(SECONDS), help=", ".join(SECONDS))
    options.add_argument(
        "--only", default="", metavar="REGEX", help="the cases whose file and objective match"
    )
    options.add_argument("--time-limit", type=float)
    options.add_argument("--shuffle", type=int, default=1, metavar="SEED", help="of the set `reordered`")
    arguments = options.parse_args()
    store = harness.Store(arguments.runs, "proofs")
    for name in arguments.sets:
        groups, seconds = defaultdict(list), arguments.time_limit or SECONDS[name]
        for group, case in SETS[name](arguments):
            if re.search(arguments.only, f"{case['file']} {case['objective']}"):
                groups[group].append(
                    run := store.run(partial(measure, arguments.data), seconds=seconds, **case)
                )
                if name == "paper":
                    keep_plan(run)
        if name == "paper" and not arguments.only:
            titles = [
                f"{objective} {source}" for objective in ("f1", "f2", "f3") for source in ("paper", "ours")
            ]
            harness.print_table(
                ["File", *titles], case_rows([run for runs in groups.values() for run in runs])
            )
        groups["all"] = [run for runs in groups.values() for run in runs]
        header = [
            name,
            "Cases",
            "Optimal",
            "No plan exists",
            "No plan found",
            "Mean gap",
            "Largest gap",
            "Median seconds",
        ]
        harness.print_table(header, (summary_row(*item) for item in groups.items()))


if __name__ == "__main__":
    main()
