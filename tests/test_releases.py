"""The two promises, held to files that release 0.1 (commit ce3e091) wrote and to calls that it took."""

import csv
import inspect
import json
import shutil
import tomllib
from pathlib import Path

import pytest

import conpvrp
from cases import ROOT

DATA = ROOT / "tests" / "data"
STORED = DATA / "release-0.1"


@pytest.mark.parametrize("plan", ["plan.json", "routes.csv", "routes.xlsx"])
@pytest.mark.parametrize("source", ["shops.json", "shops.csv"])
def test_plans_and_route_sheets_keep_their_value(run, source, plan):
    verdict = json.loads(run("check", STORED / source, STORED / plan, "--json").stdout)
    assert verdict["ok"] and verdict["value"] == pytest.approx(255.11202168)


def test_a_plan_keeps_its_objective(run):
    stored = json.loads((STORED / "two-shops-plan.json").read_text())
    verdict = json.loads(
        run("check", DATA / "two_shops.dat", STORED / "two-shops-plan.json", "--json").stdout
    )
    assert (verdict["objective"], verdict["value"]) == ("max-duration", stored["value"])


def test_an_instance_opens_whole(tmp_path):
    conpvrp.write(tmp_path / "again.json", conpvrp.read(STORED / "shops.json"))
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(
        (STORED / "shops.json").read_text()
    )


def test_last_months_plan_is_carried_on(run):
    command = [
        "solve",
        STORED / "shops.csv",
        "--start-date",
        "2027-02-01",
        "--previous",
        STORED / "routes.xlsx",
    ]
    result = json.loads(run(*command, "--iterations", 50, "--json").stdout)
    assert result["value"] <= 255.113 and not result["changes"]


def test_a_study_folder_resumes(run):
    shutil.copytree(DATA / "study-format-1", "study")
    assert "0 to do" in run("compare", DATA / "two_shops.dat", "--method", "paper", "--out", "study").stderr
    with Path("study", "results.csv").open(encoding="utf-8") as file:
        assert next(csv.DictReader(file))["value"] == "30.5"


def test_every_flag_is_still_there(run):
    for command, flags in json.loads((STORED / "flags.json").read_text()).items():
        assert set(flags.split()) <= set(run(command, "--help").stdout.split()), command


def test_every_name_and_argument_is_still_there():
    for name, arguments in json.loads((STORED / "api.json").read_text()).items():
        found = getattr(conpvrp, name)
        assert not arguments or set(arguments.split()) <= set(inspect.signature(found).parameters), name


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {
        ".".join(path.parent.relative_to(top.parent).parts)
        for top in (ROOT / "conpvrp", ROOT / "backends" / "conpvrp_backends")
        for path in top.rglob("__init__.py")
    }
    assert found == set(listed) - {"conpvrp.instances"}
