"""Time per iteration and peak memory as the number of customers grows, each size in a new process."""

from __future__ import annotations

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import harness
import numpy as np

from conpvrp import Customer, Instance
from conpvrp.problem.objective import Objective
from conpvrp.search.engine import Search
from conpvrp.search.schedule import Budget
from conpvrp.search.space import Space, load_all_kernels

ITERATIONS = 40_000
WEEKLY = [list(range(day, 21, 5)) for day in range(1, 6)]
MONTHLY = [[day] for day in range(1, 21)]


def month(size: int) -> Instance:
    """One town at every size, so it gets denser and its routes get more stops."""
    points = np.random.default_rng(size).normal(0, 15, (size, 2))
    customers = [
        Customer(id=number, x=x, y=y, service=15, patterns=WEEKLY if number % 3 else MONTHLY)
        for number, (x, y) in enumerate(points)
    ]
    return Instance(
        days=20, vehicles=size // 100 + 1, day_length=480, depot={"x": 0, "y": 0}, customers=customers
    )


def measure(size: int) -> tuple[float, float]:
    load_all_kernels()
    space = Space(month(size), Objective.TOTAL_TRAVEL)
    search = Search(space, threads=1, seed=0)
    search.start_from()
    started = time.perf_counter()
    for _ in search.improve(Budget(600, ITERATIONS), lambda: False):
        pass
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    return (time.perf_counter() - started) / search.iterations, peak


if __name__ == "__main__":
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        pool.submit(load_all_kernels).result()  # compiling would count as memory
        runs = {size: pool.submit(measure, size).result() for size in (200, 2_000, 20_000)}
    rows = [
        [f"{size:,}", f"{seconds * 1e6:.0f}", f"{seconds / runs[200][0]:.2f}", f"{peak:.0f}"]
        for size, (seconds, peak) in runs.items()
    ]
    harness.print_table(["Customers", "µs per iteration", "Ratio to 200", "Peak MB"], rows)
