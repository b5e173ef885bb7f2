"""Four-week distribution problems: value against time, seeds, spare vehicles and the largest size."""

from __future__ import annotations

import argparse
import json
import statistics
from collections.abc import Callable
from pathlib import Path

import harness
from matplotlib.figure import Figure
from usual_practice import plan_month

import conpvrp
from conpvrp.report.figures import figure_bytes, house_style
from conpvrp.report.palette import COLOURS

MAIN = "month_2000.json"
MONTHS = ["month_300.json", "generated-1000", MAIN, "generated-5000"]
FAIR = "--balance 10% --max-spread 60"
OURS, EARLIER, USUAL = "conpvrp", "Earlier commit", "Usual practice"
_MONTH_SEED = 2027


class Bench:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments, self._store = arguments, harness.Store(arguments.runs, "search_months")

    def runs(self, name: str, seconds: float, way: str = OURS, options: str = "") -> list[harness.Row]:
        """The peers, and runs of over a minute, get one seed."""
        seeds = range(self.arguments.seeds if way == OURS and seconds <= 60 else 1)
        key = {"name": name, "seconds": seconds, "way": way, "options": options}
        return [self._store.run(self._measure, **key, seed=seed) for seed in seeds]

    def _measure(self, name: str, seconds: float, way: str, options: str, seed: int) -> harness.Row:
        if way == USUAL:
            return {"value": plan_month(conpvrp.read(self._file(name)), seconds, seed).value}
        settings = ["--time-limit", seconds, "--seed", seed, "--threads", 2, "--json"]
        checkout = self.arguments.earlier if way == EARLIER else harness.HERE.parent
        output, peak = harness.run_command(
            "solve", self._file(name), *settings, *options.split(), checkout=checkout
        )
        plan = json.loads(output)
        first = next((seconds for seconds, value, _ in plan["history"] if value is not None), None)
        return {
            "value": plan["value"],
            "gap": plan["gap"],
            "took": plan["seconds"],
            "first": first,
            "peak": peak,
        }

    def _file(self, name: str) -> Path | str:
        if not name.startswith("generated"):
            return harness.data_folder(self.arguments, name).resolve() if name.endswith(".json") else name
        path = self.arguments.runs.resolve() / f"{name}.json"
        if not path.exists():
            size = name.partition("-")[2]
            harness.run_command(
                "generate", "--customers", size, "--windows", "--seed", _MONTH_SEED, "--out", path
            )
        return path


def mean(runs: list[harness.Row]) -> float:
    return statistics.mean(run["value"] for run in runs)


def apart(runs: list[harness.Row]) -> str:
    values = [run["value"] for run in runs]
    return f"{max(values) / min(values) - 1:.1%}"


def resources(runs: list[harness.Row]) -> list[str]:
    first, took, peak = (max(run[field] for run in runs) for field in ("first", "took", "peak"))
    return [f"{first:.1f}", f"{took:.1f}", f"{peak:.0f}"]


RESOURCES = ["First plan, s", "Longest run, s", "Peak MB"]


def months(bench: Bench) -> None:
    rows = []
    for name in MONTHS:
        short, full = bench.runs(name, 6), bench.runs(name, 60)
        gap = f"{max(run['gap'] for run in full):.1%}"
        rows.append([name, f"{mean(short):,.0f}", f"{mean(full):,.0f}", apart(full), gap, *resources(full)])
    harness.print_table(["Instance", "6 s", "60 s", "Seeds apart", "Gap", *RESOURCES], rows)


def peers(bench: Bench) -> None:
    ways = [(MAIN, USUAL, 60), ("month_300.json", USUAL, 60)]
    if bench.arguments.earlier:
        ways += [(name, EARLIER, 60) for name in MONTHS[1:]] + [(name, EARLIER, 600) for name in MONTHS[1:3]]
    values = [f"{mean(bench.runs(name, seconds, way)):,.0f}" for name, way, seconds in ways]
    harness.print_table(
        ["Instance", "Way", "Seconds", "Value"],
        ([*it, value] for it, value in zip(ways, values, strict=True)),
    )


def fleets(bench: Bench) -> None:
    runs = {vans: bench.runs("shops", 60, options=f"--vehicles {vans}") for vans in (4, 6, 10)}
    rows = [[vans, f"{mean(its):,.0f}", apart(its)] for vans, its in runs.items()]
    harness.print_table(["Vans", "60 s", "Seeds apart"], rows)


def working(bench: Bench) -> None:
    rows = []
    for options in ("", FAIR):
        minute, long = (bench.runs("working_month_2000.json", it, options=options) for it in (60, 600))
        above = f"{mean(minute) / mean(long) - 1:.1%}"
        rows.append(
            [options, f"{mean(minute):,.0f}", f"{mean(long):,.0f}", above, apart(minute), *resources(minute)]
        )
    harness.print_table(["Options", "60 s", "600 s", "Above", "Seeds apart", *RESOURCES], rows)


def largest(bench: Bench) -> None:
    runs = bench.runs("generated-20000", 60)
    harness.print_table(
        ["Customers", "60 s", *RESOURCES], [["20,000", f"{mean(runs):,.0f}", *resources(runs)]]
    )


def chart(bench: Bench) -> None:
    """Each point is a run with that limit, since a longer run cools more slowly."""
    limits = {OURS: (2, 6, 20, 60), USUAL: (6, 20, 60)}
    with house_style():
        figure = Figure(figsize=(7, 3.8), layout="constrained")
        axes = figure.add_subplot(
            xscale="log", xlabel="Time limit, seconds on two cores", ylabel="Travel, minutes"
        )
        for colour, (way, seconds) in zip(COLOURS, limits.items(), strict=False):
            values = [mean(bench.runs(MAIN, it, way)) for it in seconds]
            axes.plot(seconds, values, "o-", color=colour, label=way)
        ticks = sorted({it for seconds in limits.values() for it in seconds})
        axes.set_xticks(ticks, map(str, ticks))
        axes.minorticks_off()
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.set_title("A month of 2,000 customers")
        axes.legend()
        (harness.HERE.parent / "docs" / "images" / "value-against-time.png").write_bytes(figure_bytes(figure))


PARTS: dict[str, Callable[[Bench], None]] = {
    it.__name__: it for it in (months, peers, fleets, working, largest, chart)
}


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    options.add_argument("--seeds", type=int, default=3)
    options.add_argument(
        "--earlier", type=Path, metavar="FOLDER", help="a checkout of a commit to compare with"
    )
    arguments = options.parse_args()
    bench = Bench(arguments)
    for part in arguments.parts:
        PARTS[part](bench)


if __name__ == "__main__":
    main()
