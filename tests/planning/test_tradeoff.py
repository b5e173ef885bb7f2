import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from conpvrp import Customer, Instance, check, solve, write
from conpvrp.problem.result import Status
from conpvrp.study.tradeoff.levels import Level, trade_off, with_better_plans

QUICK = ("--method", "search", "--iterations", 3000, "--threads", 1)


def street(**fields):
    """One vehicle drives 20 in all; two drive 20 and 18, or 20 and 2."""
    customers = [Customer(id=f"x{x}", x=x, y=0, patterns=[[1]]) for x in (1, 9, 10)]
    return Instance(days=1, depot={"x": 0, "y": 0}, customers=customers, **fields or {"vehicles": 2})


def test_each_level_gets_a_row_a_point_and_a_plan(run):
    write("street.json", street())
    Path("own.toml").write_text('out = ["plan.csv"]\nbalance = ["10%", "1%", 0.9]')
    outputs = [word for each in ("csv", "png", "svg", "pdf") for word in ("--out", f"price.{each}")]
    done = run(
        "tradeoff", "street.json", "--settings", "own.toml", *QUICK, *outputs, "--plans", "kept", "--json"
    )
    levels = json.loads(done.stdout)["levels"]
    assert [(it["limit"], it["value"]) for it in levels] == [(None, 20), (0.9, 22), (0.1, 38), (0.01, None)]
    assert (levels[2]["extra"], levels[2]["achieved"]) == pytest.approx((0.9, 1 / 19))
    assert [row["travel"] for row in csv.DictReader(Path("price.csv").read_text().splitlines())] == [
        "20.0",
        "22.0",
        "38.0",
        "",
    ]
    assert Path("price.pdf").read_bytes().startswith(b"%PDF")
    assert {it.name for it in Path("kept").iterdir()} == {f"balance-{it}.json" for it in ("none", 90, 10)}
    assert run("check", "street.json", "kept/balance-10.json", "--balance", "10%").returncode == 0
    assert (
        "10%        38            +90.0%"
        in run("tradeoff", "street.json", "--settings", "own.toml", *QUICK).stdout
    )
    assert not Path("plan.csv").exists()


def test_a_list_is_sized_once_and_other_rules_hold_throughout(run, shops):
    done = run(
        "tradeoff", shops, "--vary", "max-spread", "--balance", "50%", *QUICK, "--time-limit", 5, "--json"
    )
    document = json.loads(done.stdout)
    assert (document["vehicles"], [it["limit"] for it in document["levels"]]) == (2, [None, 180, 120, 60, 30])
    assert all(it["achieved"] <= it["limit"] for it in document["levels"][1:])


def test_vehicles_that_stay_at_home_do_not_count_for_the_balance():
    fleet = [{"name": "Bike", "max_duration": 5}, {"name": "Van", "max_duration": 50}]
    _, level = trade_off(street(fleet=fleet), "balance", ["1%"], smallest_fleet=True, threads=1, time_limit=5)
    assert (level.result.value, level.result.vehicle_names) == (20, ("Van",))


def test_a_better_plan_of_a_tighter_level_counts_for_the_looser():
    instances = [street(vehicles=2, balance={"vehicles": it}) for it in (0.95, 0.92, 0.9, 0.1)]
    good, dear = (solve(it, method="search", iterations=3000, threads=1) for it in instances[2:])
    results = [replace(dear, value=None, routes=()), dear, good, dear]
    levels = with_better_plans([Level("balance", *it) for it in zip(instances, results, strict=True)])
    assert [(it.result.value, it.lender and it.lender.limit) for it in levels] == [
        (22, 0.9),
        (22, 0.9),
        (22, None),
        (38, None),
    ]
    assert all(check(it.instance, it.result) and it.result.bound <= it.result.value for it in levels)


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--balance", "30%,20"], "a bare 20"),
        (["--balance", "30%,20%", "--max-spread", "2h,1h"], "--max-spread: give one value"),
        (["--vary", "spred"], "did you mean 'max-spread'"),
        (["--out", "price.html"], "should end in one of"),
    ],
)
def test_bad_input_is_refused_before_any_solve(run, shops, flags, complaint):
    done = run("tradeoff", shops, *flags)
    assert (done.returncode, complaint in done.stderr, "none:" in done.stderr) == (2, True, False)


def test_a_level_that_costs_nothing_keeps_the_proof_of_the_looser_one(monkeypatch):
    def hurried(instance, **options):
        result = solve(instance, **options)
        return replace(result, status=Status.FEASIBLE, bound=None) if instance.balance else result

    monkeypatch.setattr("conpvrp.study.tradeoff.levels.solve", hurried)
    levels = trade_off(street(), "balance", ["100%", "10%"], time_limit=4, threads=1, iterations=3000)
    assert [it.result.status for it in levels] == ["optimal", "optimal", "feasible"]
    assert [it.result.bound for it in levels] == pytest.approx([20] * 3)
