import os
import shutil
from pathlib import Path

import pytest

from cases import ROOT


@pytest.fixture
def tiny(tmp_path):
    return Path(shutil.copy(ROOT / "tests" / "data" / "two_shops.dat", tmp_path))


@pytest.fixture
def faulty(tmp_path, monkeypatch):
    """Installs the faulty solvers, for this process and its children. Returns their folder."""
    folder = tmp_path / "site"
    metadata = folder / "faulty_solvers-0.dist-info"
    metadata.mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("faulty_solvers.py"), folder)
    (metadata / "METADATA").write_text("Name: faulty-solvers\nVersion: 0\n")
    names = ["crashing", "hanging", "greedy", "lying", "unlicensed"]
    points = [f"{name} = faulty_solvers:{name.capitalize()}" for name in names]
    (metadata / "entry_points.txt").write_text("\n".join(["[conpvrp.backends]", *points]))
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    monkeypatch.setenv("FAULTY_FOLDER", str(folder))
    return folder
