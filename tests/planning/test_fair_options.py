"""Balance and spread as options and as a column, and what a solve says of them."""

import json
from pathlib import Path

import numpy as np
import pytest

from conpvrp import Balance, Customer, InputError, Instance, Route, check, read, read_sheet, solve
from conpvrp.solving.nearness import near_miss_notes
from conpvrp.solving.planning.padding import padded_routes, padding_notes
from conpvrp.solving.planning.shortcuts import shorter_orders


def with_column(title, *cells, **options):
    rows = [f"c{number};52.5;13.4;weekly;{cell}" for number, cell in enumerate(cells)]
    Path("list.csv").write_text("\n".join([f"id;lat;lon;frequency;{title}", *rows]), encoding="utf-8")
    return [it.max_spread for it in read_sheet("list.csv", depot="52.5,13.3", **options).customers]


@pytest.mark.parametrize(
    ("options", "balance", "spread"),
    [
        ({"balance": "10%", "max_spread": "60"}, Balance(vehicles=0.1), 60),
        (
            {"balance": 0.1, "balance_days": "150 %", "max_spread": "1h30"},
            Balance(vehicles=0.1, days=1.5),
            90,
        ),
        ({"balance_days": "7,5%", "max_spread": 15}, Balance(days=0.075), 15),
        ({"balance": "0", "max_spread": 0}, Balance(vehicles=0), 0),
    ],
)
def test_a_list_takes_the_options(shops, options, balance, spread):
    instance = read_sheet(shops, **options)
    assert (instance.balance, instance.max_spread) == (balance, spread)


@pytest.mark.parametrize(
    ("flag", "value", "complaint"),
    [
        ("--balance", "10", "--balance: a bare 10 would be 1000%; write 10% or 0.1"),
        ("--balance-days", "-5%", "--balance-days: should be a share"),
        ("--balance", "nan", "--balance: should be a share"),
        ("--balance", "30%,20%", "--balance: should be a share"),
        ("--max-spread", "2", "--max-spread: is 2 hours or minutes?"),
    ],
)
def test_an_unclear_value_is_refused(run, shops, flag, value, complaint):
    done = run("solve", shops, flag, value)
    assert (done.returncode, complaint in done.stderr) == (2, True)


def test_the_options_add_to_the_settings_and_to_an_instance_file(run, shops):
    Path("own.toml").write_text('balance = "100%"\nmax-spread = "1h"')
    run(
        "import",
        shops,
        "--vehicles",
        2,
        "--settings",
        "own.toml",
        "--balance-days",
        "900%",
        "--out",
        "a.json",
    )
    assert (read("a.json").balance, read("a.json").max_spread) == (Balance(vehicles=1, days=9), 60)
    assert (
        run("solve", "a.json", "--balance-days", "none", "--time-limit", 1, "--out", "plan.json").returncode
        == 0
    )
    for flags, kinds in [
        (["--balance", "0%", "--balance-days", "none"], {"balance"}),
        (["--balance-days", "1%"], {"balance-days"}),
    ]:
        verdict = json.loads(run("check", "a.json", "plan.json", "--json", *flags).stdout)
        assert {it["kind"] for it in verdict["violations"]} == kinds


@pytest.mark.parametrize(
    ("title", "cells", "spreads"),
    [
        ("Max spread", ["30", "", "1h30", "2:00"], [30, None, 90, 120]),
        ("Spread (h)", ["1", "0,5"], [60, 30]),
        ("Variación máxima (min)", ["3"], [3]),
        ("Variação de horário", ["45"], [45]),
        ("Écart maximal (heures)", ["2"], [120]),
        ("Maximale Zeitabweichung", ["20"], [20]),
        ("Variation", ["20"], [None]),
    ],
)
def test_a_customer_has_its_own_spread(run, title, cells, spreads):
    assert with_column(title, *cells) == spreads


@pytest.mark.parametrize(("title", "cell"), [("Spread", "2"), ("Variación de la hora", "30")])
def test_a_spread_of_unclear_unit_is_asked_about(run, title, cell):
    with pytest.raises(InputError, match="max-spread=minutes"):
        with_column(title, cell)
    assert with_column(title, cell, unit="max-spread=minutes") == [float(cell)]


def square(**rules):
    """Round the square is 40 and across it 48.3. The lone customer takes 50."""
    points = {"a": (0, 10), "b": (10, 10), "c": (10, 0), "far": (-25, 0)}
    customers = [Customer(id=each, x=x, y=y, patterns=[[1, 2]]) for each, (x, y) in points.items()]
    return Instance(days=2, vehicles=2, depot={"x": 0, "y": 0}, customers=customers, **rules)


def plan(*orders):
    return [Route(day, *it) for day, ids in enumerate(orders, 1) for it in ((1, ids), (2, ["far"]))]


def test_a_near_miss_names_limits_that_the_attempt_keeps():
    instance = square(balance={"vehicles": 0.05, "days": 0.1}, max_spread=5, day_length=50)
    routes = plan("abc", "cba")
    assert near_miss_notes(instance, check(instance, routes)) == [
        "The best attempt has vehicles within 12% (5% asked); try --balance 12%.",
        "The best attempt has days within 12% (10% asked); try --balance-days 12%.",
        "The best attempt has a spread of 20 (5 asked); try --max-spread 20.",
    ]
    assert check(instance.replace(balance={"vehicles": 0.12, "days": 0.12}, max_spread=20), routes)
    assert near_miss_notes(square(), check(square(), routes[1:])) == []


def test_only_a_detour_that_the_balance_needs_is_padding():
    def notes(instance):
        verdict = check(instance, plan("acb", "acb"))
        assert verdict.ok
        return padding_notes(instance, verdict.routes)

    tight = square(balance={"days": 0.05})
    (note,) = notes(tight)
    assert "2 routes are longer than they need be, by 16.57 of driving in all. The worst is day 1" in note
    assert notes(square(balance={"days": 0.2})) == notes(square()) == []
    assert notes(tight.replace(max_spread=1)) == []
    a, b, c, far = tight.customers
    assert (
        notes(tight.replace(customers=[a.replace(window=[0, 10]), b, c.replace(window=[0, 25]), far])) == []
    )
    assert padded_routes(tight, []) == []


def test_a_shorter_order_is_shorter_on_one_way_streets_too():
    legs = np.random.default_rng(0).random((9, 9))
    orders, length = shorter_orders(legs, 0.01), np.diagonal(legs, 1).sum()
    lengths = legs[orders[:, :-1], orders[:, 1:]].sum(axis=1)
    assert len(orders) > 10
    assert (np.sort(orders) == np.arange(9)).all()
    assert lengths.max() < length - 0.01
    assert (np.diff(lengths) > -1e-12).all()


def test_replanning_says_how_near_it_came_to_a_balance():
    customers = [{"id": str(x), "x": x, "y": 0, "patterns": [[1]]} for x in (10, 30)]
    instance = Instance(
        days=1, vehicles=2, depot={"x": 0, "y": 0}, customers=customers, balance={"vehicles": 0.1}
    )
    previous = [Route(1, 1, ["10"]), Route(1, 2, ["30"])]
    result = solve(instance, previous=previous, max_changes=1, method="search", iterations=200, threads=1)
    assert "that moves nobody has vehicles within 50%" in " ".join(result.notes)
