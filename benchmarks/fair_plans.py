"""What balance and a steady time cost in travel, and how steady a plan is without being asked."""

from __future__ import annotations

import argparse
import json
from functools import partial

import harness

import conpvrp
from conpvrp.problem.evenness import spreads

INSTANCES = {"shops": ["--vehicles", "4"], "month_300.json": [], "month_2000.json": []}
TARGETS = ["--balance 10%", "--max-spread 60 --departure free"]
CURVES = [
    "--balance 30%,20%,10%,5%",
    "--balance-days 75%,50%,30%,20%",
    "--max-spread 180,120,60,30 --departure free",
]
SECONDS = 60
LONG_SWING = 120


def command(arguments: argparse.Namespace, verb: str, name: str, options: str) -> harness.Row:
    file = harness.data_folder(arguments, name).resolve() if name.endswith(".json") else name
    settings = ["--time-limit", SECONDS, "--threads", 2, "--json"]
    return json.loads(harness.run_command(verb, file, *INSTANCES[name], *options.split(), *settings)[0])


def solved(arguments: argparse.Namespace, name: str, options: str) -> harness.Row:
    return {"value": command(arguments, "solve", name, options)["value"]}


def curve(arguments: argparse.Namespace, name: str, options: str) -> harness.Row:
    return {"values": [level["value"] for level in command(arguments, "tradeoff", name, options)["levels"]]}


def unasked(seed: int) -> harness.Row:
    instance = conpvrp.read("shops", vehicles=4)
    result = conpvrp.solve(instance, time_limit=SECONDS, threads=2, seed=seed)
    swings, weekly = spreads(result.routes), [it.id for it in instance.customers if len(it.patterns[0]) == 4]
    least = min(moment.value for moment in result.history if moment.value is not None)
    long = sum(swings[each] > LONG_SWING for each in weekly)
    return {"long": long, "weekly": len(weekly), "value": result.value, "least": least}


def extra(value: float | None, base: float) -> str:
    return "no plan" if value is None else f"{value / base - 1:+.1%}"


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("parts", nargs="*", default=["targets", "curves", "unasked"])
    arguments = options.parse_args()
    store = harness.Store(arguments.runs, "fair_plans")
    if "targets" in arguments.parts:
        rows = []
        for name in INSTANCES:
            base, *values = (
                store.run(partial(solved, arguments), name=name, options=it)["value"] for it in ("", *TARGETS)
            )
            rows.append([name, f"{base:,.0f}", *(extra(value, base) for value in values)])
        harness.print_table(["Instance", "No rule", *TARGETS], rows)
    if "curves" in arguments.parts:
        rows = []
        for name in INSTANCES:
            runs = [store.run(partial(curve, arguments), name=name, options=it)["values"] for it in CURVES]
            rows.append(
                [name, *(", ".join(extra(value, base) for value in values) for base, *values in runs)]
            )
        harness.print_table(["Instance", *CURVES], rows)
    if "unasked" in arguments.parts:
        run = store.run(unasked, seed=0)
        row = [run["weekly"], run["long"], extra(run["value"], run["least"])]
        harness.print_table(
            ["Weekly shops", "Swing by over two hours", "Travel against the least seen"], [row]
        )


if __name__ == "__main__":
    main()
