"""What a row records about where it ran."""

from __future__ import annotations

import platform
import re
from importlib import metadata
from pathlib import Path

import psutil

from conpvrp import __version__
from conpvrp.solving.settings import available_cores


def provenance() -> dict[str, str]:
    memory = psutil.virtual_memory().total / 2**30
    packages = [each for each in ("numba", "highspy", "pulp", "ortools", "gurobipy") if _version(each)]
    return {
        "conpvrp_version": __version__,
        "python_version": platform.python_version(),
        "packages": " ".join(f"{each}={_version(each)}" for each in packages),
        "hardware": f"{_processor()}, {available_cores()} cores, {memory:.0f} GB, {platform.system()}",
    }


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    found = listing.exists() and re.search(r"model name\s*: (.+)", listing.read_text())
    return found[1].strip() if found else platform.processor() or platform.machine()
