from pathlib import Path

import numpy as np
import pytest

from conpvrp import read, solve
from conpvrp.study.generating.months import month_instance
from conpvrp.study.generating.recipes import geometric_median, paper_instance


@pytest.mark.parametrize(
    ("group", "size", "customers"),
    [
        ("A", 30, [30, 15, 22]),
        ("A", 20, [20, 10, 15]),
        ("B", 60, [60, 30, 45]),
        ("B", 12, [12, 6, 9]),
        ("C", 16, [16] * 3),
    ],
)
def test_sizes_are_those_of_the_papers_tables_5_and_6(group, size, customers):
    instances = [paper_instance(group, size, frequency, "outer", 3) for frequency in "WSM"]
    assert [len(each.customers) for each in instances] == customers
    assert all(solve(each, method="search", iterations=3000, threads=1).routes for each in instances)


def test_the_geometric_median_ignores_how_far_an_outlier_is():
    assert geometric_median(np.array([[0, 0], [1, 0], [900, 0]])) == pytest.approx([1, 0], abs=0.01)


@pytest.mark.parametrize("words", [["--group", "b", "--visits", 12], ["--customers", 30, "--windows"]])
def test_a_seed_gives_one_instance_in_both_formats(run, words):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        assert (
            run(
                "generate", *words, "--seed", seed, "--out", f"{name}.json", "--out", f"{name}.dat"
            ).returncode
            == 0
        )
    assert Path("a.dat").read_text() == Path("b.dat").read_text() != Path("c.dat").read_text()
    as_json, as_dat = read("a.json"), read("a.dat")
    assert np.array_equal(as_json.matrix, as_dat.matrix)
    for one, other in zip(as_json.customers, as_dat.customers, strict=True):
        assert (one.patterns, one.service, one.opens) == (other.patterns, other.service, other.opens)
        assert min(one.closes, as_json.day_length) == other.closes


@pytest.mark.parametrize("size", [1, 40, 400])
def test_a_month_has_a_plan_with_windows_and_rush_hours(size):
    instance = month_instance(size, 0, windows=True, rush_hours=True)
    assert solve(instance, method="search", iterations=2000, threads=1).routes
    if size == 400:
        assert {len(each.patterns[0]) for each in instance.customers} == {1, 2, 4, 8}


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--rush-hours", "--out", "a.dat"], "a.dat: a .dat file cannot hold speeds"),
        (["--group", "A", "--windows", "--out", "a.json"], "--windows: group A takes"),
        (["--visits", 10**9, "--out", "a.json"], "visits: should be a whole number from 2"),
        (["--visits", 7, "--frequency", "semiweekly", "--out", "a.json"], "even number"),
    ],
)
def test_what_cannot_be_made_is_refused(run, words, complaint):
    done = run("generate", *words)
    assert (done.returncode, complaint in done.stderr) == (2, True)


def test_the_shipped_set_is_what_the_generator_makes():
    assert read("B-12visits-NC-M-1") == paper_instance("B", 12, "mixed", "outer", 1)
