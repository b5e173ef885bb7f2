"""Time and memory to build the paper's model, beside PuLP building the same rows one by one."""

from __future__ import annotations

import time
import timeit
import tracemalloc
from itertools import pairwise

import harness
import numpy as np
import pulp

from conpvrp import Customer, Instance, PaperFormulation
from conpvrp.problem.objective import Objective
from conpvrp_backends.model import Arrays


def weekly_instance(size: int) -> Instance:
    """The shape of the paper's largest files: five days, two vehicles, one visit each."""
    points = np.random.default_rng(size).uniform(-4, 4, (size, 2))
    shared = {"service": 1, "window": (0, 40), "patterns": [[day] for day in range(1, 6)]}
    customers = [Customer(id=number, x=x, y=y, **shared) for number, (x, y) in enumerate(points)]
    return Instance(days=5, vehicles=2, day_length=50, depot={"x": 0, "y": 0}, customers=customers)


def build(instance: Instance) -> Arrays:
    return PaperFormulation(instance, Objective.MAX_DURATION).model.arrays()


def seconds_in_pulp(arrays: Arrays) -> float:
    started, problem, matrix = time.perf_counter(), pulp.LpProblem(), arrays.matrix
    variables = [problem.add_variable(f"x{column}") for column in range(len(arrays.cost))]
    for first, last in pairwise(matrix.indptr):
        terms = zip(matrix.indices[first:last].tolist(), matrix.data[first:last].tolist(), strict=True)
        problem += pulp.lpSum(value * variables[column] for column, value in terms) <= 0
    return time.perf_counter() - started


def measure(size: int) -> list[object]:
    instance = weekly_instance(size)
    seconds = min(timeit.repeat(lambda: build(instance), number=1, repeat=5))
    tracemalloc.start()
    arrays = build(instance)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    count, ratio = arrays.matrix.nnz, seconds_in_pulp(arrays) / seconds
    return [
        size,
        f"{count:,}",
        f"{seconds:.3f}",
        f"{1e9 * seconds / count:.0f}",
        peak // count,
        f"{ratio:.0f}",
    ]


if __name__ == "__main__":
    header = ["Customers", "Nonzeros", "Seconds", "ns per nonzero", "Bytes per nonzero", "Times PuLP's speed"]
    harness.print_table(header, map(measure, (30, 60, 120, 240)))
