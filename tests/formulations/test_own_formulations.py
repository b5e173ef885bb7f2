"""A formulation from a user's file, in every command, and the check that holds it to brute force."""

import csv
import json
from pathlib import Path

import pytest

import conpvrp
from conpvrp import EdgeFormulation, FlowFormulation, Formulation, Route, check_formulation
from conpvrp_backends import Row

OWN = """
from conpvrp import FlowFormulation, PaperFormulation


class OneWay(FlowFormulation):
    def build(self):
        super().build()
        x = self.model.variables["x"][:, 1:, 1:]
        axes = self.layers.names, self.nodes[1:], self.nodes[1:]
        self.model.add_rows("one_way", axes, [(1, x), (1, x.swapaxes(1, 2))], upper=1)


class NoLoneStops(FlowFormulation):
    def build(self):
        super().build()
        terms = [(1, self.model.variables["visit"]), (-2, self.model.variables["routes"])]
        self.model.add_rows("two_stops", [self.layers.names], terms, lower=0)


class WithSpare(PaperFormulation):
    def build(self):
        super().build()
        self.model.add_rows("spare", (), [(1, self.model.add_binaries("spare"))], lower=1)


class Faulty(FlowFormulation):
    def build(self):
        super().build()
        self.model.add_cuts(lambda values: 1 / 0)


class Plain:
    pass
"""


@pytest.fixture
def own(run):
    Path("own.py").write_text(OWN)


def test_it_solves_and_exports(run, own):
    result = json.loads(run("solve", "bakery", "--method", "own.py:OneWay", "--json").stdout)
    assert (result["status"], result["method"], result["bound_source"]) == (
        "optimal",
        "own.py:OneWay",
        "OneWay on highs",
    )
    assert (
        result["root_bound"] <= result["value"] == pytest.approx(conpvrp.solve(conpvrp.read("bakery")).value)
    )
    assert run("export", "bakery", "--method", "own.py:OneWay", "--out", "m.lp").returncode == 0
    assert "one_way(" in Path("m.lp").read_text()


def test_a_start_leaves_added_variables_to_the_solver(run, own):
    assert run("solve", "bakery", "--method", "own.py:WithSpare", "--warm-start").returncode == 0


def test_a_study_runs_it_again_once_its_file_changes(run, own):
    words = [
        "compare",
        "bakery",
        "bakery-windows",
        "--method",
        "flow",
        "--method",
        "own.py:OneWay",
        "--out",
        "s",
    ]
    done = run(*words)
    assert "Paired t-tests against flow" in done.stdout and "Root gap" in done.stdout
    with open("s/results.csv", encoding="utf-8-sig") as file:
        assert {(it["status"], it["start"]) for it in csv.DictReader(file)} == {("optimal", "none")}
    assert "; 0 to do" in run(*words, "--dry-run").stdout
    Path("own.py").write_text(OWN + "\n# changed\n")
    assert "; 2 to do" in run(*words, "--dry-run").stdout


def test_an_entry_point_names_it(run, own, monkeypatch, tmp_path):
    Path("own-1.dist-info").mkdir()
    Path("own-1.dist-info/METADATA").write_text("Name: own\nVersion: 1\n")
    Path("own-1.dist-info/entry_points.txt").write_text("[conpvrp.formulations]\none-way = own:OneWay\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert json.loads(run("solve", "bakery", "--method", "one-way", "--json").stdout)["status"] == "optimal"


@pytest.mark.parametrize(
    ("method", "backend", "message"),
    [
        ("absent.py:X", "highs", "absent.py: No such file"),
        ("own.py:OneWy", "highs", "own.py: there is no class 'OneWy'"),
        ("own.py", "highs", "name the class"),
        ("own.py:Plain", "highs", "not a subclass of conpvrp.Formulation"),
        ("own.py:Faulty", "highs", "own.py: line 29: ZeroDivisionError"),
        ("broken.py:X", "highs", "broken.py: line 2: SyntaxError"),
        ("flwo", "highs", "flow"),
    ],
)
def test_faults_name_the_file_and_the_line(run, own, method, backend, message):
    Path("broken.py").write_text("x = 1\ndef (\n")
    done = run("solve", "bakery", "--method", method, "--backend", backend)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr


def test_an_invalid_row_is_caught_with_an_instance_that_shows_it(run, own):
    done = run("conform", "own.py:NoLoneStops", "--out", "case.json")
    assert done.returncode == 1 and "FAILED" in done.stdout and "but this plan has" in done.stdout
    assert conpvrp.read("case.json").name in done.stdout
    assert run("conform", "own.py:OneWay", "--cases", 10).returncode == 0


def test_an_invalid_cut_is_caught():
    class AtMostTwoStops(EdgeFormulation):
        def build(self):
            super().build()
            rows = [
                Row([(1, visits), (-2, routes)], upper=0)
                for visits, routes in zip(self.visit, self.routes, strict=True)
            ]
            self.model.add_cuts(lambda values: rows)

    assert check_formulation(AtMostTwoStops).failures


def test_a_new_formulation_that_forgets_a_rule_is_caught():
    class Careless(Formulation):
        def build(self):
            self.model.add_binaries("nothing")

        def decode(self, values):
            return [Route(1, 1, [it.id for it in self.instance.customers])]

    found = check_formulation(Careless)
    assert not found and len(found.failures) == 3


@pytest.mark.parametrize("kind", [FlowFormulation, EdgeFormulation, "paper"])
def test_ours_conform(kind):
    found = check_formulation(kind, cases=15, backend="gurobi" if kind == "paper" else "highs")
    assert (found.passed, found.failures) == (15, ())
